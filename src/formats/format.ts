import type { ByteBuffer } from "../base/byte_buffer.ts";
import type { Encoding } from "../io/encoding.ts";
import type { Grid } from "../text/grid.ts";
import type { LineFinder } from "../io/line_trimmer.ts";
import type { Rules } from "../base/options.ts";
import type { Scanner, ScanStart } from "../text/scanner.ts";
import type { Match, Schema } from "../schema/types.ts";
import { Problem } from "../types/value_type.ts";
import type { FieldSpec } from "../types/field.ts";

/** What the reader layer needs of a format. */
export interface ReadFormat<Dialect extends object = object> {
  name: string;
  /** Its own reading options. */
  rules: Rules;
  /** Its options with their defaults and with what the schema adds, as JSON. A dialect gives itself. */
  dialect(options: object, schema?: Schema): Dialect;
  scanner(dialect: Dialect, start: ScanStart): Scanner;
  /** What `skipLines` and `skipFooter` count. */
  lineFinder(dialect: Dialect, encoding: Encoding): LineFinder;
}

/** A table as it is written. */
export interface OutTable {
  key: string;
  name: string;
  /** Empty for rows that are arrays, which have no header. */
  fields: readonly FieldSpec[];
  match?: Match;
  /** Whether the fields' positions come from a `Measurer`. */
  measured?: boolean;
  /** Whether a ruler must follow the header, because the first row looks like one. */
  ruled?: boolean;
  /** Whether the fields' names are made up, and so no header. */
  nameless?: boolean;
}

/** Thrown by a writer for a cell that it cannot write. `column` is -1 where the whole row or table is at fault. */
export class WriteProblem extends Problem {
  constructor(code: Problem["code"], reason: string, readonly row: number = -1, readonly column: number = -1) {
    super(code, reason);
  }
}

/** Writes one table. `rows` keeps no state, so that any thread can write any of them. */
export interface TableWriter {
  begin(out: ByteBuffer): void;
  /** With a `WriteProblem`, `out` holds the rows before the bad one. */
  rows(grid: Grid, from: number, to: number, out: ByteBuffer): void;
  end(out: ByteBuffer): void;
}

/** A format's writer, with its options applied. */
export interface Writer {
  /** What the file starts and ends with. */
  prologue?: string;
  epilogue?: string;
  /** What each row starts with, and the file's first row does without. */
  joint?: string;
  /** Whether records end without a line end. */
  lineless?: boolean;
  /** Whether a table's rows must follow each other. */
  grouped?: boolean;
  /** The field as this format spells it. */
  spelling(field: FieldSpec): FieldSpec;
  table(table: OutTable): TableWriter;
  /** For a format that needs all rows before it can write one: gathers what `table` then needs. */
  measurer?(table: OutTable): Measurer | undefined;
}

export interface Measurer {
  add(grid: Grid, from: number, to: number): void;
  /** The table, with its widths. */
  result(): OutTable;
}

/** What the writer layer needs of a format. */
export interface WriteFormat {
  name: string;
  /** Its own writing options. */
  rules: Rules;
  /** With `tagged`, the rows are of several tables. `note` gets what the user should know of the output. */
  writer(options: object, tagged: boolean, note: (text: string) => void): Writer;
}
