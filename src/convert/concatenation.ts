import { NoteTeller } from "../base/notes.ts";
import { TableError } from "../base/table_error.ts";
import { showAll } from "../base/wording.ts";
import { formatOf } from "../formats/registry.ts";
import { type Examination, examine } from "../infer/examine.ts";
import { checkTypedColumns, chooserOf } from "../infer/table_schema.ts";
import { PeekableSource } from "../io/peekable_source.ts";
import { canReadTwice } from "../io/source.ts";
import { severalTables } from "../read/table_tracker.ts";
import { isDatabase, type TableSchema } from "../schema/types.ts";
import type { OutTable } from "../text/table_writer.ts";
import { Assembly, type Delivery } from "./assembly.ts";
import { ColumnUnion, type Contribution } from "./column_union.ts";
import type { ConvertInput } from "./conversion.ts";
import { remembered, surveyLogOf } from "./journal.ts";
import { measure, Passes, PLACE, type Place, recordPlace } from "./passes.ts";
import { type Extras, type Plan, Planner } from "./plan.ts";

/** One of the inputs that become one table. */
export interface JoinedInput extends ConvertInput {
  name: string;
  /** The error, naming this input. */
  explain(error: unknown): unknown;
}

/** What is asked of the inputs together. */
export interface JoinOptions {
  sourceColumn?: string;
  /** The table's name, unless an option or the schema has one. */
  name?: string;
  onNote?(note: string): void;
}

/** What is kept of an input between its survey and its conversion. */
interface Examined extends Contribution {
  examination: Examination;
}

interface Member extends Examined {
  input: JoinedInput;
  index: number;
}

function onlyTable({ schema }: Examination, chosen?: string): TableSchema | undefined {
  if (!isDatabase(schema)) return schema;
  const tables = schema.tables.filter(({ key, name }) => [undefined, key, name].includes(chosen));
  if (tables.length === 1) return tables[0];
  throw new TableError({ code: "unknown-name", reason: severalTables(schema.tables.map(({ key }) => key)) });
}

/** Surveys each input, and then converts one after the other. Only the input at hand is open, or a stream. */
class Concatenation {
  readonly #inputs: readonly JoinedInput[];
  readonly #options: JoinOptions;
  readonly #extras: Extras;
  readonly #teller: NoteTeller;
  /** The inputs that can be read only once. Their starts are held. */
  readonly #streams = new Map<JoinedInput, PeekableSource>();

  constructor(inputs: readonly JoinedInput[], options: JoinOptions, extras: Extras) {
    this.#inputs = inputs;
    this.#options = options;
    this.#extras = { ...extras, isJoined: true, hasLabel: options.sourceColumn !== undefined };
    this.#teller = new NoteTeller(options.onNote);
    for (const input of inputs) {
      if (!canReadTwice(input.source)) {
        this.#streams.set(input, new PeekableSource(input.source, input.job.guess.signal));
      }
    }
  }

