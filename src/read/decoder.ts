import { limitsOf } from "../base/limits.ts";
import { Cache, getOrAdd } from "../base/maps.ts";
import { addNote } from "../base/notes.ts";
import { option, show, showAll } from "../base/wording.ts";
import { type CellBatch, type Fault, type Layout, partOf, type Run, type Step } from "../batch/cell_batch.ts";
import { type CellFault, Locator } from "../batch/locator.ts";
import { Scratch } from "../batch/scratch.ts";
import { Binder, type Selection } from "../schema/binder.ts";
import { type Binding, BindingProblem, type CellRules, unknownNames } from "../schema/binding.ts";
import { type Schema, tablesOf } from "../schema/types.ts";
import type { UniqueChecker } from "../schema/unique_checker.ts";
import { uniqueCheckerOf } from "../schema/unique_support.ts";
import type { FieldSpec } from "../types/field.ts";
import { callsUser } from "../types/registry.ts";
import { CellDecoder, type Guard } from "./cell_decoder.ts";
import type { DecodeContext, ReadFormat, TableDecoder } from "./read_format.ts";
import type { Task } from "./scan.ts";

/** What to decode, and how. */
export interface DecodeSettings extends Selection {
  /** The most bytes of keys that are held for `unique`. */
  maxBufferBytes?: number;
  /** Whether a record with bad cells becomes a `BadRun` and not yet a fault, so that more can be found in it. */
  keepsBadRows?: boolean;
}

/** One record with bad cells, which are null among its values. */
export interface BadRun extends Run {
  faults: CellFault[];
}

export interface DecodeRecipe {
  kind: "decode";
  selection: DecodeSettings;
  spellings?: object;
}

export function hasCustomTypes(schema?: Schema): boolean {
  return tablesOf(schema).some(({ fields }) => fields.some(callsUser));
}

const LEFT_OUT = `, which is left out; ${option("strict")} refuses that`;

/** The memory of a decoder that is done. Allocating it would be much of a small input's time. */
let retiredMemory: ArrayBuffer | undefined;
const MOST_RETIRED_BYTES = 1 << 22;

/**
 * Gives each run of a batch its values. Bad records become faults between the runs, and the records of skipped tables
 * go. All runs of one table share a `ColumnBatch`.
 */
export class Decoder implements Task<CellBatch> {
  readonly binder: Binder;
  readonly recipe?: DecodeRecipe;
  readonly #format: ReadFormat;
  readonly #dialect: object;
  readonly #guard?: Guard;
  readonly #callsUser: boolean;
  readonly #keepsBadRows?: boolean;
  readonly #unique?: UniqueChecker;
  readonly #scratch = new Scratch(retiredMemory);
  readonly #faults = new Map<number, CellFault[]>();
  readonly #context: DecodeContext = {
    scratch: this.#scratch,
    refuse: (record, fault) => {
      getOrAdd(this.#faults, record, () => []).push(fault);
    },
  };
  readonly #tableDecoders = new Cache<Binding, TableDecoder>(256);

