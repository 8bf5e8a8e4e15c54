import { deepCopy } from "./deep_copy.ts";

/** Whether two pieces of plain data are alike. Anything else is alike only to itself. */
function isSameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => isSameData(item, b[i]));
  }
  if (a.constructor !== Object) return false;
  let count = 0;
  for (const key in a) {
    if (!isSameData(a[key as never], b[key as never])) return false;
    count++;
  }
  for (const _ in b) count--;
  return count === 0;
}

/** A copy of JSON, and what was made of it. */
interface Snapshot<Result> {
  copy: unknown;
  result: Result;
}

/** Remembers what `make` gave for an object of JSON, for as long as its owner has not changed it. */
export class Snapshots<Result> {
  readonly #snapshots = new WeakMap<object, Snapshot<Result>>();

  get(data: object, make: () => Result): Result {
    const known = this.#snapshots.get(data);
    if (known && isSameData(data, known.copy)) return known.result;
    const result = make();
    this.#snapshots.set(data, { copy: deepCopy(data, () => undefined), result });
    return result;
  }
}
