import type { Chunk, Source } from "../../io/source.ts";
import { parseRows } from "../../read/parse.ts";
import { PairStream, parsePair } from "../../read/parse_stream.ts";
import type { ReadOptions } from "../../read/read_plan.ts";
import { ReadState } from "../../read/read_state.ts";
import { type Reader, RowReader } from "../../read/reader.ts";
import type { RowSource, SchemaRow, Validated } from "../../read/row_types.ts";
import type { Only, TableSchema } from "../../schema/types.ts";
import { RowWriter, type WriteOptions } from "../../write/row_writer.ts";
import { rowSections } from "../../write/sections.ts";
import { stringifyPair, stringifySections, writeSections } from "../../write/streams.ts";
import type { CsvReading } from "./dialect.ts";
import { CSV_READING } from "./reading.ts";
import { CSV_WRITING, type CsvWriting } from "./writer.ts";

/** The options of reading CSV. */
export interface CsvReadOptions extends ReadOptions, CsvReading {
  /** Makes the rows typed objects. Columns bind by name, or with `header: false` by position. */
  schema?: TableSchema;
}

/** The options of writing CSV. */
export interface CsvWriteOptions extends WriteOptions, CsvWriting {
  /** Checks and spells each value. Other keys are left out. */
  schema?: TableSchema;
}

/** The row that reading CSV gives with these options. */
export type CsvRow<Options> = Validated<
  Options,
  SchemaRow<
    Options,
    Options extends { header: true } | { columns: readonly string[] } ? Record<string, string>
      : "header" extends keyof Options
        ? Options["header"] extends false | undefined ? string[] : string[] | Record<string, string>
      : string[]
  >
>;

/**
 * Reads all rows at once.
 *
 * @example
 * ```ts
 * import { csv } from "@tabwire/tabwire";
 *
 * csv.parse("a,b\n1,2\n"); // [["a", "b"], ["1", "2"]]
 * csv.parse("a,b\n1,2\n", { header: true }); // [{ a: "1", b: "2" }]
 * ```
 */
export function parse<const Options extends CsvReadOptions = { header?: false }>(
  input: Chunk,
  options?: Only<Options, CsvReadOptions>,
): CsvRow<NoInfer<Options>>[] {
  return parseRows(ReadState.of(CSV_READING, options), input) as CsvRow<Options>[];
}

/**
 * Reads rows on demand, in flat memory.
 *
 * @example
 * ```ts
 * import { csv } from "@tabwire/tabwire";
 *
 * for await (const row of csv.read(new Blob(["city\nOslo\n"]), { header: true })) console.log(row.city);
 * ```
 */
export function read<const Options extends CsvReadOptions = { header?: false }>(
  source: Source,
  options?: Only<Options, CsvReadOptions>,
): Reader<CsvRow<NoInfer<Options>>> {
  return new RowReader(ReadState.of(CSV_READING, options), source);
}

/**
 * Writes arrays or objects as one string.
 *
 * @example
 * ```ts
 * import { csv } from "@tabwire/tabwire";
 *
 * csv.stringify([{ id: 1, name: "Nuts, small" }]); // 'id,name\n1,"Nuts, small"\n'
 * ```
 */
export function stringify<const Options extends CsvWriteOptions = { schema?: undefined }>(
  rows: Iterable<SchemaRow<NoInfer<Options>, object>>,
  options?: Only<Options, CsvWriteOptions>,
): string {
  return stringifySections(new RowWriter(CSV_WRITING, rows, options), rowSections(rows));
}

/**
 * Writes rows as a stream of bytes. It takes them only as fast as the stream is read.
 *
 * @example
 * ```ts
 * import { csv } from "@tabwire/tabwire";
 *
 * const response = new Response(csv.write([{ id: 1 }, { id: 2 }], { excel: true }));
 * ```
 */
export function write<const Options extends CsvWriteOptions = { schema?: undefined }>(
  rows: RowSource<SchemaRow<NoInfer<Options>, object>>,
  options?: Only<Options, CsvWriteOptions>,
): ReadableStream<Uint8Array> {
  return writeSections(new RowWriter(CSV_WRITING, rows, options), rowSections(rows));
}

/** For `pipeThrough`: bytes or strings in, rows out. */
export class ParseStream<const Options extends CsvReadOptions = { header?: false }>
  extends PairStream<Chunk, CsvRow<Options>> {
  /** Takes the options of {@linkcode read}. */
  constructor(options?: Only<Options, CsvReadOptions>) {
    super(parsePair<CsvRow<Options>>(
      ReadState.of(CSV_READING, options),
    ));
  }
}

/** For `pipeThrough`: rows in, bytes out. */
export class StringifyStream<const Options extends CsvWriteOptions = { schema?: undefined }>
  extends PairStream<SchemaRow<Options, object>, Uint8Array> {
  /** Takes the options of {@linkcode write}. */
  constructor(options?: Only<Options, CsvWriteOptions>) {
    super(stringifyPair(new RowWriter(CSV_WRITING, undefined, options)));
  }
}
