import { viewOf } from "../base/byte_buffer.ts";
import { getOrAdd } from "../base/maps.ts";
import type { Note } from "../base/notes.ts";
import { show } from "../base/wording.ts";
import type { CellBatch, Layout } from "../batch/cell_batch.ts";
import * as cellFlags from "../batch/cell_flags.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { type Column, type ColumnBatch, setNull, setStored } from "../batch/column_batch.ts";
import type { CellFault } from "../batch/locator.ts";
import type { BoundColumn, ColumnPlan } from "../schema/binding.ts";
import type { FieldSpec, RowView } from "../types/field.ts";
import type { NestedType } from "../types/nesting.ts";
import { NO_VALUE, Problem } from "../types/value_type.ts";
import { type CellTable, cellTableOf, recordAt } from "./cell_table.ts";
import type { DecodeContext, KeyedCells, Records } from "./read_format.ts";

const MISFIT = cellFlags.MISFIT;
const NULL = cellFlags.NULL;
const QUOTED = cellFlags.QUOTED;
const CANONICAL = cellForms.CANONICAL;
const NO_TEXT = cellForms.NO_TEXT;
const SPELLED = cellForms.SPELLED;
const UNREAD = cellForms.UNREAD;

/** Watches over columns whose types were guessed. */
export interface Guard {
  /** Plain data, from which a worker builds the same guard. */
  spellings: object;
  /** The number that a cell spells canonically, if that is quick to tell and fits the guess. Otherwise NaN. */
  canonicalValue(field: FieldSpec, text: string): number;
  /** Null for a null word, a problem for a misfit, and undefined for a cell that fits. */
  judge(field: FieldSpec, text: string, flags: number, isKeyed: boolean, notes: Note[]): Problem | null | undefined;
}

/** What a cell may hold in place of a value: nothing, or a word for null. */
const BLANK = Symbol("blank");
const NULL_WORD = Symbol("null word");

const NO_VALUES = new Float64Array(0);

function isVisibleAscii(byte: number): boolean {
  return byte > 0x20 && byte < 0x80;
}

/**
 * Decodes text cells, column by column. A type's quick reader takes the usual spellings straight from the bytes. Only
 * the cells that it leaves become strings, and go through the rules for nulls, blanks and defaults.
 */
export class CellDecoder {
  readonly #plan: ColumnPlan;
  readonly #batch: CellBatch;
  readonly #types: Layout["types"];
  readonly #table: CellTable;
  readonly #context: DecodeContext;
  readonly #guard?: Guard;
  readonly #texts: CellTexts;
  readonly #view: DataView;
  /** Where fields are spread over columns: the rows in which each column was refused. */
  #refused?: Map<BoundColumn, Set<number>>;

  constructor(plan: ColumnPlan, records: Records, context: DecodeContext, guard?: Guard) {
    const { batch, runs } = records;
    const { scratch } = context;
    this.#plan = plan;
    this.#batch = batch;
    this.#types = runs[0].layout.types;
    this.#table = (plan.slots as KeyedCells | undefined)?.tableOf(records, context) ?? cellTableOf(records, scratch);
    this.#context = context;
    this.#guard = guard;
    this.#texts = new CellTexts(batch);
    this.#view = viewOf(batch.bytes);
  }