  constructor(format: ReadFormat, dialect: object, settings: DecodeSettings, guard?: Guard) {
    retiredMemory = undefined;
    this.binder = new Binder(settings, cellRulesOf(format, dialect, settings));
    this.#format = format;
    this.#dialect = dialect;
    this.#guard = guard;
    this.#callsUser = hasCustomTypes(settings.schema);
    this.#keepsBadRows = settings.keepsBadRows;
    if (tablesOf(settings.schema).some(({ unique }) => unique?.length)) {
      this.#unique = uniqueCheckerOf(settings.schema!, limitsOf(settings).maxBufferBytes);
    }
    // A worker sees only some of the keys, and cannot be sent a function.
    if (this.#unique || this.#callsUser) return;
    this.recipe = { kind: "decode", selection: settings, spellings: guard?.spellings };
  }

  run(batch: CellBatch): CellBatch {
    this.#scratch.clear();
    for (const [binding, runs] of this.#bindSteps(batch)) this.#decode(binding, runs, batch);
    if (this.#faults.size) batch.steps = splitAtFaults(this.locatorOf(batch), this.#faults, this.#keepsBadRows);
    this.#faults.clear();
    return batch;
  }

  /** Says that neither this decoder nor its values will be looked at again. */
  retire(): void {
    const memory = this.#scratch.buffers.at(-1)!;
    if (memory.byteLength <= MOST_RETIRED_BYTES) retiredMemory = memory;
  }

  /** Leaves in the batch the steps that count, and returns its runs in the groups in which they are decoded. */
  #bindSteps(batch: CellBatch): [Binding, Run[]][] {
    const groups: [Binding, Run[]][] = [];
    const open = new Map<Binding, Run[]>();
    const { steps } = batch;
    batch.steps = [];
    for (const step of steps) {
      if (step.kind === "fault" || this.isBare(step.layout)) {
        batch.steps.push(step);
        continue;
      }
      const binding = this.#bind(step, batch);
      if (binding instanceof BindingProblem) {
        batch.steps.push(bindingFault(binding, step, batch));
        break;
      }
      if (binding || step.at) batch.steps.push(step);
      if (!binding || step.at) continue;
      // The user's functions are called in file order, so their runs are not gathered.
      if (!open.has(binding) || this.#callsUser) {
        open.set(binding, []);
        groups.push([binding, open.get(binding)!]);
      }
      open.get(binding)!.push(step);
    }
    return groups;
  }

  locatorOf(batch: CellBatch): Locator {
    return this.#format.locatorOf?.(batch) ?? new Locator(batch);
  }

  /** Whether a layout's records are rows as they are, with nothing to bind or decode. */
  isBare({ width, names }: Layout): boolean {
    return width < 0 || (!names && !this.binder.selection.schema && this.#format.hasBareRows);
  }

  #bind({ layout, at }: Run, { notes }: CellBatch): Binding | BindingProblem | undefined {
    const { strict, table } = this.binder.selection;
    let binding;
    try {
      binding = this.binder.bind(layout);
    } catch (problem) {
      if (problem instanceof BindingProblem) return problem;
      throw problem;
    }
    if (!at) return binding;
    if (!binding) {
      if (table === undefined) addNote(notes, `the schema has no table ${show(layout.name)}${LEFT_OUT}`);
      return undefined;
    }
    const { leftOut, slots, fields } = binding.plan;
    const noteLeftOut = (names: string[]) => addNote(notes, `the schema has no field for ${showAll(names)}${LEFT_OUT}`);
    if (leftOut.length) noteLeftOut(leftOut);
    const newKeys = slots?.newKeysLeftOut(layout) ?? [];
    if (strict && newKeys.length) return unknownNames(newKeys, fields);
    for (const key of newKeys) noteLeftOut([key]);
    return binding;
  }

  #decode(binding: Binding, runs: Run[], batch: CellBatch): void {
    let length = 0;
    for (const run of runs) {
      run.row = length;
      length += run.to - run.from;
    }
    const decode = getOrAdd(this.#tableDecoders, binding, () => this.#tableDecoderOf(binding));
    const values = decode({ batch, runs, length }, this.#context);
    for (const run of runs) run.values = values;
    if (binding.table.unique) this.#unique?.check(binding, batch, runs, this.#context.refuse);
  }

  #tableDecoderOf(binding: Binding): TableDecoder {
    const decodeCells: TableDecoder = (records, context) =>
      new CellDecoder(binding.plan, records, context, this.#guard).decode();
    return this.#format.tableDecoder?.(binding, this.#dialect) ?? decodeCells;
  }
}

function cellRulesOf(format: ReadFormat, dialect: object, { looseNames }: Selection): CellRules {
  const { cells, name, placesFields, respelling, declarations, slotsOf } = format;
  // Binary records hold lists and groups whole.
  const nests = format.nests || !!format.isBinary?.(dialect);
  const pad = placesFields ? (dialect as { pad?: string }).pad ?? " " : undefined;
  const id = `${name} ${nests} ${looseNames} ${pad}`;
  const spelling = (field: FieldSpec) => format.spelling(field, dialect);
  return { id, cells, nests, looseNames, pad, respelling, declarations, slotsOf, spelling };
}

function bindingFault(problem: BindingProblem, run: Run, batch: CellBatch): Fault {
  const at = run.at ?? new Locator(batch).cell(run.from, -1);
  const place = at.line ? { line: at.line, column: at.column } : undefined;
  const issues = problem.issues?.map((issue) => ({ ...issue, ...place }));
  return { kind: "fault", fatal: true, ...problem, ...at, issues, startLine: at.line, table: run.layout.name };
}

/** The batch's steps, with each bad record taken out of its run: as a fault, or with `keepsRows` as a `BadRun`. */
function splitAtFaults(locator: Locator, faults: Map<number, CellFault[]>, keepsRows?: boolean): Step[] {
  function stepOf(run: Run, record: number): Fault | BadRun {
    const found = faults.get(record)!;
    const limit = found.find(({ code }) => code === "limit");
    if (limit) return { ...locator.fault(record, run.layout, [limit]), fatal: true };
    if (keepsRows) return { ...partOf(run, record, record + 1), faults: found };
    return locator.fault(record, run.layout, found);
  }

  const steps: Step[] = [];
  for (const step of locator.batch.steps) {
    if (step.kind === "fault" || step.at) {
      steps.push(step);
      continue;
    }
    let from = step.from;
    for (let record = from; record <= step.to; record++) {
      if (record < step.to && !faults.has(record)) continue;
      if (record > from) steps.push(partOf(step, from, record));
      if (record < step.to) steps.push(stepOf(step, record));
      from = record + 1;
    }
  }
  return steps;
}
