/**
 * Tdb on its own, with schemas and errors but without the other formats, the pool or the command line.
 *
 * @example
 * ```ts
 * import { parse } from "@tabwire/tabwire/tdb";
 *
 * parse("[parts id int % 1 2 ]");
 * ```
 *
 * @module
 */

/** The members of this entry, as the root exports them. */
export * as tdb from "./src/formats/tdb/members.ts";
export * from "./src/formats/tdb/members.ts";
export * from "./src/formats/common.ts";
export type { TdbWriting } from "./src/formats/tdb/writer.ts";
export type { TableDefinition } from "./src/read/definition.ts";