  decode(): ColumnBatch {
    const { leaves, unbound, nesting } = this.#plan;
    const columns = leaves.map((bound) => this.#decodeColumn(bound));
    for (const bound of unbound) this.#decodeColumn(bound);
    if (leaves.some(({ type }) => type.callsUser)) this.#decodeForUser(columns);
    const values = { length: this.#table.length, text: this.#batch, columns };
    if (!nesting) return values;
    const joined = nesting.join(values, (row, leaf, problem) => this.#refuse(leaves[leaf], row, problem));
    return { ...values, columns: joined.children! };
  }

  #decodeColumn(bound: BoundColumn): Column {
    const { starts, ends, first, width, length } = this.#table;
    const { scratch } = this.#context;
    const { source, type } = bound;
    const column = scratch.takeColumn(starts, ends, first + source, width);
    if (source < 0) column.spans = undefined;
    if (bound.takesAnyCell) return column;
    column.forms = scratch.take(Uint8Array, length);
    if (type.storage === "doubles") column.values = scratch.take(Float64Array, length);
    if (type.callsUser) return column;
    this.#decodeCells(bound, column);
    if (type.storage !== "items" && type.storage !== "fields") return column;
    return (type as NestedType).unpack(bound.field, column, length);
  }

  #decodeCells(bound: BoundColumn, column: Column): void {
    const { starts, ends, flags, first, width: step, length } = this.#table;
    const forms = column.forms!;
    const cell = first + bound.source;
    let unread = length;
    if (bound.isQuick) {
      const { bytes } = this.#batch;
      const values = column.values ?? NO_VALUES;
      const view = this.#view;
      unread = bound.codec.quick!({ bytes, view, starts, ends, cell, step, forms, values, from: 0, to: length });
    } else forms.fill(UNREAD);
    if (bound.trims && bound.isQuick) unread += this.#unreadPadded(forms, cell);
    const suspect = this.#suspectFlags(bound);
    if (unread === 0 && suspect === 0) return;
    const blankIsNull = bound.source >= 0 && bound.field.nullable && bound.field.default === undefined;
    for (let row = 0, at = cell; row < length; row++, at += step) {
      if (forms[row] !== UNREAD && (flags[at] & suspect) === 0) continue;
      // Sparse data is mostly such cells.
      if (blankIsNull && starts[at] === ends[at] && (flags[at] & (QUOTED | MISFIT)) === 0) {
        forms[row] = NO_TEXT;
        column.validity ??= this.#context.scratch.take(Uint8Array, length + 7 >> 3).fill(0xff);
        setNull(column, row, length);
      } else this.#decodeCell(bound, column, row);
    }
  }

  /** Takes back the cells that may start or end with white space, and returns their count. */
  #unreadPadded(forms: Uint8Array, firstCell: number): number {
    const { starts, ends, width } = this.#table;
    const { bytes } = this.#batch;
    let count = 0;
    for (let row = 0, cell = firstCell; row < forms.length; row++, cell += width) {
      if (isVisibleAscii(bytes[starts[cell]]) && isVisibleAscii(bytes[ends[cell] - 1])) continue;
      forms[row] = UNREAD;
      count++;
    }
    return count;
  }

  /** Quick readers see no flags. These mark the cells that one may have taken although they do not fit. */
  #suspectFlags({ field, type }: BoundColumn): number {
    if (this.#types) return type.storage === "text" ? MISFIT : 0;
    return this.#plan.slots && field.reading ? QUOTED : 0;
  }

