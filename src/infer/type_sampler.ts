import { DOT, MINUS } from "../base/ascii.ts";
import { viewOf } from "../base/byte_buffer.ts";
import { getOrAdd } from "../base/maps.ts";
import { type CellBatch, keysOf, type Layout, type Outcome, type Run, type Step } from "../batch/cell_batch.ts";
import { NESTED, QUOTED } from "../batch/cell_flags.ts";
import { UNREAD } from "../batch/cell_forms.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { Locator } from "../batch/locator.ts";
import { markAfter } from "../batch/mark.ts";
import type { Task } from "../read/scan.ts";
import { readBools } from "../types/bool.ts";
import { readDates } from "../types/date.ts";
import { readInts } from "../types/int.ts";
import { readReals } from "../types/real.ts";
import { declaredField, typeOf } from "../types/registry.ts";
import type { CellRange } from "../types/value_type.ts";
import { looksLikeUtf8 } from "./encoding.ts";
import { addNullWord, countShape, type Evidence, noEvidence, type Sample, type TableSurvey } from "./evidence.ts";
import { lookOf, withLook } from "./looks.ts";
import type { Spellings } from "./options.ts";
import { READINGS, Shapes } from "./shapes.ts";
import { TwinFinder } from "./twins.ts";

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

/** For advice, the looks of so many typed cells will do. */
const FIRST_LOOKS = 100;

export function areFew(misfits: number, fits: number): boolean {
  return misfits * (misfits <= FEW_MISFITS ? 2 : 10) <= fits;
}

/** What is remembered of a column from batch to batch, to pass quickly over its usual cells. */
interface Habit {
  texts: number;
  typed: number;
  quick?: Quick;
  /** A bit for each `kindOfNumber` whose look is known. */
  zeroKinds: number;
  otherKinds: number;
  twinFinder: TwinFinder;
}

/** For a number that a quick reader takes, a bit that stands for its sign and its count of decimals. */
function kindOfNumber(bytes: Uint8Array, start: number, end: number): number {
  let point = end - 1;
  while (point > start && bytes[point] !== DOT) point--;
  const decimals = point > start ? end - point - 1 : 0;
  return 1 << 2 * decimals + (bytes[start] === MINUS ? 1 : 0);
}

/** Whether the look of every cell counts. Otherwise looks serve only for advice, and a few will do. */
function needsAllLooks({ infer, types = {} }: Spellings): boolean {
  const chosen = Object.values(types).map((type) => typeOf({ type }).logical);
  return infer === "all" || chosen.includes("decimal128") || chosen.includes("timestamptz");
}

/** A quick reader, and the shape of the cells that it takes. */
interface Quick {
  shape: number;
  takesFractions: boolean;
  read(cells: CellRange): number;
}

/** Gathers the evidence from which types are inferred. */
export class TypeSampler implements Task<Survey> {
  readonly recipe: SurveyRecipe;
  readonly #shapes: Shapes;
  readonly #quicks: Quick[];
  readonly #nullValues: Set<string>;
  readonly #isThorough: boolean;
  readonly #habits = new Map<string | undefined, Map<string, Habit>>();
  readonly #keys = new WeakMap<Layout, string[]>();
  readonly #totals?: Survey["tables"];
  #scratch = { forms: new Uint8Array(0), values: new Float64Array(0) };

  /** With `totals`, the evidence is added to those, and not given with each batch. */
  constructor(recipe: SurveyRecipe, totals?: Survey["tables"]) {
    this.#totals = totals;
    const { dateFormat, decimalChar, nullValues } = recipe.spellings;
    const shapes = new Shapes(recipe.spellings);
    this.recipe = recipe;
    this.#shapes = shapes;
    this.#isThorough = needsAllLooks(recipe.spellings);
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
      .map(([text, read]) => ({ shape: shapes.of(text), takesFractions: text === "1.5", read }));
  }

  run(batch: CellBatch): Survey {
    const unicode = batch.damaged ? looksLikeUtf8(batch.bytes.subarray(0, batch.size)) : !batch.ascii;
    const steps: Step[] = [];
    const given: Survey["tables"] = new Map();
    const tables = this.#totals ?? given;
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
        { layout, isKeyed: !!batch.keys, rows: 0, offset: Infinity, firstLine: 0, lastLine: 0, columns: new Map() };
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
      if (!this.recipe.typed) continue;
      const habits = getOrAdd(this.#habits, layout.name, () => new Map());
      const sampled = { batch, texts, columns: table.columns, habits };
      if (table.isKeyed) this.#surveyKeyed(step, sampled);
      else this.#surveyRun(step, sampled);
    }
    return { steps, notes: batch.notes, tables: given, unicode, mark: markAfter(batch, steps.length) };
  }

