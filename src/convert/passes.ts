import { limitsOf } from "../base/limits.ts";
import type { NoteTeller } from "../base/notes.ts";
import type { Run, Step } from "../batch/cell_batch.ts";
import type { Mark } from "../batch/mark.ts";
import type { Examination } from "../infer/examine.ts";
import { readingOf } from "../infer/open.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import type { Source } from "../io/source.ts";
import type { Checkpoint } from "../read/checkpoint.ts";
import type { ReadState } from "../read/read_state.ts";
import { Scan, type ScanPlan } from "../read/scan.ts";
import { isDatabase, type NamedTable } from "../schema/types.ts";
import type { OutTable } from "../text/table_writer.ts";
import type { Measurer } from "../write/write_format.ts";
import type { Assembly, AssemblyState, Delivery } from "./assembly.ts";
import { type Converted, Converter } from "./converter.ts";
import { checkpointOf } from "./journal.ts";
import { inLineOrder } from "./line_order.ts";
import type { Extras, Plan } from "./plan.ts";
import { TableSorter } from "./table_sorter.ts";
import { targetOf } from "./target.ts";

/** The journal's key for the `Place`. */
export const PLACE = "place";

/** How far the writing has come. */
export interface Place {
  /** The input's index among those that are joined. */
  input: number;
  /** The index of the table that is written, where each has a pass of its own. */
  pass: number;
  /** Undefined at the start of the input. */
  resume?: Checkpoint;
  assembly: AssemblyState;
  written: Map<string, number>;
}

/** What the inputs of one output share. */
export interface Destination {
  assembly: Assembly;
  extras: Extras;
  /** By table: the rows that are written. They are counted only under a limit. */
  written: Map<string, number>;
}

/** One input, ready to be read. */
export interface OpenInput {
  index: number;
  peekable: PeekableSource;
  teller: NoteTeller;
  /** Opens it at an offset. */
  from?(offset: number): Source;
}

/** The measurers of an output's tables, by key, and the rows that they have had. */
export interface Measuring {
  measurers: Map<string, Measurer | undefined>;
  written: Map<string, number>;
}

type Take = (run: Run, rows: Uint8Array) => Iterable<Delivery>;

/** Only one pass reports the bad records. With `quietly`, this is another. */
export function readingFor({ guess, examination }: Plan, quietly: boolean, change?: Partial<Examination>): ReadState {
  return readingOf({ ...examination, ...change }, quietly && guess.onError ? { ...guess, onError() {} } : guess);
}

/** Tells, step by step, when an output of one table has all the rows that its limit allows. */
class RowQuota {
  #left: number;

  constructor({ shaping: { limit }, hasOneTable }: Plan, written: Map<string, number>) {
    const [count = 0] = written.values();
    this.#left = limit === undefined || !hasOneTable ? Infinity : limit - count;
  }

  get isMet(): boolean {
    return this.#left <= 0;
  }

  /** Whether the step is to be dealt with. A fault after the last row is none of the output's. */
  admits(step: Step): boolean {
    if (step.kind === "fault") return !this.isMet;
    this.#left -= step.to - step.from;
    return true;
  }
}

/** Gives the rows of one input to the measurers. The function that it returns gives the tables as measured by then. */
export async function measure(
  source: Source,
  plan: Plan,
  { measurers, written }: Measuring,
  part?: Extras["part"],
): Promise<() => Map<string, OutTable>> {
  const { shaping, examination: { options } } = plan;
  // Every part must come to the same widths, so each measures the whole file.
  const top = { offset: 0, line: 1, column: 1, end: undefined, partial: false, ...part?.whole };
  const reading = readingFor(plan, true, {
    options: { ...options, resume: options.resume && { ...options.resume, ...top } },
  });
  const converter = new Converter(reading.decoder, shaping);
  const quota = new RowQuota(plan, written);
  converter.measurers = measurers;
  converter.written = written;
  for await (const { steps } of new Scan(source, { ...reading.plan, pool: undefined }, converter)) {
    for (const step of steps) if (quota.admits(step)) reading.pass(step);
    if (quota.isMet && reading.tableTracker.tables.size > 0) break;
  }
  return () => {
    const { writer } = converter;
    const measured = new Map<string, OutTable>();
    for (const { table: read } of reading.tableTracker.tables.values()) {
      const { table } = targetOf(read, shaping, writer, () => {});
      const measurer = measurers.get(table.key) ?? writer.measurer!(table);
      if (measurer) measured.set(table.key, measurer.result());
    }
    return measured;
  };
}

/** The passes over one input that write its rows. */
export class Passes {
  readonly #plan: Plan;
  readonly #input: OpenInput;
  readonly #destination: Destination;
  #pass: number;
  /** Where the first pass goes on. */
  #resume?: Checkpoint;

  /** `place` is where an earlier run was in this input. */
  constructor(plan: Plan, input: OpenInput, destination: Destination, place?: Place) {
    this.#plan = plan;
    this.#input = input;
    this.#destination = destination;
    this.#pass = place?.pass ?? 0;
    this.#resume = place?.resume;
  }

