// `unique` adds itself when a schema is made or loaded, as the richer types do, so that a bundle can do without it.

import type { Schema } from "./types.ts";
import type { UniqueChecker } from "./unique_checker.ts";

let checkerClass: typeof UniqueChecker | undefined;

export function useUnique(given: typeof UniqueChecker): void {
  checkerClass = given;
}

/** The checker for one read. `limit` is the most bytes of keys. */
export function uniqueCheckerOf(schema: Schema, limit: number): UniqueChecker {
  if (!checkerClass) throw new TypeError('schema: one with "unique" must come from `table` or `loadSchema`');
  return new checkerClass(schema, limit);
}
