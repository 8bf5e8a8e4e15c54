import { type CellBatch, type Layout, type Run, runOf, type Step, type Values } from "../batch/cell_batch.ts";
import * as cellFlags from "../batch/cell_flags.ts";
import { viewOf } from "../base/byte_buffer.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { type CellFault, Locator } from "../batch/locator.ts";
import type { Task } from "./scan.ts";
import { addNote, type Note } from "../base/notes.ts";
import { option, show, showAll } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { NO_VALUE, Problem, unexpected } from "../types/value_type.ts";
import type { FieldSpec, RowView } from "../types/field.ts";
import { Binder, type Binding, BindingProblem, type BoundColumn, type Selection } from "../schema/binder.ts";
import { tablesOf } from "../schema/types.ts";

const { MISFIT, NULL, QUOTED } = cellFlags;
const { IS_DEFAULT, IS_NULL, NUMBER, OBJECT, PLAIN, UNREAD } = cellForms;

/** Watches over columns whose types were guessed. */
export interface Guard {
  /** Plain data, from which a worker builds the same guard. */
  spellings: object;
  /** Null for a null word, a problem for a misfit, and undefined for a cell that fits. */
  judge(field: FieldSpec, text: string, flags: number, layout: Layout, notes: Note[]): Problem | null | undefined;
}

export interface DecodeRecipe {
  kind: "decode";
  selection: Selection;
  spellings?: object;
}

export function hasCustomTypes({ schema }: Selection): boolean {
  return tablesOf(schema).some(({ fields }) => fields.some(({ type }) => type === "custom"));
}

const LEFT_OUT = `, which is left out; ${option("strict")} refuses that`;

const NO_NULL = new Problem("null-value", "found ?, but the field's type has no ?");

/**
 * Checks and decodes a batch's cells, column by column, into its `values`. Bad records become faults between the runs,
 * and the records of skipped tables go.
 */
export class Decoder implements Task<CellBatch> {
  readonly binder: Binder;
  readonly recipe?: DecodeRecipe;
  readonly #guard?: Guard;
  #values: Values = { states: new Uint8Array(0), numbers: new Float64Array(0), objects: new Map() };
  // What is at hand during one call of `run`.
  #batch!: CellBatch;
  #texts!: CellTexts;
  #view!: DataView;
  readonly #faults = new Map<number, CellFault[]>();

  constructor(selection: Selection, guard?: Guard) {
    this.binder = new Binder(selection);
    this.#guard = guard;
    if (!hasCustomTypes(selection)) this.recipe = { kind: "decode", selection, spellings: guard?.spellings };
  }

  run(batch: CellBatch): CellBatch {
    const steps: Step[] = [];
    const locator = new Locator(batch);
    this.#batch = batch;
    this.#texts = new CellTexts(batch);
    this.#view = viewOf(batch.bytes);
    this.#values.objects.clear();
    let used = 0;
    for (const step of batch.steps) {
      if (step.kind === "fault" || step.layout.width < 0) {
        steps.push(step);
        continue;
      }
      let binding;
      try {
        binding = this.binder.bind(step.layout);
      } catch (problem) {
        if (!(problem instanceof BindingProblem)) throw problem;
        const at = step.at ?? locator.cell(step.from, -1);
        steps.push({ kind: "fault", fatal: true, ...problem, ...at, startLine: at.line, table: step.layout.name });
        break;
      }
      if (step.at && binding?.leftOut.length) {
        const names = step.layout.growing ? binding.leftOut.slice(0, 12).map(show) : [showAll(binding.leftOut)];
        for (const name of names) addNote(batch.notes, `the schema has no field for ${name}${LEFT_OUT}`);
      } else if (step.at && !binding && this.binder.selection.table === undefined) {
        addNote(batch.notes, `the schema has no table ${show(step.layout.name)}${LEFT_OUT}`);
      }
      if (binding && step.to > step.from) {
        step.base = used - step.from;
        step.stride = step.to - step.from;
        this.#reserve(used += binding.lanes.length * step.stride);
        this.#decodeRun(step, binding);
        this.#splitAtFaults(step, locator, steps);
      } else if (step.at) steps.push(step);
    }
    const { states, numbers, objects } = this.#values;
    batch.steps = steps;
    batch.values = { states: states.subarray(0, used), numbers: numbers.subarray(0, used), objects };
    return batch;
  }