  /** Row by row, so that the user's functions are called in file order. */
  #decodeForUser(columns: Column[]): void {
    const { leaves } = this.#plan;
    const indexes = [...leaves.keys()].filter((index) => leaves[index].type.callsUser);
    for (let row = 0; row < this.#table.length; row++) {
      const view = this.#rowView(row);
      for (const index of indexes) this.#decodeCell(leaves[index], columns[index], row, view);
    }
  }

  #rowView(row: number): RowView {
    const { first, width } = this.#table;
    const { header } = this.#plan;
    const isColumn = (index: number) => Number.isInteger(index) && index >= 0 && index < width;
    const at = (index: number) => isColumn(index) ? this.#textOf(first + row * width + index) : undefined;
    return { header, at, get: (name) => at(header.indexOf(name)) };
  }

  #textOf(cell: number): string {
    const { starts, ends } = this.#table;
    return starts[cell] === ends[cell] ? "" : this.#texts.get(starts[cell], ends[cell]);
  }

  #decodeCell(bound: BoundColumn, column: Column, row: number, view?: RowView): void {
    const { first, width, length, flags } = this.#table;
    const { field, source } = bound;
    const cell = first + row * width + source;
    const text = source < 0 ? "" : this.#textOf(cell);
    const number = bound.isQuick && flags[cell] === 0 ? this.#guard?.canonicalValue(field, text) : NaN;
    if (number) {
      column.forms![row] = CANONICAL;
      return setStored(column, row, length, number);
    }
    const kept = bound.trims ? text.trim() : text;
    let stored = source < 0 ? BLANK : this.#read(bound, kept, flags[cell], view);
    let form = bound.type.isText && stored === text ? CANONICAL : SPELLED;
    if (stored === BLANK || stored === NULL_WORD) {
      const isSpelled = source >= 0 && (text !== "" || (flags[cell] & QUOTED) !== 0);
      stored = stored === NULL_WORD && field.nullable ? null : bound.makeDefault();
      if (stored === null && !field.nullable) stored = NO_VALUE;
      form = stored === null && isSpelled ? SPELLED : NO_TEXT;
    }
    // So that a conversion does not copy the cell as it stands.
    column.forms![row] = kept === text ? form : NO_TEXT;
    if (stored instanceof Problem) this.#refuse(bound, row, stored);
    if (stored === null || stored instanceof Problem) setNull(column, row, length);
    else if (form !== CANONICAL) setStored(column, row, length, stored);
  }

  /** The stored value of a cell, a problem, `BLANK` or `NULL_WORD`. */
  #read(bound: BoundColumn, text: string, flags: number, view?: RowView): unknown {
    const { field, type, missing } = bound;
    const isQuoted = (flags & QUOTED) !== 0;
    const isKeyed = this.#plan.slots !== undefined;
    if (flags & MISFIT) return this.#plan.declarations!.misfitOf(this.#types![bound.source].type, text, flags);
    if (flags & NULL) return NULL_WORD;
    if (missing?.has(text) || (type.emptyValue !== "always" && missing?.has(text.trim()))) return NULL_WORD;
    const isEmptyText = isQuoted && type.emptyValue === "always" && (field.nullable || isKeyed || field.reading === 0);
    const isBlank = !this.#types && !isEmptyText && (type.isText ? text : text.trim()) === "";
    const hasFallback = field.nullable || field.default !== undefined;
    if (isBlank && (hasFallback || field.reading !== undefined || (isKeyed && !isQuoted))) return BLANK;
    const verdict = field.reading ? this.#guard!.judge(field, text, flags, isKeyed, this.#batch.notes) : undefined;
    if (verdict !== undefined) return verdict ?? BLANK;
    let stored = isQuoted ? bound.textCodec?.parse(text) : undefined;
    if (stored === undefined || stored instanceof Problem) stored = bound.codec.parse(text, view);
    if (!isBlank || type.isText) return stored;
    return stored instanceof Problem || (type.emptyValue === "quoted" && !isQuoted) ? NO_VALUE : stored;
  }

  #refuse(bound: BoundColumn, row: number, problem: Problem): void {
    const { field, source } = bound;
    if (this.#plan.nesting) {
      // A bad cell is null, which its group would refuse once more.
      this.#refused ??= new Map();
      const rows = getOrAdd(this.#refused, bound, () => new Set());
      if (rows.has(row)) return;
      rows.add(row);
    }
    const { places, width } = this.#table;
    const index = places ? places[row * width + source] : source;
    this.#context.refuse(recordAt(this.#table, row), cellFaultOf(field.name, index, problem));
  }
}

/** A problem with a field's value, as a fault of the cell at `index` in its record. */
export function cellFaultOf(field: string, index: number, { code, reason, cause }: Problem): CellFault {
  const fault: CellFault = { index, code, reason: `field ${show(field)}: ${reason}`, field };
  if (cause !== undefined) fault.cause = cause;
  return fault;
}
