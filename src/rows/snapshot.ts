import { setOwn } from "../core/names.ts";
import { isObject } from "../core/options.ts";
import { valueAt } from "./plain_values.ts";

/** Deeper values are not copied, so that the stack holds. */
const DEEPEST_COPY = 200;

function isPlain(value: object): boolean {
  return (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype;
}

/** Copies dates, bytes, arrays and plain objects. Other instances stay, since only they know their JSON. */
function copyOf(value: unknown, depth: number = 0, copies?: Map<object, unknown>): unknown {
  if (typeof value !== "object" || value === null || depth === DEEPEST_COPY) return value;
  if (value.constructor === Date) return new Date(value as Date);
  // A Buffer's own `slice` shares its memory.
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (!Array.isArray(value) && !isPlain(value)) return value;
  if ((copies ??= new Map()).has(value)) return copies.get(value);
  const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) setOwn(copy, key, copyOf(copy[key], depth + 1, copies));
  return copy;
}

/** A row as it is now, since a producer may hand out one object again and again. `columns` may name its getters. */
export function snapshot(row: unknown, columns?: readonly string[]): unknown {
  if (Array.isArray(row)) return row.map((value) => copyOf(value));
  if (!isObject(row)) return row;
  const copy = {};
  for (const key in row) setOwn(copy, key, copyOf(row[key]));
  for (const key of columns ?? []) if (!Object.hasOwn(copy, key)) setOwn(copy, key, copyOf(valueAt(row, key)));
  if (columns || isPlain(row)) return copy;
  // Another row's key may yet name a getter of this one.
  return Object.setPrototypeOf(copy, new Proxy({}, { get: (_, key) => Reflect.get(row, key) }));
}
