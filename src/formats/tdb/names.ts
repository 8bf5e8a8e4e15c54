import { uniqueNames } from "../../base/names.ts";
import type { TdbType } from "../../batch/cell_batch.ts";

export const TDB_TYPES: readonly TdbType[] = ["bool", "bytes", "date", "datetime", "int", "real", "str"];

const LONGEST = 32;

/** Whether the reader and the writer take this name. */
export function isName(name: string): boolean {
  return /^[^ \t\r\n[\]%<>\p{Cs}]+$/u.test(name);
}

function cut(name: string, length: number): string {
  return [...name.slice(0, 2 * length)].slice(0, length).join("");
}

/** Names that every Tdb program takes, all different. One with nothing usable in it is `fallback` of its index. */
export function strictNames(names: readonly string[], fallback: (index: number) => string): string[] {
  const strict = names.map((name, index) => {
    const words = name.normalize().split(/[^\p{L}\p{Nd}_]+/u).filter(Boolean).join("_") || fallback(index);
    return cut(TDB_TYPES.includes(words as TdbType) ? `${words}_` : words.replace(/^\p{Nd}/u, "_$&"), LONGEST);
  });
  // A name that needed no change keeps it.
  const order = [...names.keys()].sort((a, b) => Number(strict[a] !== names[a]) - Number(strict[b] !== names[b]));
  const unique = uniqueNames(
    order.map((index) => strict[index]),
    String,
    (name, suffix) => cut(name, LONGEST - suffix.length),
  );
  order.forEach((index, rank) => strict[index] = unique[rank]);
  return strict;
}
