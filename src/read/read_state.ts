import type { CellBatch, Fault, Layout, Run, Step } from "../batch/cell_batch.ts";
import { type CellFault, Locator } from "../batch/locator.ts";
import { checkOptions, type Rules } from "../base/options.ts";
import { type ScanPlan, scanSync } from "./scan.ts";
import { type Chunk, isChunk } from "../io/source.ts";
import { printable, show } from "../base/wording.ts";
import type { ReadFormat } from "../formats/format.ts";
import type { Binding } from "../schema/binder.ts";
import { checkSchema } from "../schema/check_schema.ts";
import { Decoder, type Guard, partOf } from "./decoder.ts";
import { report, TableTracker } from "./table_tracker.ts";
import { isDatabase } from "../schema/types.ts";
import type { RowBuilder } from "./row_builder.ts";
import { type AnyReadOptions, planScan, promisesTables, READ_RULES, type StandardResult } from "./read_plan.ts";

/** A run with its rows made. */
export interface Rows extends Run {
  rows: unknown[];
}

/** One read: its plan, and the steps from a decoded batch to rows. `parse` and the `Reader` both drive it. */
export class ReadState {
  readonly options: AnyReadOptions;
  readonly plan: ScanPlan;
  readonly decoder: Decoder;
  readonly tableTracker: TableTracker;
  /** Whether rows are `{ table, row }`. */
  readonly tagged: boolean;

  constructor(format: ReadFormat, options: AnyReadOptions, guard?: Guard) {
    const { schema, table, strict } = this.options = options;
    this.plan = planScan(format, options);
    this.decoder = new Decoder({ schema, table, strict, pad: (this.plan.dialect as { pad?: string }).pad }, guard);
    this.tagged = table === undefined && (isDatabase(schema) || (!schema && format.name === "tdb"));
    this.tableTracker = new TableTracker(this.decoder.binder, !this.tagged);
  }

  /** For a user's options, which may have `more` than the format's and the common ones. */
  static of(format: ReadFormat, options: AnyReadOptions = {}, more?: Rules): ReadState {
    checkOptions(options, { ...format.rules, ...more, ...READ_RULES }, format.name);
    return new ReadState(format, { ...options, schema: checkSchema(options.schema) });
  }

  /** Whether a layout's rows are arrays of text, as those of CSV without names or a schema are. */
  isBare({ layout }: { layout: Layout }): boolean {
    return !layout.names && !this.options.schema && this.plan.format === "csv";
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
  pass(step: Step, lineShift: number): Run | undefined {
    if (step.kind === "fault") report(step, lineShift, this.options.onError);
    else if (step.at) this.tableTracker.meet(step, lineShift);
    else return step;
  }

  finish(): void {
    if (promisesTables(this.plan)) this.tableTracker.checkComplete();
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
  divide(run: Run, batch: CellBatch, verdicts: StandardResult<unknown>[]): (Rows | Fault)[] {
    const steps: (Rows | Fault)[] = [];
    const locator = new Locator(batch);
    verdicts.forEach((verdict, index) => {
      const record = run.from + index;
      const last = steps.at(-1);
      if (verdict.issues) steps.push(locator.fault(record, run.layout, this.#faultsOf(run, verdict.issues)));
      else if (last?.kind === "run") last.to = last.from + last.rows.push(verdict.value);
      else steps.push({ ...partOf(run, record, record + 1), rows: [verdict.value] });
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
        const run = this.pass(step, 0);
        if (run) yield [run, batch];
      }
    }
    this.finish();
  }

  #faultsOf(run: Run, issues: NonNullable<StandardResult<unknown>["issues"]>): CellFault[] {
    return (issues.length ? issues : [{ message: "the row is invalid" }]).map(({ message, path }): CellFault => {
      const step = path?.[this.tagged ? 1 : 0];
      const key = typeof step === "object" ? step.key : step;
      const column = this.isBare(run) ? undefined : this.bindingOf(run).columns.find(({ field }) => field.key === key);
      const isCell = this.isBare(run) && typeof key === "number" && key < run.layout.width;
      const field = column?.field.name;
      const reason = (column ? `field ${show(field)}: ` : "") + printable(message);
      return { index: isCell ? key : column?.source ?? -1, code: "validation", reason, field };
    });
  }
}
