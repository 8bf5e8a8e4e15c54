import { limitsOf } from "../base/limits.ts";
import { foldName } from "../base/names.ts";
import { TableError } from "../base/table_error.ts";
import { formatOf } from "../formats/registry.ts";
import type { Examination, Needs } from "../infer/examine.ts";
import { guessForm } from "../infer/form.ts";
import { type GuessOptions, TYPE_NAMES } from "../infer/options.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import type { OutputFile } from "../read/scan.ts";
import { severalTables } from "../read/table_tracker.ts";
import {
  hasPositions,
  isDatabase,
  mapTables,
  type NamedTable,
  type Schema,
  type TableSchema,
  tablesOf,
} from "../schema/types.ts";
import { keepingEveryDigit } from "../types/every_digit.ts";
import type { FieldDefinition, FieldSpec } from "../types/field.ts";
import { hasBinaryLayout } from "../types/placement.ts";
import { leavesOf, typeOf } from "../types/registry.ts";
import type { Journal } from "./journal.ts";
import type { Job, Part } from "./options.ts";
import { LINE_PICK } from "./projection.ts";
import { type Existing, keepingDigitsUnlessGuessed, outTableFor } from "./selection.ts";
import { fittedNames, keepsSpelling, type Shaping } from "./target.ts";

/** What only the command line asks of a conversion. */
export interface Extras {
  /** The output can be thrown away, so the types may come from the start of the input. */
  undoable?: boolean;
  /** Each table becomes an output of its own. */
  separate?: boolean;
  /** The names of the tables that the output has already. New ones are added. */
  takenNames?: Set<string>;
  part?: Part;
  /** Set where the rows are added to a file. The output schema has its columns. */
  existing?: Existing;
  /** The names of the tables in a file that is edited. One that replaces such a table is not renamed. */
  oldTables?: string[];
  /** Whether the input is one of several whose columns have been joined. */
  isJoined?: boolean;
  /** Whether a column with the input's name is added. */
  hasLabel?: boolean;
  /** Keeps the progress, so that another process can go on. */
  journal?: Journal;
  /** The output, where workers may write their rows into it themselves. */
  outputFile?(): OutputFile | undefined;
  /** Called when a batch's rows are delivered and its bad records reported. */
  afterBatch?(): void | Promise<void>;
}

/** A conversion, ready to run. */
export interface Plan {
  examination: Examination;
  guess: GuessOptions;
  shaping: Shaping;
  /** Set where the input's tables are mixed and the output has them apart: the tables, in the output's order. */
  sorted?: readonly NamedTable[];
  /** Set where tables with line numbers become record types: their names in the input. */
  merged?: readonly string[];
  /** Whether all rows are known to be of one table. */
  hasOneTable: boolean;
  /** Whether the rows must be measured first. */
  measures: boolean;
}

/** Under a limit of this many rows, the types come from the start of the input. */
const FEW_ROWS = 1000;

export function mapFields(schema: Schema, change: (field: FieldSpec) => FieldSpec): Schema {
  return mapTables(schema, (table) => ({ ...table, fields: table.fields.map(change) }));
}

/** For a column of numbers. Most files have decimals and large integers as plain ones, so old rows do not tell of them. */
function isMoreExact(guessed: FieldDefinition, old: FieldDefinition): boolean {
  const [given, wanted] = [guessed, old].map((field) => typeOf(field).logical);
  return given === "decimal128" || (given === "int64" && wanted === "float64");
}

/** The output schema's types decide those of the columns that feed them. */
function chooserFor({ to, write: { schema }, choice }: Job, existing?: Existing): Needs["choose"] {
  if (!schema || (choice.select && !existing) || existing?.isNameless) return undefined;
  const selected = choice.select?.flatMap((entry) => entry.includes("=") ? [entry.split("=") as [string, string]] : []);
  const newNames = new Map([...selected ?? [], ...choice.rename ?? []]);
  return (table, given, guess) => {
    const column = newNames.get(given) ?? given;
    const own = outTableFor(schema, { name: table })?.fields ?? [];
    const fields: FieldSpec[] = [...own, ...leavesOf(own)];
    const [fitted] = existing ? fittedNames(to, [{ key: column, name: column, type: "str", nullable: true }]) : [];
    const field = fields.find(({ key }) => key === column) ??
      fields.find(({ name }) => foldName(name) === foldName(column) || name === fitted);
    if (!field || existing?.untyped.includes(field.key)) return undefined;
    const guessed = existing && typeOf(field).isNumeric && guess?.();
    if (guessed && isMoreExact(guessed, field)) return guessed.type;
    if (field.wide) return "bigint";
    // What cannot be chosen by its name alone is read as text, and cast.
    return TYPE_NAMES.includes(field.type) && !field.timeZone ? field.type : "str";
  };
}