  async *run(): AsyncGenerator<Delivery> {
    const members = await this.#examineAll();
    const union = this.#unionOf(members);
    const { journal } = this.#extras;
    const first = await this.#on(members[0].input, (peekable) => this.#plan(members[0], union, peekable));
    const measured = first.measures
      ? await remembered(journal, "measured", () => this.#measure(members, union))
      : undefined;
    const place = journal?.get<Place>(PLACE);
    const shaping = { ...first.shaping, measured };
    const start = { hasRows: false, state: place?.assembly };
    const assembly = new Assembly(shaping, this.#extras, start, (text) => this.#teller.tell(text));
    const destination = { assembly, extras: this.#extras, written: new Map(place?.written) };
    yield* assembly.enter({ ...first.examination.schema as TableSchema, key: union.name, name: union.name });
    for (const member of members) {
      const { input, index } = member;
      if (place && index < place.input) continue;
      if (destination.written.get(union.name)! >= shaping.limit!) break;
      const peekable = this.#open(input);
      try {
        const plan = await this.#plan(member, union, peekable);
        plan.shaping.measured = measured;
        const open = { index, peekable, from: input.from, teller: new NoteTeller(input.job.onNote) };
        yield* new Passes(plan, open, destination, index === place?.input ? place : undefined).run();
      } catch (error) {
        throw input.explain(error);
      } finally {
        peekable.close();
      }
      if (journal?.isDue) yield* recordPlace(destination, { input: index + 1, pass: 0 });
    }
    yield* assembly.end();
  }

  async schema(): Promise<TableSchema> {
    const union = this.#unionOf(await this.#examineAll());
    const { respelled } = union;
    if (respelled.length) {
      this.#teller.tell(
        `the inputs spell ${showAll(respelled)} in several ways, and the schema has only the usual one`,
      );
    }
    return { name: union.name, fields: union.schemaFields };
  }

  close(): void {
    for (const peekable of this.#streams.values()) peekable.close();
  }

  #open(input: JoinedInput): PeekableSource {
    return this.#streams.get(input) ?? new PeekableSource(input.source, input.job.guess.signal);
  }

  async #on<Result>(input: JoinedInput, work: (peekable: PeekableSource) => Promise<Result>): Promise<Result> {
    const peekable = this.#open(input);
    try {
      return await work(peekable);
    } catch (error) {
      throw input.explain(error);
    } finally {
      if (!this.#streams.has(input)) peekable.close();
    }
  }

  async #examineAll(): Promise<Member[]> {
    const members: Member[] = [];
    for (const [index, input] of this.#inputs.entries()) {
      const examine = () => this.#on(input, (peekable) => this.#examine(input, index, peekable));
      const examined = await remembered(this.#extras.journal, `examination ${index}`, examine);
      if (!examined) {
        input.job.onNote?.("it is empty, and adds no rows");
        continue;
      }
      for (const note of [...examined.examination.notes, ...examined.examination.typeNotes]) input.job.onNote?.(note);
      members.push({ ...examined, input, index });
    }
    if (members.length === 0) throw new TableError({ code: "missing-column", reason: "no input has any columns" });
    return members;
  }

  /** It is false for an input without columns. */
  async #examine(input: JoinedInput, index: number, peekable: PeekableSource): Promise<Examined | false> {
    if ((await peekable.peek(1)).bytes.length === 0) return false;
    const { journal } = this.#extras;
    const { guess } = input.job;
    const needs = await new Planner(input.job, this.#extras).needs(peekable);
    // A column whose type is chosen need not be in every input.
    const found = await examine(peekable, guess.schema ? guess : { ...guess, types: undefined }, {
      types: () => "always",
      showsNullable: true,
      evidence: true,
      choose: chooserOf(guess.types, needs.choose),
      log: journal && surveyLogOf(journal, index, input.from!),
    });
    const table = onlyTable(found, guess.table);
    if (!table?.fields.length) return false;
    const survey = found.tables.get(table.name) ?? found.tables.get(undefined);
    const { cells } = formatOf(found.format).reading;
    const blanks = new Map<string, string[]>();
    for (const [key, { shapes, nullWords, quotedBlanks }] of survey?.columns ?? []) {
      const isBlank = cells !== "declared" && shapes.size === 0 && (cells === "plain" || quotedBlanks === 0);
      if (isBlank) blanks.set(key, [...nullWords]);
    }
    const examination = { ...found, tables: new Map(), failure: undefined };
    return { examination, name: input.name, table, blanks, format: found.format };
  }

  #unionOf(members: Member[]): ColumnUnion {
    const { guess } = members[0].input.job;
    const { sourceColumn } = this.#options;
    const name = guess.table ?? (guess.schema && members[0].table.name) ?? this.#options.name ?? "data";
    const union = new ColumnUnion(members, { name, sourceColumn, known: guess });
    checkTypedColumns(guess.types, { fields: union.fields });
    for (const note of union.notes()) this.#teller.tell(note);
    return union;
  }

  async #plan(member: Member, union: ColumnUnion, peekable: PeekableSource): Promise<Plan> {
    const { job } = member.input;
    const { table, joining } = union.bind(member);
    const { schema } = member.examination;
    const examination = { ...member.examination, schema: job.guess.schema ? schema : table };
    const plan = await new Planner(job, this.#extras).plan(peekable, examination, { fields: union.fields });
    return { ...plan, hasOneTable: true, shaping: { ...plan.shaping, from: union.format, joining } };
  }

  async #measure(members: Member[], union: ColumnUnion): Promise<Map<string, OutTable>> {
    const measuring = { measurers: new Map(), written: new Map() };
    let result: () => Map<string, OutTable>;
    for (const member of members) {
      result = await this.#on(
        member.input,
        async (peekable) => measure(peekable.open(), await this.#plan(member, union, peekable), measuring),
      );
    }
    return result!();
  }
}

/** Converts several inputs into one table. */
export async function* concatenation(
  inputs: readonly JoinedInput[],
  options: JoinOptions,
  extras: Extras = {},
): AsyncGenerator<Delivery> {
  const work = new Concatenation(inputs, options, extras);
  try {
    yield* work.run();
  } finally {
    work.close();
  }
}

/** The columns that the inputs have together. */
export async function joinedSchema(inputs: readonly JoinedInput[], options: JoinOptions): Promise<TableSchema> {
  const work = new Concatenation(inputs, options, {});
  try {
    return await work.schema();
  } finally {
    work.close();
  }
}
