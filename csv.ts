/**
 * CSV on its own, with schemas and errors but without the other formats, the pool or the command line.
 *
 * @example
 * ```ts
 * import { parse } from "@tabwire/tabwire/csv";
 *
 * parse("a,b\n1,2\n");
 * ```
 *
 * @module
 */

/** The members of this entry, as the root exports them. */
export * as csv from "./src/formats/csv/members.ts";
export * from "./src/formats/csv/members.ts";
export * from "./src/formats/common.ts";
export type { CsvReading, CsvSyntax } from "./src/formats/csv/dialect.ts";
export type { CsvWriting } from "./src/formats/csv/writer.ts";
