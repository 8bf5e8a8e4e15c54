import type { Run } from "../batch/cell_batch.ts";
import { PIECE_BYTES } from "../base/limits.ts";
import { NoteTeller } from "../base/notes.ts";
import { Scan } from "../read/scan.ts";
import type { Source } from "../io/source.ts";
import { TableError } from "../base/table_error.ts";
import { show } from "../base/wording.ts";
import type { OutTable } from "../formats/format.ts";
import { Output } from "../write/output_writer.ts";
import { strictNames } from "../formats/tdb/names.ts";
import { readingOf } from "../infer/open.ts";
import { PeekableSource } from "../io/peekable_source.ts";
import type { ReadState } from "../read/read_state.ts";
import { isDatabase, type NamedTable } from "../schema/types.ts";
import { Converter } from "./converter.ts";
import type { Job } from "./options.ts";
import { type Extras, type Plan, planConversion } from "./plan.ts";
import { targetOf } from "./target.ts";

/** Bytes of output, valid until the next are asked for; or with `separate`, the name of the table that they start. */
export type Delivery = Uint8Array | { table: string };

/** Says that types taken from the start of the input did not hold. The caller is to start again, without haste. */
export class InferenceMismatch extends Error {}

/** The faults that no other guess could have avoided. */
const CERTAIN = ["quote", "bare-quote", "syntax", "limit"];

/** Puts the converted batches of one input in order, with what starts and ends each table. */
class Assembly {
  readonly #plan: Plan;
  readonly #extras: Extras;
  readonly #teller: NoteTeller;
  readonly #note = (text: string) => this.#teller.tell(text);
  readonly #tables = new Map<string, OutTable>();
  #converter!: Converter;
  #output?: Output;
  /** Whether the output has a row, after which each row starts with the writer's joint. */
  #hasRows = false;

  constructor(plan: Plan, extras: Extras, teller: NoteTeller) {
    this.#plan = plan;
    this.#extras = extras;
    this.#teller = teller;
  }

  async *run(input: PeekableSource, whole?: Source): AsyncGenerator<Delivery> {
    const { passes, measures } = this.#plan;
    const { part } = this.#extras;
    if (measures) { for (const table of passes) await this.#measure(whole ?? input.open(), table); }
    for (const table of passes) yield* this.#pass(input.open(), table);
    if (this.#plan.shaping.to === "tdb" && this.#tables.size === 0 && !part) {
      throw new TableError({ code: "missing-table", reason: "the input has no columns, and a Tdb table needs one" });
    }
    if (!this.#output && !this.#extras.separate) this.#openOutput();
    if (!part?.partial) this.#output?.close();
    yield* this.#drain();
  }

  #readingOf(table: string | undefined, wholeFile: boolean = false): ReadState {
    const { examination, guess } = this.#plan;
    const { resume } = examination.options;
    // Every part must come to the same widths, so each measures the whole file.
    const top = wholeFile && resume &&
      { ...resume, offset: 0, line: 1, column: 1, end: undefined, partial: false, ...this.#extras.part?.whole };
    const options = top ? { ...examination.options, resume: top } : examination.options;
    // Only the last pass reports records that belong to no table.
    const { onError } = guess;
    const isLast = table === this.#plan.passes.at(-1);
    const report = onError &&
      (wholeFile ? () => {} : isLast ? onError : (error: TableError) => error.table === undefined || onError(error));
    return readingOf({ ...examination, options }, {
      ...guess,
      table,
      onError: report,
      ...wholeFile && { pool: undefined },
    });
  }

  async #measure(source: Source, table?: string): Promise<void> {
    const { shaping } = this.#plan;
    const reading = this.#readingOf(table, true);
    const converter = new Converter(reading.decoder, shaping);
    for await (const { steps } of new Scan(source, reading.plan, converter)) {
      for (const step of steps) reading.pass(step, 0);
    }
    for (const [key, { table }] of reading.tableTracker.tables) {
      const measurer = converter.measurers.get(key) ??
        converter.writer.measurer!(targetOf(table, shaping, converter.writer, () => {}).table);
      if (measurer) (shaping.measured ??= new Map()).set(key, measurer.result());
    }
  }

  async *#pass(source: Source, only?: string): AsyncGenerator<Delivery> {
    const { shaping, examination: { schema } } = this.#plan;
    const reading = this.#readingOf(only);
    const { part } = this.#extras;
    const converter = this.#converter = new Converter(reading.decoder, shaping);
    const isWanted = ([name]: [string | null, number]) =>
      name === null || !reading.decoder.binder.required.length || reading.decoder.binder.required.includes(name);
    this.#hasRows ||= !!part?.firstRows.some((first) => isWanted(first) && first[1] < part.offset);
    // Without a definition in the input, a table that has no rows still gets its header.
    const known = shaping.from !== "tdb" && !shaping.tagged && schema &&
      (isDatabase(schema)
        ? schema.tables.find(({ key, name }) => only === undefined || key === only || name === only)
        : { ...schema, key: only ?? schema.name ?? "data", name: only ?? schema.name ?? "data" });
    let pending = known || undefined;
    for await (const { steps, cuts, output: bytes, notes, lineShift } of new Scan(source, reading.plan, converter)) {
      this.#teller.tellAll(notes, lineShift);
      for (let index = 0; index < steps.length; index++) {
        const step = steps[index];
        if (step.kind === "fault") {
          if (step.fatal || !reading.options.onError) yield* this.#drain();
          reading.pass(step, lineShift);
          continue;
        }
        reading.pass(step, lineShift);
        if (step.opens && shaping.from === "tdb") this.#output?.leave();
        const table = known || reading.bindingOf(step)?.table;
        if (!table) continue;
        yield* this.#enter(table, this.#continues(step));
        pending = undefined;
        if (!step.at) yield* this.#append(bytes.subarray(cuts[index - 1] ?? 0, cuts[index]));
      }
      yield* this.#drain();
    }
    reading.finish();
    if (pending) yield* this.#enter(pending, !!part?.offset);
  }

