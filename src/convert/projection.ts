import * as ascii from "../base/ascii.ts";
import type { CellBatch, Run } from "../batch/cell_batch.ts";
import * as cellFlags from "../batch/cell_flags.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { type Grid, NO_CELL } from "../text/grid.ts";
import type { CellFault } from "../batch/locator.ts";
import { show } from "../base/wording.ts";
import type { BoundColumn } from "../schema/binder.ts";
import { firstSlot } from "../read/decoder.ts";
import {
  type CellSpeller,
  cellSpeller,
  hasPlainSpelling,
  LONE_SURROGATE,
  takesAnyText,
} from "../text/cell_formatter.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { addNote } from "../base/notes.ts";
import { decode } from "../base/utf8.ts";
import { type Codec, Problem } from "../types/value_type.ts";
import { codecOf } from "../types/registry.ts";
import { type FieldSpec, tdbTypeOf, unspelled } from "../types/field.ts";
import { LINE_NUMBER } from "./target.ts";

const { DOT, ZERO } = ascii;
const { QUOTED } = cellFlags;
const { IS_DEFAULT, IS_NULL, NUMBER, OBJECT, PLAIN } = cellForms;

/** One run on its way into a grid whose text is the batch's own bytes. */
export interface Passage {
  batch: CellBatch;
  run: Run;
  grid: Grid;
  /** The cells in a row of the grid. */
  width: number;
  refuse(record: number, fault: CellFault): void;
}

/** Whether a cell in canonical spelling is this field's spelling too, and needs no check. */
function isCanonical(from: FieldSpec, to: FieldSpec): boolean {
  if (to.type === "str") return from.type === "str" && takesAnyText(to);
  return tdbTypeOf(from.type) === tdbTypeOf(to.type) && hasPlainSpelling(to) && to.min === from.min &&
    to.max === from.max;
}

/** Turns a value of one type into one of another, by way of its canonical text. */
function retyper(
  from: FieldSpec,
  to: FieldSpec,
): (value: unknown, watch: (codec: Codec, text: string) => void) => unknown {
  if (tdbTypeOf(from.type) === tdbTypeOf(to.type) && (from.type === "custom") === (to.type === "custom")) {
    return (value) => value;
  }
  const spell = cellSpeller({ ...unspelled(from), nullable: true });
  const codec = codecOf(unspelled(to));
  return (value, watch) => {
    const text = spell(value);
    const stored = typeof text === "string" ? codec.parse(text) : text;
    if (typeof text === "string" && !(stored instanceof Problem)) watch(codec, text);
    return stored === null || stored instanceof Problem ? stored : codec.toValue(stored);
  };
}

/** Fills one column of a grid. Most cells only get pointed at; no value is made for them. */
export class Respeller {
  readonly #column?: BoundColumn;
  readonly #field: FieldSpec;
  readonly #source: number;
  readonly #keeps: boolean;
  readonly #keepsNullWords: boolean;
  readonly #isCanonical: boolean;
  readonly #spell: CellSpeller;
  readonly #retype: ReturnType<typeof retyper>;
  /** Whether null is no text at all. */
  readonly #hasBareNull: boolean;

  constructor(column: BoundColumn | undefined, source: number, field: FieldSpec, keeps: boolean) {
    this.#column = column;
    this.#source = source;
    this.#field = field;
    this.#keeps = keeps;
    this.#keepsNullWords = keeps && !!field.missingValues;
    this.#isCanonical = !!column && isCanonical(column.field, field);
    this.#spell = cellSpeller(field);
    this.#retype = column ? retyper(column.field, field) : (value) => value;
    this.#hasBareNull = field.nullable && this.#spell(null) === null;
  }

