import type { Layout } from "../batch/cell_batch.ts";

/**
 * Gives each repeated name a free suffix (`size_2`). `fold` says which names count as the same, and `shorten` may cut
 * a name to make room for its suffix.
 */
export function uniqueNames(
  names: readonly string[],
  fold: (name: string) => string = String,
  shorten: (name: string, suffix: string) => string = String,
): string[] {
  const taken = new Set(names.map(fold));
  const lastSuffixes = new Map<string, number>();
  return names.map((name) => {
    let number = lastSuffixes.get(fold(name)) ?? 0;
    let unique = name;
    if (number++ > 0) {
      while (taken.has(fold(unique = `${shorten(name, `_${number}`)}_${number}`))) number++;
      taken.add(fold(unique));
    }
    lastSuffixes.set(fold(name), number);
    return unique;
  });
}

/** A layout's columns as object keys. */
export function keysOf({ names, width, growing }: Layout): string[] {
  if (growing) return names!;
  const isBlank = (index: number) => !names?.[index]?.trim();
  const keys = Array.from({ length: width }, (_, index) => isBlank(index) ? `column_${index + 1}` : names![index]);
  if (new Set(keys).size === width) return keys;
  // A name in the file wins over the same name made up for a blank.
  const order = [...keys.keys()].sort((a, b) => Number(isBlank(a)) - Number(isBlank(b)));
  const unique = uniqueNames(order.map((index) => keys[index]));
  order.forEach((index, rank) => keys[index] = unique[rank]);
  return keys;
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}
