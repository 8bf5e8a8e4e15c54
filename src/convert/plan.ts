import { limitsOf } from "../base/limits.ts";
import { foldName } from "../base/names.ts";
import { TableError } from "../base/table_error.ts";
import { formatOf } from "../formats/registry.ts";
import type { Examination, Needs } from "../infer/examine.ts";
import { type GuessOptions, TYPE_NAMES } from "../infer/options.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import { severalTables } from "../read/table_tracker.ts";
import { hasPositions, isDatabase, mapTables, type NamedTable, type Schema, tablesOf } from "../schema/types.ts";
import type { FieldSpec } from "../types/field.ts";
import { leavesOf, typeOf } from "../types/registry.ts";
import type { Job, Part } from "./options.ts";
import { outTableFor } from "./selection.ts";
import { keepsSpelling, type Shaping } from "./target.ts";

/** What only the command line asks of a conversion. */
export interface Extras {
  /** The output can be thrown away, so the types may come from the start of the input. */
  undoable?: boolean;
  /** Each table becomes an output of its own. */
  separate?: boolean;
  /** The names of the tables that the output has already. New ones are added. */
  takenNames?: Set<string>;
  part?: Part;
}

/** A conversion, ready to run. */
export interface Plan {
  examination: Examination;
  guess: GuessOptions;
  shaping: Shaping;
  /** Set where the input's tables are mixed and the output has them apart: the tables, in the output's order. */
  sorted?: readonly NamedTable[];
  /** Whether the rows must be measured first. */
  measures: boolean;
}

function mapFields(schema: Schema, change: (field: FieldSpec) => FieldSpec): Schema {
  return mapTables(schema, (table) => ({ ...table, fields: table.fields.map(change) }));
}

/** The output schema's types decide those of the columns that feed them. */
function chooserFor({ write: { schema }, select }: Job): Needs["choose"] {
  if (!schema || select) return undefined;
  return (table, column) => {
    const own = outTableFor(schema, { name: table })?.fields ?? [];
    const fields = [...own, ...leavesOf(own)];
    const field = fields.find(({ key }) => key === column) ??
      fields.find(({ name }) => foldName(name) === foldName(column));
    // What cannot be chosen by its name alone is read as text, and cast.
    return field && (TYPE_NAMES.includes(field.type) ? field.type : "str");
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
    const { guess, select, write } = job;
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
    const layout = write.schema ?? (select ? undefined : this.guess.schema);
    this.#isPlaced = !!layout && tablesOf(layout).every(hasPositions);
    this.#dropsNullWords = !!(guess.nullValues ?? part?.nullValues);
  }

  /** What must be found out about the input. */
  async needs(input: PeekableSource): Promise<Needs> {
    const { undoable, separate, part } = this.#extras;
    const { schema, table, onError } = this.guess;
    const { tables, cells } = this.#job.to.writing;
    if (this.#sizesColumns) await input.hold(limitsOf(this.guess), "the columns are sized from the data");
    const mayHaveSeveral = !part && !separate && !schema && table === undefined;
    // An output of one table is refused before it starts, unless it can be undone.
    const refusesEarly = tables !== "sections" && input.canReadTwice && !undoable;
    return {
      types: (from) => this.#passesText(from.name) ? "text" : "inferred",
      tables: mayHaveSeveral && (tables === "tagged" || refusesEarly),
      haste: undoable && !onError && !this.#sizesColumns ? "undoable" : undefined,
      showsNullable: cells === "declared",
      choose: chooserFor(this.#job),
    };
  }

  async plan(input: PeekableSource, found: Examination): Promise<Plan> {
    const { guess } = this;
    const { separate, part } = this.#extras;
    const { to: { name: to, writing }, select, write: { schema: outSchema, ...write } } = this.#job;
    const from = formatOf(found.format).reading;
    const schema = this.#schemaOf(found);
    const keepsText = keepsSpelling({ from: from.name, to, outSchema }) && !this.#asksForTypes;
    const examination = { ...found, schema, typeNotes: keepsText ? [] : found.typeNotes };
    const keys = schema
      ? tablesOf(schema).map((table) => (table as NamedTable).key)
      : [...found.tables.keys()] as string[];
    const several = guess.table === undefined && (keys.length > 1 || (!schema && !!part?.several));
    const tagged = !separate && this.#tagsRows(several, schema);
    const keepsApart = writing.tables === "sections" || !!separate;
    if (several && !tagged && !keepsApart) throw new TableError({ code: "unknown-name", reason: severalTables(keys) });
    const sorts = several && keepsApart && from.tables !== "sections";
    if (sorts && part) {
      throw new TypeError("a part cannot be sorted into tables; convert it to jsonl, or one table at a time");
    }
    if (sorts) await input.hold(limitsOf(guess), "sorting the rows into tables may take several passes");
    const measures = this.#sizesColumns || !!writing.needsMeasuring?.(outSchema ?? schema);
    if (measures) await input.hold(limitsOf(guess), "the columns are measured before they are written");
    const numbersLines = sorts && from.tables === "matched" && !outSchema;
    const dropsNullWords = this.#dropsNullWords;
    const shaping = { from: from.name, to, write, outSchema, select, dropsNullWords, tagged, numbersLines };
    return { examination, guess, shaping, sorted: sorts && isDatabase(schema) ? schema.tables : undefined, measures };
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
    if (!schema || !isInferred) return schema;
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