  #reserve(slots: number): void {
    const { states, numbers, objects } = this.#values;
    if (slots <= states.length) return;
    this.#values = { states: new Uint8Array(2 * slots), numbers: new Float64Array(2 * slots), objects };
    this.#values.states.set(states);
    this.#values.numbers.set(numbers);
  }

  #decodeRun(run: Run, binding: Binding): void {
    const { bytes, starts, ends, flags, firstCells } = this.#batch;
    const { states, numbers } = this.#values;
    const step = run.layout.width;
    const customs: BoundColumn[] = [];
    for (const column of binding.lanes) {
      const { field, codec, source, missing } = column;
      for (const alternate of column.alternates ?? []) this.#fillFrom(run, alternate, source);
      if (field.type === "custom") {
        customs.push(column);
        continue;
      }
      const from = firstSlot(run, column);
      const to = from + run.stride;
      const cell = firstCells[run.from] + source;
      let unread = run.stride;
      if (source < 0 || !codec.quick || (missing && couldBeRead(column))) states.fill(UNREAD, from, to);
      else unread = codec.quick({ bytes, view: this.#view, starts, ends, cell, step, states, numbers, from, to });
      // The quick readers see no flags. Only a bare token for a Tdb string, or a guessed JSON string, gets past them.
      const suspect = run.layout.types
        ? field.type === "str" ? MISFIT : 0
        : run.layout.growing && field.reading
        ? QUOTED
        : 0;
      if (unread === 0 && suspect === 0) continue;
      for (let i = 0; i < run.stride; i++) {
        if (states[from + i] === UNREAD || flags[cell + i * step] & suspect) {
          this.#decodeCell(run, run.from + i, column);
        }
      }
    }
    // Row by row, so that users' functions are called in file order.
    for (let record = run.from; record < run.to && customs.length; record++) {
      const row = rowView(this.#texts, firstCells[record], step, binding.header);
      for (const column of customs) this.#decodeCell(run, record, column, row);
    }
  }

  /** JSON: a record without the key of `source` takes that of `alternate`. */
  #fillFrom(run: Run, alternate: number, source: number): void {
    const { starts, ends, flags, origins, firstCells } = this.#batch;
    for (let record = run.from; record < run.to; record++) {
      const cell = firstCells[record] + source;
      const other = firstCells[record] + alternate;
      if (starts[cell] < ends[cell] || flags[cell] & (NULL | QUOTED)) continue;
      for (const array of [starts, ends, flags, origins]) array[cell] = array[other];
    }
  }

  #decodeCell(run: Run, record: number, column: BoundColumn, row?: RowView): void {
    const slot = firstSlot(run, column) + record - run.from;
    const state = this.#stateOf(run, record, column, slot, row);
    if (typeof state === "number") {
      this.#values.states[slot] = state;
      return;
    }
    const { name } = column.field;
    const faults = this.#faults.get(record) ?? [];
    const fault: CellFault = {
      index: column.source,
      code: state.code,
      reason: `field ${show(name)}: ${state.reason}`,
      field: name,
    };
    if (state.cause !== undefined) fault.cause = state.cause;
    this.#faults.set(record, faults);
    faults.push(fault);
  }

  /** The rules for one cell: nulls, blanks and defaults, and then its type. */
  #stateOf({ layout }: Run, record: number, column: BoundColumn, slot: number, row?: RowView): number | Problem {
    const { field, source } = column;
    const { type, nullable } = field;
    const batch = this.#batch;
    const blank = field.default !== undefined ? IS_DEFAULT : nullable ? IS_NULL : NO_VALUE;
    if (source < 0) return blank;
    const cell = batch.firstCells[record] + source;
    const flags = batch.flags[cell];
    const quoted = (flags & QUOTED) !== 0;
    if (flags & NULL) return flags & MISFIT ? NO_NULL : nullable ? IS_NULL : blank;
    const text = batch.starts[cell] === batch.ends[cell] ? "" : this.#texts.get(cell);
    if (flags & MISFIT) return misfit(layout.types![source].type, text);
    if (column.missing?.has(text) || (type !== "str" && column.missing?.has(text.trim()))) {
      return nullable ? IS_NULL : blank;
    }
    const isText = type === "str" || type === "custom";
    const isBlank = !layout.types && (isText ? text : text.trim()) === "" &&
      !(quoted && type === "str" && (nullable || layout.growing || field.reading === 0));
    if (isBlank && (blank !== NO_VALUE || field.reading !== undefined || (layout.growing && !quoted))) return blank;
    const verdict = field.reading ? this.#guard!.judge(field, text, flags, layout, batch.notes) : undefined;
    if (verdict !== undefined) return verdict ?? blank;
    let value = quoted ? column.textCodec?.parse(text) : undefined;
    if (value === undefined || value instanceof Problem) value = column.codec.parse(text, row);
    if (isBlank && !isText && (value instanceof Problem || (type === "bytes" && !quoted))) return NO_VALUE;
    if (value instanceof Problem) return value;
    if (type === "str") return PLAIN;
    if (typeof value === "number" && type !== "custom") {
      this.#values.numbers[slot] = value;
      return NUMBER;
    }
    this.#values.objects.set(slot, value);
    return OBJECT;
  }

  #splitAtFaults(run: Run, locator: Locator, steps: Step[]): void {
    const faults = this.#faults;
    if (faults.size === 0) return void steps.push(run);
    let from = run.from;
    for (let record = from; record <= run.to; record++) {
      if (record < run.to && !faults.has(record)) continue;
      if (record > from) steps.push(partOf(run, from, record));
      if (record < run.to) steps.push(locator.fault(record, run.layout, faults.get(record)!));
      from = record + 1;
    }
    faults.clear();
  }
}

/** Where a column's value for the run's first record is, in the batch's `values`. */
export function firstSlot({ base, stride, from }: Run, { lane }: BoundColumn): number {
  return base + lane * stride + from;
}

export function partOf(run: Run, from: number, to: number): Run {
  const part = runOf(run.layout, from, to);
  part.base = run.base;
  part.stride = run.stride;
  return part;
}

/** Whether a text that means null, such as -999, is also a value that the quick reader would take. */
function couldBeRead({ codec, missing }: BoundColumn): boolean {
  return [...missing!].some((text) => !(codec.parse(text) instanceof Problem));
}

function misfit(declared: string, text: string): Problem {
  return unexpected(declared === "str" ? "a <string>" : declared === "bytes" ? "(hex)" : `a bare ${declared}`, text);
}

function rowView(texts: CellTexts, firstCell: number, width: number, header: string[]): RowView {
  const at = (index: number) =>
    Number.isInteger(index) && index >= 0 && index < width ? texts.get(firstCell + index) : undefined;
  return { header, at, get: (name) => at(header.indexOf(name)) };
}
