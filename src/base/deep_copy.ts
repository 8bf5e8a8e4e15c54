import { setOwn } from "./names.ts";

/** Deeper values are not copied, so that the stack holds. */
const DEEPEST_COPY = 200;

export function isPlain(value: object): boolean {
  return (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype;
}

/** Copies dates, bytes, arrays, sets, maps and plain objects. `copyInstance` gets the instances of other classes. */
export function deepCopy(original: unknown, copyInstance: (instance: object) => unknown): unknown {
  if (typeof original !== "object" || original === null) return original;
  const copies = new Map<object, unknown>();

  function copyOf(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || value === null || depth === DEEPEST_COPY) return value;
    const copyInner = (inner: unknown) => copyOf(inner, depth + 1);
    if (value.constructor === Date) return new Date(value as Date);
    if (value.constructor === Set) return new Set([...value as Set<unknown>].map(copyInner));
    if (value.constructor === Map) return new Map([...value as Map<unknown, unknown>].map(copyInner) as never);
    // A Buffer's own `slice` shares its memory.
    if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
    if (!Array.isArray(value) && !isPlain(value)) return copyInstance(value);
    if (copies.has(value)) return copies.get(value);
    const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
    copies.set(value, copy);
    for (const key of Object.keys(copy)) setOwn(copy, key, copyInner(copy[key]));
    return copy;
  }

  return copyOf(original, 0);
}
