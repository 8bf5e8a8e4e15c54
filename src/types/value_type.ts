import type { ErrorCode } from "../base/table_error.ts";
import { show } from "../base/wording.ts";
import type { RowView } from "./field.ts";

/** Why a text or a value does not fit its field. It is returned, not thrown: bad cells can come by the million. */
export class Problem {
  constructor(readonly code: ErrorCode, readonly reason: string, readonly cause?: unknown) {}
}

export const NO_VALUE: Problem = new Problem("null-value", "there is no value, and the field is not nullable");

export function unexpected(expected: string, found: unknown, help?: string): Problem {
  return new Problem("invalid-value", `expected ${expected}, found ${show(found)}${help ? `; ${help}` : ""}`);
}

/** The cells of one column in a run, and where their values go. */
export interface CellRange {
  bytes: Uint8Array;
  view: DataView;
  starts: Int32Array;
  ends: Int32Array;
  /** The first cell, and the distance to the next. */
  cell: number;
  step: number;
  states: Uint8Array;
  numbers: Float64Array;
  /** The range to fill in `states` and `numbers`. */
  from: number;
  to: number;
}

/**
 * Reads and writes one field. Between a text and a JavaScript value stands a stored form, which is a number for dates
 * and bools.
 */
export interface Codec<Stored = unknown> {
  parse(text: string, row?: RowView): Stored | Problem;
  spell(stored: Stored): string | Problem;
  /** What a text that `parse` took has lost on the way, if anything. */
  lossIn?(text: string): string | undefined;
  /** Checks a value that is to be written. */
  fromValue(value: unknown): Stored | Problem;
  toValue(stored: Stored): unknown;
  /**
   * Reads the usual spellings straight from the bytes, and returns how many cells it left `UNREAD`. It gives what
   * `parse` would, and is never the one to refuse a cell.
   */
  quick?(cells: CellRange): number;
}

export function same<T>(value: T): T {
  return value;
}
