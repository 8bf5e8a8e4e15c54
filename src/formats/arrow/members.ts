import type { Source } from "../../io/source.ts";
import { ReadState } from "../../read/read_state.ts";
import { type Reader, RowReader } from "../../read/reader.ts";
import type { RowSource, SchemaRow } from "../../read/row_types.ts";
import type { Only } from "../../schema/types.ts";
import { RowWriter } from "../../write/row_writer.ts";
import { rowSections } from "../../write/sections.ts";
import { writeSections } from "../../write/streams.ts";
import type { ColumnarReadOptions, ColumnarRow, ColumnarWriteOptions } from "../columnar/members.ts";
import type { FormatObject } from "../format.ts";
import { ARROW } from "./format.ts";

/** The options of writing Arrow. */
export interface ArrowWriteOptions extends ColumnarWriteOptions {
  /** Writes the IPC stream, and not the IPC file. */
  stream?: boolean;
}

/** Arrow, for the `from` and `to` of `convert`. */
export const format: FormatObject = ARROW;

/**
 * Reads the rows of an IPC file or stream on demand, a record batch at a time.
 *
 * @example
 * ```ts
 * import { read, write } from "@tabwire/tabwire/arrow";
 *
 * await read(write([{ city: "Oslo" }], { stream: true })).readAll(); // [{ city: "Oslo" }]
 * ```
 */
export function read<const Options extends ColumnarReadOptions = { schema?: undefined }>(
  source: Source,
  options?: Only<Options, ColumnarReadOptions>,
): Reader<ColumnarRow<NoInfer<Options>>> {
  return new RowReader(ReadState.of(ARROW.reading, options), source);
}

/**
 * Writes rows as a stream of bytes, a record batch at a time.
 *
 * @example
 * ```ts
 * import { t, table, write } from "@tabwire/tabwire/arrow";
 *
 * const schema = table({ amount: t.decimal({ precision: 12, decimals: 2 }) });
 * const response = new Response(write([{ amount: "100.00" }], { schema }));
 * ```
 */
export function write<const Options extends ArrowWriteOptions = { schema?: undefined }>(
  rows: RowSource<SchemaRow<NoInfer<Options>, object>>,
  options?: Only<Options, ArrowWriteOptions>,
): ReadableStream<Uint8Array> {
  return writeSections(new RowWriter(ARROW.writing, rows, options), rowSections(rows));
}
