import type { Encoding } from "../io/encoding.ts";
import type { Note } from "../base/notes.ts";
import type { ErrorDetails } from "../base/table_error.ts";

/** A place in the input. */
export interface Position {
  /** The source's bytes before it. */
  offset: number;
  /** From 1. */
  line: number;
  /** From 1, in UTF-8 bytes. */
  column: number;
}

/** The types that a Tdb file can declare. */
export type TdbType = "bool" | "bytes" | "date" | "datetime" | "int" | "real" | "str";

/** Where a guessed column starts. A right-aligned one has an `end`, and its values may reach back to `floor`. */
export interface Edge {
  start: number;
  floor: number;
  end?: number;
}

/** What the records of a table look like. It is all that a scanner remembers between two records. */
export interface Layout {
  /** The table's name, in formats that have several. */
  name?: string;
  /** The columns' names, if the file has them. */
  names?: string[];
  /** The cells in each record, or -1 if that varies. */
  width: number;
  /** Tdb: the declared types. */
  types?: { type: TdbType; nullable: boolean }[];
  /** JSON: `names` are the keys met so far, and later records may add to them. */
  growing?: boolean;
  /** CSV: a lone CR ends a line. */
  crEndsLines?: boolean;
  /** Fixed-width: the guessed columns. */
  edges?: Edge[];
  /** Fixed-width: the length of the header line. */
  headerLength?: number;
}

/** Consecutive good records of one table. An empty run announces a layout. */
export interface Run {
  kind: "run";
  layout: Layout;
  from: number;
  to: number;
  /** Where the layout was announced. */
  at?: Position;
  /** Whether the file starts the table here. */
  opens: boolean;
  /** The value of bound column `k` in record `r` is at `base + k * stride + r` of the batch's `Values`. */
  base: number;
  stride: number;
}

/** A bad record, or with `fatal` the end of all reading. */
export interface Fault extends ErrorDetails {
  kind: "fault";
  fatal: boolean;
}

export type Step = Run | Fault;

/** What every kind of work on a batch reports. */
export interface Outcome {
  /** In file order. */
  steps: Step[];
  notes: Note[];
  ascii: boolean;
  /** To be added to every line number: a worker counts from the start of its chunk. */
  lineShift: number;
}

/** Where cells and records lie in a text. */
export interface CellIndex {
  starts: Int32Array;
  ends: Int32Array;
  flags: Uint8Array;
  /** For a cell with any flag: where its field starts in the input. */
  origins: Int32Array;
  /** Each record's first cell, and after the last record the number of cells. */
  firstCells: Int32Array;
  recordStarts: Int32Array;
  /** After the record's line end. */
  recordEnds: Int32Array;
  /** Where each record starts. Doubles, since a file may have more than 2^31 lines, or bytes in a line. */
  lines: Float64Array;
  columns: Float64Array;
}

/** The decoded cells of a batch; see `Run.base`. */
export interface Values {
  states: Uint8Array;
  numbers: Float64Array;
  objects: Map<number, unknown>;
}

/**
 * A piece of valid UTF-8 input that holds whole records, and where their cells lie. What follows the scanner is blind
 * to the format. It is plain data, and its arrays are the scanner's own: valid until the scanner is asked again.
 */
export interface CellBatch extends Outcome, CellIndex {
  /** The input up to `inputSize`, then the unescaped copies up to `size`, then slack. */
  bytes: Uint8Array;
  inputSize: number;
  size: number;
  count: number;
  /** The source's bytes before `bytes`. */
  offset: number;
  encoding: Encoding;
  /** Which bytes inside a record start a new line. */
  breaks: "none" | "lf" | "cr-too";
  /** Whether invalid bytes follow the last record. The last step is then their error. */
  damaged: boolean;
  /** The input and the copies, if they were decoded already. The input starts at `textStart` of a longer text. */
  text?: string;
  textStart: number;
  unescapedText?: string;
  values?: Values;
}

/** A step with every property in place, so that all runs share one hidden class. */
export function runOf(layout: Layout, from: number, to: number, at?: Position, opens: boolean = false): Run {
  return { kind: "run", layout, from, to, at, opens, base: 0, stride: 0 };
}

/** An index in one allocation, which is what a small input's time goes to. */
export function allocateIndex(cells: number, records: number): CellIndex {
  const buffer = new ArrayBuffer(28 * records + 13 * cells);
  const ints = (at: number, length: number) => new Int32Array(buffer, 16 * records + 4 * at, length);
  return {
    lines: new Float64Array(buffer, 0, records),
    columns: new Float64Array(buffer, 8 * records, records),
    firstCells: ints(0, records),
    recordStarts: ints(records, records),
    recordEnds: ints(2 * records, records),
    starts: ints(3 * records, cells),
    ends: ints(3 * records + cells, cells),
    origins: ints(3 * records + 2 * cells, cells),
    flags: new Uint8Array(buffer, buffer.byteLength - cells, cells),
  };
}

export function copyIndex(from: CellIndex, to: CellIndex, cells: number, records: number): void {
  for (const key of ["starts", "ends", "flags", "origins"] as const) to[key].set(from[key].subarray(0, cells));
  for (const key of ["firstCells", "recordStarts", "recordEnds", "lines", "columns"] as const) {
    to[key].set(from[key].subarray(0, records));
  }
}
