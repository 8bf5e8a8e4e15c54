import { DOT } from "../base/ascii.ts";
import type { CellBatch, Layout, Outcome, Run, Step } from "../batch/cell_batch.ts";
import { QUOTED } from "../batch/cell_flags.ts";
import { viewOf } from "../base/byte_buffer.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { Locator } from "../batch/locator.ts";
import { keysOf } from "../base/names.ts";
import type { Task } from "../read/scan.ts";
import { readBools } from "../types/bool.ts";
import { UNREAD } from "../batch/cell_forms.ts";
import type { CellRange } from "../types/value_type.ts";
import { readDates } from "../types/date.ts";
import { readInts } from "../types/int.ts";
import { readReals } from "../types/real.ts";
import { looksLikeUtf8 } from "./encoding.ts";
import type { Spellings } from "./options.ts";
import { READINGS, Shapes } from "./shapes.ts";

/** The cells of one shape in a column, with the first of them. */
export interface Sample {
  count: number;
  text: string;
  line: number;
}

/** What a column's cells were. */
export interface Evidence {
  shapes: Map<number, Sample>;
  nullWords: Set<string>;
  /** The cells that are not blank, and those that are empty quotes. */
  filled: number;
  quotedBlanks: number;
}

export interface TableSurvey {
  layout: Layout;
  rows: number;
  /** Where the first record starts, and the lines of the first and the last. */
  offset: number;
  firstLine: number;
  lastLine: number;
  /** By key. */
  columns: Map<string, Evidence>;
}

export interface Survey extends Outcome {
  tables: Map<string | undefined, TableSurvey>;
  /** Whether there was UTF-8 beyond ASCII. */
  unicode: boolean;
}

export interface SurveyRecipe {
  kind: "survey";
  spellings: Spellings;
  /** Whether to look at the columns, or only for tables and faults. */
  typed: boolean;
  stopsAtFault: boolean;
}

/** A column is text for good after this many cells that are, unless they are few beside the others. */
const FEW_MISFITS = 100;

export function areFew(misfits: number, fits: number): boolean {
  return misfits * (misfits <= FEW_MISFITS ? 2 : 10) <= fits;
}

/** What is remembered of a column from batch to batch, to pass quickly over its usual cells. */
interface Habit {
  texts: number;
  typed: number;
  quick?: Quick;
}

/** A quick reader, and the shape of the cells that it takes. */
interface Quick {
  shape: number;
  read(cells: CellRange): number;
}

/** Gathers the evidence from which types are inferred. */
export class TypeSampler implements Task<Survey> {
  readonly recipe: SurveyRecipe;
  readonly #shapes: Shapes;
  readonly #quicks: Quick[];
  readonly #nullValues: Set<string>;
  readonly #habits = new Map<string | undefined, Habit[]>();
  readonly #keys = new WeakMap<Layout, string[]>();
  #scratch = { states: new Uint8Array(0), numbers: new Float64Array(0) };

  constructor(recipe: SurveyRecipe) {
    const { spellings: { dateFormat, decimalChar, nullValues } } = this.recipe = recipe;
    const shapes = this.#shapes = new Shapes(recipe.spellings);
    this.#nullValues = new Set(nullValues);
    // Reals come after ints: once a column has one, its ints tell nothing more.
    const quicks: [string, Quick["read"]][] = [
      ["1", (cells) => readInts(cells, -Infinity, Infinity, UNREAD)],
      ["1.5", (cells) => readReals(cells, DOT, 0, UNREAD)],
      ["true", (cells) => readBools(cells, 2)],
      ["2031-01-02", (cells) => readDates(cells, false)],
      ["2031-01-02T03:04:05", (cells) => readDates(cells, true)],
    ];
    const isUsual = !dateFormat && !nullValues?.some((text) => shapes.of(text) & READINGS);
    this.#quicks = quicks.filter(([text]) => isUsual && (text !== "1.5" || !decimalChar))
      .map(([text, read]) => ({ shape: shapes.of(text), read }));
  }

  run(batch: CellBatch): Survey {
    const unicode = batch.damaged ? looksLikeUtf8(batch.bytes.subarray(0, batch.size)) : !batch.ascii;
    const steps: Step[] = [];
    const tables: Survey["tables"] = new Map();
    const texts = new CellTexts(batch);
    const locator = new Locator(batch);
    for (const step of batch.steps) {
      if (step.kind === "fault") {
        steps.push(step);
        if (step.fatal || this.recipe.stopsAtFault) break;
        continue;
      }
      const { layout, from, to } = step;
      const table = tables.get(layout.name) ??
        { layout, rows: 0, offset: Infinity, firstLine: 0, lastLine: 0, columns: new Map() };
      tables.set(layout.name, table);
      if (step.at) steps.push(step);
      if (from < to) {
        if (table.rows === 0) {
          table.offset = locator.cell(from, -1).offset;
          table.firstLine = batch.lines[from];
        }
        table.rows = table.rows + to - from;
        table.lastLine = batch.lines[to - 1];
      }
      if (this.recipe.typed) this.#surveyRun(step, batch, texts, table);
    }
    return { steps, notes: batch.notes, ascii: batch.ascii, lineShift: 0, tables, unicode };
  }

