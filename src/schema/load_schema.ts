import { isObject } from "../base/options.ts";
import { show } from "../base/wording.ts";
import { useAllTypes } from "../types/all_types.ts";
import { checkSchema } from "./check_schema.ts";
import type { Schema, TableSchema } from "./types.ts";

/**
 * Checks a schema that was stored as JSON. `parse` and the other members take such JSON as it is only if its types are
 * `str`, `int`, `bigint`, `real`, `bool`, `date`, `datetime` and `bytes`, so that a bundle need not hold the others.
 *
 * @example
 * ```ts
 * import { loadSchema } from "@tabwire/tabwire";
 *
 * const schema = loadSchema({ fields: [{ name: "sizes", type: "list", item: { type: "int" }, separator: ";" }] });
 * ```
 */
export function loadSchema<Loaded extends Schema = TableSchema>(json: unknown): Loaded {
  if (!isObject(json)) throw new TypeError(`loadSchema: expected an object, not ${show(json)}`);
  useAllTypes();
  return checkSchema(json as unknown as Loaded);
}
