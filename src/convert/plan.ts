import { limitsOf } from "../base/limits.ts";
import { TableError } from "../base/table_error.ts";
import { hasPositions } from "../formats/fixed/dialect.ts";
import { type Examination, examine, type Needs } from "../infer/examine.ts";
import type { Form } from "../infer/form.ts";
import type { GuessOptions } from "../infer/options.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import { foldName } from "../schema/binder.ts";
import { severalTables } from "../read/table_tracker.ts";
import { isDatabase, mapTables, type Schema, tablesOf } from "../schema/types.ts";
import type { FieldSpec } from "../types/field.ts";
import type { Job, Part } from "./options.ts";
import { keepsSpelling, outTableFor, type Shaping } from "./target.ts";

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
  /** The table of each pass over the input. One pass reads all that `guess` selects. */
  passes: (string | undefined)[];
  /** Whether widths must be measured first. */
  measures: boolean;
}

function mapFields(schema: Schema, change: (field: FieldSpec) => FieldSpec): Schema {
  return mapTables(schema, (table) => ({ ...table, fields: table.fields.map(change) }));
}

/** The output schema's types decide those of the columns that feed them. */
function chooserFor({ write: { schema }, select }: Job): Needs["choose"] {
  return schema && !select
    ? (table, column) => {
      const fields = outTableFor(schema, { name: table })?.fields ?? [];
      const field = fields.find(({ key }) => key === column) ??
        fields.find(({ name }) => foldName(name) === foldName(column));
      return field?.type === "custom" ? "str" : field?.type;
    }
    : undefined;
}

export async function planConversion(
  input: PeekableSource,
  job: Job,
  { undoable, separate, part }: Extras,
): Promise<Plan> {
  const { to, select, write: { schema: outSchema, ...write } } = job;
  const guess: GuessOptions = part
    ? {
      ...job.guess,
      resume: part,
      schema: job.guess.schema ?? part.schema ?? part.inferred,
      table: job.guess.table ?? part.table,
    }
    : job.guess;
  const base = { to, write, outSchema, select, dropsNullWords: !!(guess.nullValues ?? part?.nullValues) };
  const asksForTypes = write.decimals !== undefined || write.decimalChar || write.excel;
  const passesText = (from: Form["format"]) => keepsSpelling({ ...base, from }) && to !== "fixed" && !asksForTypes;
  const isPlaced = outSchema
    ? tablesOf(outSchema).every(hasPositions)
    : !select && !!guess.schema && tablesOf(guess.schema).every(hasPositions);
  const measures = to === "fixed" && !isPlaced;
  const limits = limitsOf(guess);
  const isJson = to === "json" || to === "jsonl";
  if (measures) await input.hold(limits, "the columns are sized from the data");
  const examination = await examine(input, guess, {
    types: (from) => passesText(from) ? "text" : "inferred",
    tables: !part && !separate && !guess.schema && guess.table === undefined &&
      (isJson || (to !== "tdb" && input.canReadTwice && !undoable)),
    haste: undoable && !guess.onError && !measures ? "undoable" : undefined,
    showsNullable: to === "tdb",
    choose: chooserFor(job),
  });
  const { format: from, tables } = examination;
  const isInferred = !guess.schema || guess.schema === part?.inferred;
  if (examination.schema && isInferred) {
    const isText = part && passesText(from);
    examination.schema = mapFields(examination.schema, (field) => {
      const { key, name, type, nullable } = field;
      const missingValues = base.dropsNullWords ? field.missingValues : undefined;
      if (isText) return { key, name, type: "str", nullable: true, missingValues };
      // Nothing holds these values as numbers, so a wider one later is no misfit.
      return { ...field, type: type === "int" ? "bigint" : type, nullable: nullable || to !== "tdb" };
    });
  }
  if (keepsSpelling({ ...base, from }) && !asksForTypes) examination.typeNotes = [];
  const { schema } = examination;
  const keys = isDatabase(schema) ? schema.tables.map(({ key }) => key) : schema ? [] : [...tables.keys()] as string[];
  const several = guess.table === undefined && (keys.length > 1 || (!schema && !!part?.several));
  const tagged = !separate &&
    (to === "fixed" ? isDatabase(outSchema ?? (isPlaced ? schema : undefined)) : several && isJson);
  const sorts = several && from !== "tdb" && (to === "tdb" || !!separate);
  if (several && !tagged && to !== "tdb" && !separate) {
    throw new TableError({ code: "unknown-name", reason: severalTables(keys) });
  }
  if (sorts && part) {
    throw new TypeError("a part cannot be sorted into tables; convert it to jsonl, or one table at a time");
  }
  if (sorts) await input.hold(limits, "each table takes a pass of its own");
  const shaping = { ...base, from, tagged, numbersLines: sorts && from === "fixed" && !outSchema };
  return { examination, guess, shaping, passes: sorts ? keys : [guess.table], measures };
}
