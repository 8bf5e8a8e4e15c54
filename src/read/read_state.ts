import { getOrAdd } from "../base/maps.ts";
import { checkOptions, type Rules, TEXT } from "../base/options.ts";
import { printable, show } from "../base/wording.ts";
import { type CellBatch, type Fault, type Layout, partOf, type Run, type Step } from "../batch/cell_batch.ts";
import { type CellFault, Locator } from "../batch/locator.ts";
import { type Chunk, isChunk } from "../io/source.ts";
import type { Binding, BoundColumn, ColumnPlan } from "../schema/binding.ts";
import { checkSchema } from "../schema/check_schema.ts";
import { isDatabase } from "../schema/types.ts";
import { Problem } from "../types/value_type.ts";
import { cellFaultOf, type Guard } from "./cell_decoder.ts";
import { cellIndexOf } from "./cell_table.ts";
import { Decoder } from "./decoder.ts";
import type { ReadFormat } from "./read_format.ts";
import { type AnyReadOptions, planScan, READ_RULES, type StandardResult } from "./read_plan.ts";
import type { RowBuilder } from "./row_builder.ts";
import { type ScanPlan, scanSync } from "./scan.ts";
import { report, TableTracker } from "./table_tracker.ts";

/** A run with its rows made. */
export interface RowRun extends Run {
  rows: unknown[];
}

const rulesByFormat = new WeakMap<ReadFormat, Rules>();

/** All the options of reading a format. */
function rulesOf(format: ReadFormat): Rules {
  const own = format.tables === "one" ? format.rules : { ...format.rules, table: TEXT };
  return getOrAdd(rulesByFormat, format, () => ({ ...own, ...READ_RULES }));
}

/** One read: its plan, and the steps from a decoded batch to rows. `parse` and the `Reader` both drive it. */
export class ReadState {
  readonly format: ReadFormat;
  readonly options: AnyReadOptions;
  readonly plan: ScanPlan;
  readonly decoder: Decoder;
  readonly tableTracker: TableTracker;
  /** Whether rows are `{ table, row }`. */
  readonly tagged: boolean;

  constructor(format: ReadFormat, options: AnyReadOptions, guard?: Guard) {
    const { schema, table, strict } = options;
    this.format = format;
    this.options = options;
    this.plan = planScan(format, options);
    this.decoder = new Decoder(format, this.plan.dialect, { schema, table, strict }, guard);
    this.tagged = table === undefined && (isDatabase(schema) || (!schema && format.tables === "sections"));
    this.tableTracker = new TableTracker(this.decoder, !this.tagged);
  }

  /** For a user's options, which may have `more` than the format's and the common ones. */
  static of(format: ReadFormat, options: AnyReadOptions = {}, more?: Rules): ReadState {
    checkOptions(options, more ? { ...rulesOf(format), ...more } : rulesOf(format), format.name);
    return new ReadState(format, { ...options, schema: checkSchema(options.schema) });
  }

  /** Whether a layout's rows are arrays of text, as those of CSV without names or a schema are. */
  isBare({ layout }: { layout: Layout }): boolean {
    return this.decoder.isBare(layout);
  }

  checkColumnar(caller: string): void {
    if (!this.options.schema || this.tagged || this.options.validate) {
      throw new TypeError(`${caller} needs the "schema" of one table, and no "validate"`);
    }
  }

  bindingOf({ layout }: Run): Binding {
    return this.decoder.binder.bind(layout)!;
  }

  /** Deals with a step that has no rows, and returns one that has. */
  pass(step: Step): Run | undefined {
    if (step.kind === "fault") report(step, this.options.onError);
    else if (step.at) this.tableTracker.meet(step);
    else return step;
  }

  /** A whole file of sections must have had every table that is asked for. */
  finish(): void {
    const { position, partial } = this.plan;
    if (this.format.tables === "sections" && position.offset === 0 && !partial) this.tableTracker.checkComplete();
  }

  rowsOf(run: Run, builder: RowBuilder): unknown[] {
    if (this.isBare(run)) return builder.texts(run);
    const binding = this.bindingOf(run);
    const rows = builder.objects(run, binding);
    const table = binding.table.key;
    return this.tagged ? rows.map((row) => ({ table, row })) : rows;
  }

  /** What `validate` says of each row. Any of them may be a promise. */
  verdictsOn(rows: unknown[]): (StandardResult<unknown> | Promise<StandardResult<unknown>>)[] {
    const standard = this.options.validate!["~standard"];
    return rows.map((row) => standard.validate(row));
  }

  /** The run, cut into the rows that `validate` took and the faults between them. */
  divide(run: Run, batch: CellBatch, verdicts: StandardResult<unknown>[]): (RowRun | Fault)[] {
    const steps: (RowRun | Fault)[] = [];
    const locator = new Locator(batch);
    verdicts.forEach((verdict, index) => {
      const record = run.from + index;
      const last = steps.at(-1);
      if (verdict.issues) {
        const faults = this.#faultsOf(
          run,
          verdict.issues,
          (source) => cellIndexOf(batch, record, run, this.#planOf(run), source),
        );
        steps.push(locator.fault(record, run.layout, faults));
      } else if (last?.kind === "run") {
        last.rows.push(verdict.value);
        last.to++;
      } else steps.push({ ...partOf(run, record, record + 1), rows: [verdict.value] });
    });
    return steps;
  }

  /** Each run of input that is all there, with the errors before it dealt with. */
  *runs(input: Chunk): Generator<[Run, CellBatch]> {
    if (!isChunk(input)) {
      throw new TypeError(`parse takes a string or a Uint8Array, not ${show(input)}; read takes any source`);
    }
    for (const scanned of scanSync(input, this.plan)) {
      const batch = this.decoder.run(scanned);
      for (const step of batch.steps) {
        const run = this.pass(step);
        if (run) yield [run, batch];
      }
    }
    this.decoder.retire();
    this.finish();
  }

  #planOf(run: Run): ColumnPlan {
    return this.bindingOf(run).plan;
  }

  #faultsOf(
    run: Run,
    issues: NonNullable<StandardResult<unknown>["issues"]>,
    indexOf: (source: number) => number,
  ): CellFault[] {
    return (issues.length ? issues : [{ message: "the row is invalid" }]).map(({ message, path = [] }): CellFault => {
      const keys = path.slice(this.tagged ? 1 : 0).map((step) => typeof step === "object" ? step.key : step);
      const problem = new Problem("validation", printable(message));
      if (this.isBare(run)) {
        const [key] = keys;
        const isCell = typeof key === "number" && key < run.layout.width;
        return { index: isCell ? key : -1, code: problem.code, reason: problem.reason };
      }
      const column = leafAt(this.#planOf(run), keys);
      if (column) return cellFaultOf(column.field.name, indexOf(column.source), problem);
      return { index: -1, code: problem.code, reason: problem.reason };
    });
  }
}

/** The column that a path into a row leads to, or into. */
function leafAt({ leaves }: ColumnPlan, path: PropertyKey[]): BoundColumn | undefined {
  // A list's columns count from 1.
  const keys = path.map((key, depth) => depth > 0 && typeof key === "number" ? key + 1 : String(key));
  for (let depth = 1; depth <= keys.length; depth++) {
    const key = keys.slice(0, depth).join(".");
    const leaf = leaves.find(({ field }) => field.key === key);
    if (leaf) return leaf;
  }
}
