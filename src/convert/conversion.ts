import { limitsOf } from "../base/limits.ts";
import { NoteTeller } from "../base/notes.ts";
import type { Run } from "../batch/cell_batch.ts";
import { type Examination, type RESTART, withGuesses } from "../infer/examine.ts";
import { readingOf } from "../infer/open.ts";
import { PeekableSource } from "../io/peekable_source.ts";
import type { Source } from "../io/source.ts";
import type { ReadState } from "../read/read_state.ts";
import { Scan } from "../read/scan.ts";
import { isDatabase, type NamedTable } from "../schema/types.ts";
import type { OutTable } from "../text/table_writer.ts";
import type { Measurer } from "../write/write_format.ts";
import { Assembly, type Delivery } from "./assembly.ts";
import { Converter } from "./converter.ts";
import type { Job, Part } from "./options.ts";
import { type Extras, type Plan, Planner } from "./plan.ts";
import { TableSorter } from "./table_sorter.ts";
import { targetOf } from "./target.ts";

/** One planned conversion: its passes over the input, and the order of what they give. */
class Conversion {
  readonly #plan: Plan;
  readonly #part?: Part;
  readonly #teller: NoteTeller;
  readonly #assembly: Assembly;

  constructor(plan: Plan, extras: Extras, teller: NoteTeller) {
    this.#plan = plan;
    this.#part = extras.part;
    this.#teller = teller;
    this.#assembly = new Assembly(plan.shaping, extras, this.#followsRows(), (text) => teller.tell(text));
  }

  /** `whole` is the file that a part is cut from. */
  async *run(input: PeekableSource, whole?: Source): AsyncGenerator<Delivery> {
    const { sorted, measures, guess } = this.#plan;
    if (measures) await this.#measure(whole ?? input.open());
    if (sorted) yield* this.#sort(input, new TableSorter(sorted, limitsOf(guess).maxBufferBytes));
    else yield* this.#convert(input.open());
    yield* this.#assembly.end();
  }

  /** Whether earlier parts have rows of a table that is converted. */
  #followsRows(): boolean {
    const part = this.#part;
    if (!part) return false;
    const { required } = this.#reading().decoder.binder;
    const isWanted = (name: string | null) => name === null || required.length === 0 || required.includes(name);
    return part.firstRows.some(([name, offset]) => isWanted(name) && offset < part.offset);
  }

  /** Only one pass reports the bad records. With `quietly`, this is another. */
  #reading(quietly: boolean = false, examination: Examination = this.#plan.examination): ReadState {
    const { guess } = this.#plan;
    return readingOf(examination, quietly && guess.onError ? { ...guess, onError() {} } : guess);
  }

  async #measure(source: Source): Promise<void> {
    const { shaping, examination } = this.#plan;
    const { options } = examination;
    // Every part must come to the same widths, so each measures the whole file.
    const top = { offset: 0, line: 1, column: 1, end: undefined, partial: false, ...this.#part?.whole };
    const resume = options.resume && { ...options.resume, ...top };
    const reading = this.#reading(true, { ...examination, options: { ...options, resume } });
    const converter = new Converter(reading.decoder, shaping);
    const measurers = new Map<string, Measurer | undefined>();
    converter.measurers = measurers;
    for await (const { steps } of new Scan(source, { ...reading.plan, pool: undefined }, converter)) {
      for (const step of steps) reading.pass(step);
    }
    const { writer } = converter;
    const measured = new Map<string, OutTable>();
    for (const [key, { table }] of reading.tableTracker.tables) {
      const measurer = measurers.get(key) ?? writer.measurer!(targetOf(table, shaping, writer, () => {}).table);
      if (measurer) measured.set(key, measurer.result());
    }
    shaping.measured = measured;
  }

  /** One pass. It deals with notes and faults, and gives each run to `take` with its encoded rows. */
  async *#pass(
    source: Source,
    reading: ReadState,
    take: (run: Run, rows: Uint8Array) => Iterable<Delivery>,
  ): AsyncGenerator<Delivery> {
    const converter = new Converter(reading.decoder, this.#plan.shaping);
    for await (const { steps, cuts, output, notes } of new Scan(source, reading.plan, converter)) {
      this.#teller.tellAll(notes);
      for (const [index, step] of steps.entries()) {
        if (step.kind === "fault" && (step.fatal || !reading.options.onError)) yield* this.#assembly.drain();
        reading.pass(step);
        if (step.kind === "run") yield* take(step, output.subarray(cuts[index - 1] ?? 0, cuts[index]));
      }
      yield* this.#assembly.drain();
    }
    reading.finish();
  }

  /** The table that all rows are of, where the schema tells. It gets its header even if the input has no rows. */
  #onlyTable({ format, options: { schema, table } }: ReadState): NamedTable | undefined {
    if (!schema || format.tables === "sections" || this.#plan.shaping.tagged) return undefined;
    if (isDatabase(schema)) return schema.tables.find(({ key, name }) => [undefined, key, name].includes(table));
    const name = table ?? schema.name ?? "data";
    return { ...schema, key: name, name };
  }

  async *#convert(source: Source): AsyncGenerator<Delivery> {
    const assembly = this.#assembly;
    const reading = this.#reading();
    const only = this.#onlyTable(reading);
    const isLaterPart = !!this.#part?.offset;
    yield* this.#pass(source, reading, function* (run, rows) {
      if (run.opens && reading.format.tables === "sections") assembly.leave();
      const table = only ?? reading.bindingOf(run)?.table;
      if (!table) return;
      yield* assembly.enter(table, isLaterPart && !run.opens);
      yield* assembly.append(rows);
    });
    if (only) yield* assembly.enter(only, isLaterPart);
  }

  async *#sort(input: PeekableSource, sorter: TableSorter): AsyncGenerator<Delivery> {
    const assembly = this.#assembly;
    for (let isRepeat = false; sorter.current; isRepeat = true) {
      const { current } = sorter;
      const reading = this.#reading(isRepeat);
      yield* assembly.enter(current);
      yield* this.#pass(input.open(), reading, function* (run, rows) {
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

/** Converts one input. `whole` is the file that a part is cut from. Only an `undoable` one ever yields `RESTART`. */
export async function* conversion(
  source: Source,
  job: Job,
  extras: Extras = {},
  whole?: Source,
): AsyncGenerator<Delivery | typeof RESTART> {
  const input = new PeekableSource(source, job.guess.signal);
  const planner = new Planner(job, extras);

  async function* attempt(examination: Examination): AsyncGenerator<Delivery> {
    const plan = await planner.plan(input, examination);
    const teller = new NoteTeller(job.onNote);
    const takenNames = new Set(extras.takenNames);
    for (const note of [...plan.examination.notes, ...plan.examination.typeNotes]) teller.tell(note);
    yield* new Conversion(plan, { ...extras, takenNames }, teller).run(input, whole);
    for (const name of takenNames) extras.takenNames?.add(name);
  }

  try {
    yield* withGuesses(input, planner.guess, await planner.needs(input), attempt);
  } finally {
    input.close();
  }
}
