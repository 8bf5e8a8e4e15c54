/**
 * Parquet. Importing this also makes `convert`, `open`, `infer` and `sniff` know the format.
 *
 * @example
 * ```ts
 * import { convert } from "@tabwire/tabwire";
 * import { parquet } from "@tabwire/tabwire/parquet";
 *
 * const file = await new Response(convert("id,amount\n1,100.00\n", { to: parquet.format })).blob();
 * await parquet.read(file).readAll(); // [{ id: 1n, amount: "100.00" }]
 * ```
 *
 * @module
 */

import "./src/formats/parquet/format.ts";

/** The members of this entry, under one name. */
export * as parquet from "./src/formats/parquet/members.ts";
export * from "./src/formats/parquet/members.ts";
export * from "./src/formats/columnar/members.ts";
export * from "./src/formats/common.ts";
export type { FormatObject } from "./src/formats/format.ts";
