/**
 * Arrow's IPC file and stream. Importing this also makes `convert`, `open`, `infer` and `sniff` know them.
 *
 * @example
 * ```ts
 * import { convert } from "@tabwire/tabwire";
 * import { arrow } from "@tabwire/tabwire/arrow";
 *
 * const file = await new Response(convert("id,amount\n1,100.00\n", { to: arrow.format })).blob();
 * await arrow.read(file).readAll(); // [{ id: 1n, amount: "100.00" }]
 * ```
 *
 * @module
 */

import "./src/formats/arrow/format.ts";

/** The members of this entry, under one name. */
export * as arrow from "./src/formats/arrow/members.ts";
export * from "./src/formats/arrow/members.ts";
export * from "./src/formats/columnar/members.ts";
export * from "./src/formats/common.ts";
export type { FormatObject } from "./src/formats/format.ts";