  /** Whether an earlier part has started this run's table. */
  #continues(run: Run): boolean {
    return !!this.#extras.part?.offset && !run.opens;
  }

  #openOutput(): Output {
    const { shaping: { to, tagged, write } } = this.#plan;
    return this.#output = new Output(
      this.#converter.writer,
      tagged || to === "tdb",
      write.encoding,
      !!this.#extras.part?.offset,
    );
  }

  *#enter(read: NamedTable, continues: boolean): Generator<Delivery> {
    let table = this.#tables.get(read.key);
    if (!table) {
      this.#tables.set(
        read.key,
        table = this.#uniquelyNamed(targetOf(read, this.#plan.shaping, this.#converter.writer, this.#note).table),
      );
      if (this.#extras.separate) {
        this.#output?.close();
        yield* this.#drain();
        this.#output = undefined;
        this.#hasRows = false;
        yield { table: read.name };
      }
    }
    (this.#output ?? this.#openOutput()).enter(table, continues);
  }

  #uniquelyNamed(table: OutTable): OutTable {
    if (this.#plan.shaping.to !== "tdb" || this.#extras.separate) return table;
    const taken = this.#extras.takenNames ??= new Set();
    let { name } = table;
    for (let number = 2; taken.has(name); number++) {
      name = `${strictNames([table.name], () => "data")[0].slice(0, 26)}_${number}`;
    }
    taken.add(name);
    if (name !== table.name) {
      this.#note(`the output has a table ${show(table.name)} already, so this one is ${show(name)}`);
    }
    return { ...table, name };
  }

  *#append(rows: Uint8Array): Generator<Delivery> {
    const output = this.#output!;
    if (!this.#hasRows) rows = rows.subarray(this.#converter.writer.joint?.length ?? 0);
    this.#hasRows = true;
    if (rows.length < PIECE_BYTES / 4) return output.buffer.append(rows);
    yield* this.#drain();
    yield output.encode(rows);
  }

  *#drain(): Generator<Delivery> {
    this.#converter.takeNotes().forEach(this.#note);
    if (this.#output?.buffer.length) yield this.#output.drain();
  }
}

/** Converts one input. `whole` is the file that a part is cut from. */
export async function* conversion(
  source: Source,
  job: Job,
  extras: Extras = {},
  whole?: Source,
): AsyncGenerator<Delivery> {
  const input = new PeekableSource(source, job.guess.signal);
  const teller = new NoteTeller(job.onNote);
  let isHasty = false;
  try {
    const plan = await planConversion(input, job, extras);
    const { notes, typeNotes, partial } = plan.examination;
    isHasty = partial && input.canReadTwice;
    for (const note of [...notes, ...typeNotes]) teller.tell(note);
    yield* new Assembly(plan, { ...extras }, teller).run(input, whole);
  } catch (error) {
    throw isHasty && error instanceof TableError && !CERTAIN.includes(error.code) ? new InferenceMismatch() : error;
  } finally {
    input.close();
  }
}
