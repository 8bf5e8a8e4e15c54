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
    const numbered = (number: number) => `${shorten(name, `_${number}`)}_${number}`;
    let number = (lastSuffixes.get(fold(name)) ?? 0) + 1;
    while (number > 1 && taken.has(fold(numbered(number)))) number++;
    const unique = number > 1 ? numbered(number) : name;
    taken.add(fold(unique));
    lastSuffixes.set(fold(name), number);
    return unique;
  });
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Names that differ only in case, or in spaces at their ends, fold to the same. */
export function foldName(name: string): string {
  return name.trim().toLowerCase();
}

/** The first name that comes a second time. */
export function firstRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) return name;
    seen.add(name);
  }
}

/** A row's value. What every object inherits, such as `constructor`, is none. */
export function valueAt(row: object, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(row, key) ? undefined : (row as Record<string, unknown>)[key];
}