  run(): AsyncGenerator<Delivery> {
    const { sorted, merged } = this.#plan;
    if (merged) return inLineOrder(this.#plan, this.#input, this.#destination);
    return sorted ? this.#sort(sorted) : this.#convert();
  }

  #reading(quietly: boolean): ReadState {
    const resume = this.#resume;
    return readingFor(this.#plan, quietly, resume && { options: { ...this.#plan.examination.options, resume } });
  }

  /** The results for the input, up to the quota. */
  async *#results(reading: ReadState, quota: RowQuota): AsyncGenerator<Converted> {
    const { assembly, extras, written } = this.#destination;
    const { peekable, from } = this.#input;
    const source = this.#resume ? from!(this.#resume.offset) : peekable.open();
    const converter = new Converter(reading.decoder, this.#plan.shaping);
    converter.written = written;
    if (this.#plan.shaping.joining || this.#onlyTable(reading)) {
      converter.outputFile = () =>
        assembly.takesRowsAsTheyAre && !this.#plan.sorted ? extras.outputFile?.() : undefined;
    }
    this.#resume = undefined;
    for await (const result of new Scan(source, reading.plan, converter)) {
      yield result;
      if (!quota.isMet || !assembly.hasTable) continue;
      const held = converter.flush();
      if (held) yield held;
      return;
    }
    reading.finish();
  }

  /** One pass. It deals with notes and faults, and gives each run to `take` with its encoded rows. */
  async *#read(reading: ReadState, take: Take): AsyncGenerator<Delivery> {
    const { assembly, extras, written } = this.#destination;
    const quota = new RowQuota(this.#plan, written);
    for await (const { steps, cuts, output, notes, mark } of this.#results(reading, quota)) {
      this.#input.teller.tellAll(notes);
      for (const [index, step] of steps.entries()) {
        if (index === mark?.steps) yield* this.#record(mark, reading.plan);
        if (!quota.admits(step)) continue;
        if (step.kind === "fault" && (step.fatal || !reading.options.onError)) yield* assembly.drain();
        reading.pass(step);
        if (step.kind === "run") yield* take(step, output.subarray(cuts[index - 1] ?? 0, cuts[index]));
      }
      yield* assembly.drain();
      await extras.afterBatch?.();
      if (steps.length === mark?.steps) yield* this.#record(mark, reading.plan);
    }
  }

  async *#record(mark: Mark, plan: ScanPlan): AsyncGenerator<Delivery> {
    const { assembly, extras: { journal } } = this.#destination;
    const resume = journal?.isDue && assembly.hasTable && checkpointOf(mark, plan);
    if (resume) yield* recordPlace(this.#destination, { input: this.#input.index, pass: this.#pass, resume });
  }

  /** The table that all rows are of, where the schema tells. It gets its header even if the input has no rows. */
  #onlyTable({ format, options: { schema, table } }: ReadState): NamedTable | undefined {
    if (!schema || format.tables === "sections" || this.#plan.shaping.tagged) return undefined;
    if (isDatabase(schema)) return schema.tables.find(({ key, name }) => [undefined, key, name].includes(table));
    const name = table ?? schema.name ?? "data";
    return { ...schema, key: name, name };
  }

  async *#convert(): AsyncGenerator<Delivery> {
    const { assembly, extras: { part } } = this.#destination;
    const reading = this.#reading(false);
    if (this.#plan.shaping.joining) return yield* this.#read(reading, (_run, rows) => assembly.append(rows));
    const only = this.#onlyTable(reading);
    const isLaterPart = !!part?.offset && !assembly.isSealed;
    yield* this.#read(reading, function* (run, rows) {
      if (run.opens && reading.format.tables === "sections") assembly.leave();
      const table = only ?? reading.bindingOf(run)?.table;
      if (!table) return;
      yield* assembly.enter(table, isLaterPart && !run.opens);
      yield* assembly.append(rows);
    });
    if (only) yield* assembly.enter(only, isLaterPart);
  }

  async *#sort(tables: readonly NamedTable[]): AsyncGenerator<Delivery> {
    const { assembly, extras: { journal }, written } = this.#destination;
    // A journal cannot keep rows that are held, so each table then has a pass of its own.
    const budget = journal ? undefined : limitsOf(this.#plan.guess).maxBufferBytes;
    const sorter = new TableSorter(tables.slice(this.#pass), budget);
    for (; sorter.current; this.#pass++) {
      const { current } = sorter;
      const reading = this.#reading(this.#pass > 0);
      if (!this.#resume) written.clear();
      yield* assembly.enter(current);
      yield* this.#read(reading, function* (run, rows) {
        const table = reading.bindingOf(run)?.table;
        if (table?.key === current.key) yield* assembly.append(rows);
        else if (table) sorter.hold(table, rows);
      });
      for (const [table, rows] of sorter.finishPass()) {
        yield* assembly.enter(table);
        yield* assembly.append(rows);
      }
    }
  }
}

/** Delivers all that lies before a place, and saves the place in the journal. */
export async function* recordPlace(
  { assembly, extras, written }: Destination,
  where: Pick<Place, "input" | "pass" | "resume">,
): AsyncGenerator<Delivery> {
  yield* assembly.drain();
  await extras.afterBatch?.();
  const place: Place = { ...where, assembly: assembly.state(), written: new Map(written) };
  extras.journal!.set(PLACE, place);
  extras.journal!.save();
}