  #surveyRun(run: Run, sampled: Sampled): void {
    const { layout } = run;
    if (this.#scratch.forms.length < run.to) {
      this.#scratch = { forms: new Uint8Array(2 * run.to), values: new Float64Array(2 * run.to) };
    }
    getOrAdd(this.#keys, layout, () => keysOf(layout)).forEach((key, index) => {
      const evidence = getOrAdd(sampled.columns, key, noEvidence);
      // Of the declared types only that of ints is open: it may need a bigint.
      const isOpen = !layout.types || declaredField(key, layout.types[index]).wide;
      if (isOpen) this.#surveyColumn(run, index, sampled, evidence, getOrAdd(sampled.habits, key, noHabit));
    });
  }

  /** Cell by cell, since each record has keys of its own. */
  #surveyKeyed({ layout, from, to }: Run, { batch, texts, columns, habits }: Sampled): void {
    const { starts, ends, flags, keys, lines, firstCells } = batch;
    for (let record = from; record < to; record++) {
      for (let cell = firstCells[record]; cell < firstCells[record + 1]; cell++) {
        const key = layout.names![keys![cell]];
        const evidence = getOrAdd(columns, key, noEvidence);
        const habit = getOrAdd(habits, key, noHabit);
        const isString = (flags[cell] & QUOTED) !== 0;
        if (starts[cell] === ends[cell] && !isString) continue;
        const isText = isTextForGood(habit);
        const text = isText && this.#nullValues.size === 0 ? "" : texts.get(starts[cell], ends[cell]);
        if (this.#nullValues.has(text)) continue;
        evidence.filled++;
        if (flags[cell] & NESTED) evidence.nested = (evidence.nested ?? 0) + 1;
        if (isText) continue;
        const shape = isString ? this.#shapes.ofString(text) : this.#shapes.of(text);
        this.#count(evidence, habit, shape, { count: 1, text, line: lines[record] }, isString);
      }
    }
  }

  #count(evidence: Evidence, habit: Habit, shape: number, cell: Sample, isString: boolean = false): void {
    let isTyped = (shape & READINGS) !== 0;
    if (this.#isThorough || !isTyped || !evidence.shapes.has(shape)) {
      const look = lookOf(cell.text, this.#shapes, isString);
      evidence.looks = withLook(evidence.looks, look);
      isTyped ||= this.#isThorough && (look.amount ?? look.type) !== undefined;
    }
    countShape(evidence, shape, cell);
    habit[isTyped ? "typed" : "texts"]++;
  }

  /** For a cell that a quick reader took. It makes a string only for the first of each kind. */
  #addQuickLook(cell: number, value: number, { batch, texts }: Sampled, evidence: Evidence, habit: Habit): void {
    const { bytes, starts, ends } = batch;
    const kind = kindOfNumber(bytes, starts[cell], ends[cell]);
    const known = value === 0 ? "zeroKinds" : "otherKinds";
    if (habit[known] & kind) return;
    habit[known] |= kind;
    evidence.looks = withLook(evidence.looks, lookOf(texts.get(starts[cell], ends[cell]), this.#shapes, false));
  }

  #surveyColumn({ layout, from, to }: Run, index: number, sampled: Sampled, evidence: Evidence, habit: Habit): void {
    const { bytes, starts, ends, flags, lines, firstCells } = sampled.batch;
    const { forms, values } = this.#scratch;
    const step = layout.width;
    const textOf = (cell: number) => sampled.texts.get(starts[cell], ends[cell]);
    let isText = isTextForGood(habit) && !layout.types;
    let quick: Quick | undefined;
    let quickCount = 0;
    let firstQuick = 0;
    const countQuick = () => {
      if (quickCount === 0) return;
      const sample = { count: quickCount, text: textOf(firstCells[firstQuick] + index), line: lines[firstQuick] };
      countShape(evidence, quick!.shape, sample);
      habit.typed += quickCount;
    };
    for (let record = from, cell = firstCells[from] + index; record < to; record++, cell += step) {
      if (starts[cell] === ends[cell]) {
        if (flags[cell] & QUOTED) evidence.quotedBlanks++;
        continue;
      }
      evidence.filled++;
      if (isText && this.#nullValues.size === 0) continue;
      if (quick !== habit.quick) {
        countQuick();
        quick = habit.quick;
        quickCount = 0;
        quick!.read({ bytes, view: viewOf(bytes), starts, ends, cell, step, forms, values, from: record, to });
      }
      const isQuick = quick !== undefined && forms[record] !== UNREAD;
      const mayBeTwin = !habit.twinFinder.isDone && (!isQuick || quick!.takesFractions);
      const twins = mayBeTwin ? habit.twinFinder.see(textOf(cell)) : undefined;
      evidence.twins ??= twins;
      if (isQuick) {
        if (quickCount === 0) firstQuick = record;
        quickCount++;
        const needsLook = this.#isThorough || habit.typed + quickCount <= FIRST_LOOKS;
        if (needsLook) this.#addQuickLook(cell, values[record], sampled, evidence, habit);
        continue;
      }
      const text = textOf(cell);
      if (this.#nullValues.has(text)) evidence.filled--;
      else if (isText) continue;
      else if (this.#shapes.isNullWord(text) || text.trim() === "") addNullWord(evidence, text.trim());
      else {
        const shape = this.#shapes.of(text);
        this.#count(evidence, habit, shape, { count: 1, text, line: lines[record] });
        const fitting = this.#quicks.findIndex((one) => one.shape === shape);
        if (fitting > this.#quicks.indexOf(habit.quick!)) habit.quick = this.#quicks[fitting];
        isText = isTextForGood(habit, quickCount) && !layout.types;
      }
    }
    countQuick();
  }
}

/** What the runs of one table in one batch share. */
interface Sampled {
  batch: CellBatch;
  texts: CellTexts;
  columns: Map<string, Evidence>;
  habits: Map<string, Habit>;
}

function noHabit(): Habit {
  return { texts: 0, typed: 0, quick: undefined, zeroKinds: 0, otherKinds: 0, twinFinder: new TwinFinder() };
}

/** `uncounted` are typed cells that the habit does not know of yet. */
function isTextForGood({ texts, typed }: Habit, uncounted: number = 0): boolean {
  return texts > FEW_MISFITS && !areFew(texts, typed + uncounted);
}