  /** `place` is the column's index in the grid. */
  fill(passage: Passage, place: number): void {
    const { batch, run } = passage;
    const column = this.#column;
    const count = run.to - run.from;
    if (!column) {
      for (let i = 0; i < count; i++) {
        this.#put(this.#source === LINE_NUMBER ? batch.lines[run.from + i] : undefined, passage, i, place);
      }
      return;
    }
    if (column.field.type === "bool" && this.#field.type === "bool" && !this.#keeps) {
      return this.#fillBools(passage, place);
    }
    if (!this.#keeps && !this.#isCanonical) {
      for (let i = 0; i < count; i++) this.#respell(passage, i, place);
      return;
    }
    pointAtCells(passage, column.source, place);
    if (column.lane < 0) return;
    if (column.field.type === "real" && !this.#keeps) dropTrailingZeros(passage, place);
    const { states } = batch.values!;
    const first = firstSlot(run, column);
    const end = first + count;
    const lastPointed = this.#keeps ? OBJECT : PLAIN;
    for (let slot = first; (slot = nextAbove(states, slot, end, lastPointed)) < end; slot++) {
      this.#respell(passage, slot - first, place);
    }
  }

  #fillBools(passage: Passage, place: number): void {
    const { batch, run, grid, width } = passage;
    const { states, numbers } = batch.values!;
    const first = firstSlot(run, this.#column!);
    const words = [false, true].map(this.#spell);
    const bounds = [grid.text.length];
    for (const word of words) {
      bounds.push(typeof word === "string" && grid.text.appendText(word) ? grid.text.length : NO_CELL);
    }
    for (let i = 0, target = place; i < run.to - run.from; i++, target += width) {
      if (states[first + i] !== NUMBER || bounds[1] === NO_CELL || bounds[2] === NO_CELL) {
        this.#respell(passage, i, place);
      } else {
        const value = numbers[first + i] | 0;
        grid.starts[target] = bounds[value];
        grid.ends[target] = bounds[value + 1];
      }
    }
  }

  #respell(passage: Passage, index: number, place: number): void {
    const { batch, run, grid, width } = passage;
    const column = this.#column!;
    const { states, numbers, objects } = batch.values!;
    const slot = firstSlot(run, column) + index;
    const state = column.lane < 0 ? PLAIN : states[slot];
    const cell = batch.firstCells[run.from + index] + column.source;
    const target = index * width + place;
    if (state === IS_NULL) {
      const isSpelled = batch.starts[cell] < batch.ends[cell] || batch.flags[cell] & QUOTED;
      if (this.#keepsNullWords && isSpelled) {
        grid.starts[target] = batch.starts[cell];
        grid.ends[target] = batch.ends[cell];
      } else if (this.#hasBareNull || this.#keeps) grid.setNull(target);
      else {this.#put(
          this.#field.default !== undefined && !this.#field.nullable ? undefined : null,
          passage,
          index,
          place,
        );}
      return;
    }
    const value = state === IS_DEFAULT
      ? column.makeDefault()
      : state === OBJECT
      ? objects.get(slot)
      : column.field.type === "str"
      ? new CellTexts(batch, true).get(cell)
      : column.codec.toValue(numbers[slot]);
    const watch = (codec: Codec, text: string) => {
      const loss = codec.lossIn?.(text);
      if (loss) addNote(batch.notes, `a value of ${show(column.field.name)} ${loss}`, batch.lines[run.from + index]);
    };
    if (state === NUMBER && column.codec.lossIn && !column.field.reading) {
      watch(column.codec, decode(batch.bytes, batch.starts[cell], batch.ends[cell]));
    }
    this.#put(this.#retype(value, watch), passage, index, place);
  }

  #put(value: unknown, { run, grid, width, refuse }: Passage, index: number, place: number): void {
    const text = value instanceof Problem ? value : this.#spell(value);
    const target = index * width + place;
    if (text === null) return grid.setNull(target);
    const problem = text instanceof Problem ? text : !grid.setText(target, text) && LONE_SURROGATE;
    if (!problem) return;
    const { name } = this.#field;
    const reason = `field ${show(name)}: ${problem.reason}`;
    refuse(run.from + index, { index: this.#column?.source ?? -1, code: problem.code, reason, field: name });
  }
}

/** The next slot whose state is above `state`, or `end`. */
function nextAbove(states: Uint8Array, slot: number, end: number, state: number): number {
  while (slot < end && states[slot] <= state) slot++;
  return slot;
}

/** Gives a column of the grid the batch's cells as they are. */
function pointAtCells({ batch, run, grid, width }: Passage, source: number, place: number): void {
  const { starts, ends } = batch;
  const { starts: toStarts, ends: toEnds } = grid;
  const step = run.layout.width;
  const end = (run.to - run.from) * width | 0;
  let cell = batch.firstCells[run.from] + source;
  for (; place < end; place = place + width | 0, cell = cell + step | 0) {
    toStarts[place] = starts[cell];
    toEnds[place] = ends[cell];
  }
}

/** Cuts a column of reals to their fewest digits. */
function dropTrailingZeros({ batch: { bytes }, run, grid: { starts, ends }, width }: Passage, place: number): void {
  for (const last = (run.to - run.from) * width | 0; place < last; place = place + width | 0) {
    let end = ends[place];
    let point = end - 1;
    if (end === starts[place] || bytes[point] !== ZERO) continue;
    while (point > starts[place] && bytes[point] !== DOT) point--;
    if (point === starts[place]) continue;
    while (bytes[end - 1] === ZERO) end--;
    ends[place] = end === point + 1 ? point : end;
  }
}