  #surveyRun(run: Run, batch: CellBatch, texts: CellTexts, { columns }: TableSurvey): void {
    const { layout } = run;
    const habits = this.#habits.get(layout.name) ?? [];
    const keys = this.#keys.get(layout) ?? keysOf(layout);
    this.#habits.set(layout.name, habits);
    this.#keys.set(layout, keys);
    if (this.#scratch.states.length < run.to) {
      this.#scratch = { states: new Uint8Array(2 * run.to), numbers: new Float64Array(2 * run.to) };
    }
    keys.forEach((key, index) => {
      const evidence = columns.get(key) ?? { shapes: new Map(), nullWords: new Set(), filled: 0, quotedBlanks: 0 };
      columns.set(key, evidence);
      // Of Tdb's own types only int is open: it may need a bigint.
      if (layout.types && layout.types[index].type !== "int") return;
      this.#surveyColumn(run, index, batch, texts, evidence, habits[index] ??= { texts: 0, typed: 0 });
    });
  }

  #surveyColumn(
    { layout, from, to }: Run,
    index: number,
    batch: CellBatch,
    texts: CellTexts,
    evidence: Evidence,
    habit: Habit,
  ): void {
    const { bytes, starts, ends, flags, lines, firstCells } = batch;
    const { states, numbers } = this.#scratch;
    const { width: step, growing } = layout;
    let isText = habit.texts > FEW_MISFITS && !areFew(habit.texts, habit.typed) && !layout.types;
    let quick: Quick | undefined;
    let quickly = 0;
    let firstQuick = 0;
    const count = (shape: number, cells: number, record: number) => {
      const sample = evidence.shapes.get(shape);
      if (sample) sample.count += cells;
      else {evidence.shapes.set(shape, {
          count: cells,
          text: texts.get(firstCells[record] + index).slice(0, 80),
          line: lines[record],
        });}
      habit[shape & READINGS ? "typed" : "texts"] += cells;
    };
    for (let record = from, cell = firstCells[from] + index; record < to; record++, cell += step) {
      // An empty JSON string is text like any other.
      if (starts[cell] === ends[cell] && !(growing && flags[cell] & QUOTED)) {
        if (flags[cell] & QUOTED) evidence.quotedBlanks++;
        continue;
      }
      evidence.filled++;
      if (isText && this.#nullValues.size === 0) continue;
      if (quick !== habit.quick && !growing) {
        if (quickly) count(quick!.shape, quickly, firstQuick);
        quick = habit.quick;
        quickly = 0;
        quick!.read({ bytes, view: viewOf(bytes), starts, ends, cell, step, states, numbers, from: record, to });
      }
      if (quick && states[record] !== UNREAD) {
        if (quickly++ === 0) firstQuick = record;
        continue;
      }
      const text = texts.get(cell);
      if (this.#nullValues.has(text)) evidence.filled--;
      else if (isText) continue;
      else if (!growing && (this.#shapes.isNullWord(text) || text.trim() === "")) evidence.nullWords.add(text.trim());
      else {
        const shape = growing && flags[cell] & QUOTED ? this.#shapes.ofString(text) : this.#shapes.of(text);
        count(shape, 1, record);
        const fitting = this.#quicks.findIndex((one) => one.shape === shape);
        if (fitting > this.#quicks.indexOf(habit.quick!)) habit.quick = this.#quicks[fitting];
        isText = habit.texts > FEW_MISFITS && !areFew(habit.texts, habit.typed + quickly) && !layout.types;
      }
    }
    if (quickly) count(quick!.shape, quickly, firstQuick);
  }
}

/** Adds a later survey of a table to an earlier one, or to none. */
export function mergeTable(into: TableSurvey | undefined, more: TableSurvey, lineShift: number): TableSurvey {
  into ??= { ...more, rows: 0, columns: new Map() };
  if (more.rows && into.rows === 0) {
    into.offset = more.offset;
    into.firstLine = more.firstLine + lineShift;
  }
  if (more.rows) {
    into.rows = into.rows + more.rows;
    into.lastLine = more.lastLine + lineShift;
  }
  for (const [key, evidence] of more.columns) {
    const sum = into.columns.get(key);
    for (const sample of evidence.shapes.values()) sample.line += lineShift;
    if (!sum) {
      into.columns.set(key, evidence);
      continue;
    }
    sum.filled += evidence.filled;
    sum.quotedBlanks += evidence.quotedBlanks;
    for (const word of evidence.nullWords) sum.nullWords.add(word);
    for (const [shape, sample] of evidence.shapes) {
      const first = sum.shapes.get(shape);
      if (first) first.count += sample.count;
      else sum.shapes.set(shape, sample);
    }
  }
  return into;
}