/** The decisions of a conversion: those before the input is examined, and those after. */
export class Planner {
  readonly guess: GuessOptions;
  readonly #job: Job;
  readonly #extras: Extras;
  /** Whether the output's fields have positions, and need not be sized from the data. */
  readonly #isPlaced: boolean;
  readonly #dropsNullWords: boolean;

  constructor(job: Job, extras: Extras) {
    const { part } = extras;
    const { guess, choice: { select, exclude }, write } = job;
    this.#job = job;
    this.#extras = extras;
    this.guess = part
      ? {
        ...guess,
        resume: part,
        schema: guess.schema ?? part.schema ?? part.inferred,
        table: guess.table ?? part.table,
      }
      : guess;
    const layout = write.schema ?? (select || exclude || extras.hasLabel ? undefined : this.guess.schema);
    // Binary records are written only where the output's own schema asks for them.
    const isPlaced = (table: TableSchema) => hasBinaryLayout(table) ? !!write.schema : hasPositions(table);
    this.#isPlaced = !!layout && tablesOf(layout).every(isPlaced);
    this.#dropsNullWords = !!(guess.nullValues ?? part?.nullValues);
  }

  /** What must be found out about the input. */
  async needs(input: PeekableSource): Promise<Needs> {
    const { undoable, separate, part } = this.#extras;
    const mayMerge = await this.#mayMerge(input);
    const { schema, table } = this.guess;
    const { tables, cells } = this.#job.to.writing;
    if (this.#sizesColumns) await input.hold(limitsOf(this.guess), "the columns are sized from the data");
    const mayHaveSeveral = !part && !separate && !schema && table === undefined;
    // An output of one table is refused before it starts, unless it can be undone.
    const refusesEarly = tables !== "sections" && input.canReadTwice && !undoable;
    return {
      types: (from) => this.#passesText(from.name) ? "text" : "inferred",
      tables: (mayHaveSeveral && (tables === "tagged" || refusesEarly)) || mayMerge,
      haste: mayMerge ? undefined : this.#haste,
      showsNullable: cells === "declared",
      choose: chooserFor(this.#job, this.#extras.existing),
      select: this.#job.choice.select,
    };
  }

  /** `joined` has the columns of all inputs, where several become one table. */
  async plan(input: PeekableSource, found: Examination, joined?: Schema): Promise<Plan> {
    const { guess } = this;
    const { separate, part, existing, journal } = this.#extras;
    const { to: { name: to, writing }, choice, limit, write: { schema: givenOut, ...write } } = this.#job;
    const outSchema = givenOut && mapFields(givenOut, keepingEveryDigit);
    const from = formatOf(found.format).reading;
    const loosened = this.#schemaOf(found);
    const schema = loosened && mapFields(loosened, keepingDigitsUnlessGuessed);
    const keepsText = keepsSpelling({ from: from.name, to, outSchema }) && !this.#asksForTypes;
    const examination = { ...found, schema, typeNotes: keepsText ? [] : found.typeNotes };
    const keys = schema
      ? tablesOf(schema).map((table) => (table as NamedTable).key)
      : [...found.tables.keys()] as string[];
    const several = guess.table === undefined && (keys.length > 1 || (!schema && !!part?.several));
    const tagged = !separate && this.#tagsRows(several, schema);
    const keepsApart = (writing.tables === "sections" && !existing) || !!separate;
    if (several && !tagged && !keepsApart) throw new TableError({ code: "unknown-name", reason: severalTables(keys) });
    const sorts = several && keepsApart && from.tables !== "sections";
    if (sorts && part) {
      throw new TypeError("a part cannot be sorted into tables; convert it to jsonl, or one table at a time");
    }
    if (sorts) await input.hold(limitsOf(guess), "sorting the rows into tables may take several passes");
    const measures = this.#sizesColumns || !!writing.needsMeasuring?.(outSchema ?? joined ?? schema);
    if (measures) await input.hold(limitsOf(guess), "the columns are measured before they are written");
    const numbersLines = sorts && from.tables === "matched" && !outSchema;
    const merged = tagged && from.tables === "sections" ? this.#numberedTables(found) : undefined;
    const shaping: Shaping = {
      ...choice,
      from: from.name,
      to,
      write,
      outSchema,
      limit,
      existing,
      oldTables: this.#extras.oldTables,
      tagged,
      numbersLines,
      followsLines: !!merged,
      dropsNullWords: this.#dropsNullWords,
      // The keys that must be unique are known only to the process that has read them.
      marks: !!journal && !tablesOf(schema).some(({ unique }) => unique),
    };
    const hasOneTable = guess.table !== undefined || from.tables === "one" || !(tagged || keepsApart) ||
      (!!schema && !isDatabase(schema));
    const sorted = sorts && isDatabase(schema) ? schema.tables : undefined;
    return { examination, guess, shaping, sorted, merged, hasOneTable, measures };
  }

  get #haste(): Needs["haste"] {
    const { undoable, part } = this.#extras;
    if (undoable && !this.guess.onError && !this.#sizesColumns) return "undoable";
    // A chosen table may lie anywhere.
    const isFew = this.#job.limit !== undefined && this.#job.limit <= FEW_ROWS && this.guess.table === undefined;
    return isFew && !part && this.#job.to.writing.tables !== "sections" && !this.#extras.separate
      ? "preview"
      : undefined;
  }

  /** Whether a whole input of tables may become record types, so that its tables must be known beforehand. */
  async #mayMerge(input: PeekableSource): Promise<boolean> {
    const { part, separate } = this.#extras;
    if (part || separate || this.guess.table !== undefined || !this.#tagsRows(false, this.guess.schema)) return false;
    const { reading } = formatOf((await guessForm(input, this.guess)).format);
    if (reading.tables !== "sections") return false;
    await input.hold(limitsOf(this.guess), "the tables may have to be merged by their line numbers");
    return true;
  }

  /** The tables' names, if they all have line numbers that the output has no field for. */
  #numberedTables({ tables }: Examination): string[] | undefined {
    const { name: column } = LINE_PICK.field;
    const layout = tablesOf(this.#job.write.schema ?? this.guess.schema);
    const isWritten = layout.some(({ fields }) => fields.some(({ key }) => key === column));
    if (this.#job.to.writing.tables !== "matched" || isWritten || tables.size === 0) return undefined;
    return [...tables.values()].every(({ layout }) => layout.names?.includes(column))
      ? [...tables.keys()] as string[]
      : undefined;
  }

  get #sizesColumns(): boolean {
    return this.#job.to.writing.placesFields && !this.#isPlaced;
  }

  get #asksForTypes(): boolean {
    const { decimals, decimalChar, excel } = this.#job.write;
    return decimals !== undefined || !!decimalChar || !!excel;
  }

  /** Whether cells go from input to output as they are, so that their types do not matter. */
  #passesText(from: string): boolean {
    const { to, write: { schema: outSchema } } = this.#job;
    return keepsSpelling({ from, to: to.name, outSchema }) && !to.writing.placesFields && !this.#asksForTypes;
  }

  #tagsRows(several: boolean, schema?: Schema): boolean {
    const { to: { writing: { tables } }, write } = this.#job;
    if (tables === "matched") return isDatabase(write.schema ?? (this.#isPlaced ? schema : undefined));
    return several && tables === "tagged";
  }

  /** An inferred schema is loosened as far as the output would not show it, so that fewer later rows are misfits. */
  #schemaOf({ schema, format }: Examination): Schema | undefined {
    const { part } = this.#extras;
    const isInferred = !this.guess.schema || this.guess.schema === part?.inferred;
    if (!schema || !isInferred || this.#extras.isJoined) return schema;
    const isText = part && this.#passesText(format);
    const showsNullable = this.#job.to.writing.cells === "declared";
    return mapFields(schema, (field) => {
      const { key, name, missingValues } = field;
      if (isText) return { key, name, type: "str", nullable: true, ...this.#dropsNullWords && { missingValues } };
      const widens = typeOf(field).logical === "int64" && !this.#job.write.schema;
      return { ...field, type: widens ? "bigint" : field.type, nullable: field.nullable || !showsNullable };
    });
  }
}
