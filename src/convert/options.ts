import {
  checkOptions,
  COUNT,
  defined,
  either,
  FUNCTION,
  isObject,
  OBJECT,
  picked,
  type Rules,
  STRINGS,
  TEXT,
} from "../base/options.ts";
import type { CsvWriting } from "../formats/csv/writer.ts";
import type { FixedWriting } from "../formats/fixed/writer.ts";
import type { FormatDefinition, FormatObject } from "../formats/format.ts";
import { FORMAT, type Format, formatOf, withImplied } from "../formats/registry.ts";
import { DECIMALS, type TdbWriting } from "../formats/tdb/writer.ts";
import { checkGuessOptions, type GuessOptions, type Knowledge, KNOWLEDGE_RULES } from "../infer/options.ts";
import type { Checkpoint } from "../read/checkpoint.ts";
import { RUN_RULES, type RunOptions } from "../read/read_plan.ts";
import { checkSchema } from "../schema/check_schema.ts";
import type { Schema } from "../schema/types.ts";
import { OUT_ENCODING } from "../text/single_byte_output.ts";
import { useAllTypes } from "../types/all_types.ts";
import { MARK } from "../types/number_spelling.ts";
import type { ColumnChoice } from "./selection.ts";

/** How `convert` writes: the output format's own options, and these. */
export interface ConvertWriteOptions extends CsvWriting, TdbWriting, FixedWriting {
  /** A fixed-width layout or other spellings. Its fields bind by `key`. */
  schema?: Schema;
  /** UTF-8, the default, or a single-byte encoding. */
  encoding?: string;
  /** The decimal mark, in CSV and fixed-width text. */
  decimalChar?: string;
  /** Parquet: how pages are compressed. The default is Snappy. */
  compression?: "snappy" | "gzip" | "none";
  /** Arrow: writes the IPC stream, not the file format. */
  stream?: boolean;
}

/** The options of `convert`. */
export interface ConvertOptions extends RunOptions {
  /** The input's format. The default is guessed. */
  from?: Format | FormatObject;
  /** The output's format. */
  to: Format | FormatObject;
  /** The input's schema. The default is inferred. */
  schema?: Schema;
  /** The one table to convert. For an input without table names, the name to give it. */
  table?: string;
  /** The columns to write, in order. `"old=new"` renames one. A string is a list with commas. */
  select?: string | readonly string[];
  /** The columns to leave out. A string is a list with commas. */
  exclude?: string | readonly string[];
  /** New names for columns, by their old ones. */
  rename?: Readonly<Record<string, string>>;
  /** The most rows to write of each table. */
  limit?: number;
  /** What is known of the input. */
  read?: Knowledge;
  /** How to write. */
  write?: ConvertWriteOptions;
  /** Gets a note for each guess, and for each change that the output format forces. */
  onNote?: (note: string) => void;
}

/** A part of a file, with what only the whole file can tell. */
export interface Part extends Checkpoint {
  /** The inferred schema, if it was not given. */
  inferred?: Schema;
  /** The given schema. */
  schema?: Schema;
  /** The one table to convert. */
  table?: string;
  /** The name of each table that has rows, with the offset of its first. */
  firstRows: [string | null, number][];
  /** Whether the file has several tables. */
  several: boolean;
  nullValues?: readonly string[];
  /** The lines that are skipped in the whole file. */
  whole: { skipLines: number; skipFooter: number };
}

/** The options after checking, with those for reading in one place. */
export interface Job {
  guess: GuessOptions;
  to: FormatDefinition;
  write: ConvertWriteOptions;
  choice: ColumnChoice;
  limit?: number;
  onNote?: (note: string) => void;
}

const RULES: Rules = {
  from: FORMAT,
  to: FORMAT,
  schema: OBJECT,
  table: TEXT,
  select: either(TEXT, STRINGS),
  exclude: either(TEXT, STRINGS),
  rename: [(names) => isObject(names) && Object.values(names).every(TEXT[0]), "an object from old names to new ones"],
  limit: COUNT,
  read: OBJECT,
  write: OBJECT,
  onNote: FUNCTION,
  ...RUN_RULES,
};

function listOf(names?: string | readonly string[]): readonly string[] | undefined {
  return typeof names === "string" ? names.split(",") : names;
}

/** `more` are the rules of options that the caller deals with. */
export function checkConvertOptions(options: ConvertOptions, owner: string = "convert", more?: Rules): Job {
  checkOptions(options, { ...RULES, ...more }, owner);
  const { from, to, schema, table, read = {}, write = {}, exclude, rename, limit, onNote } = options;
  if (!to) throw new TypeError(`${owner}: "to" must be ${FORMAT[1]}`);
  checkOptions(read, KNOWLEDGE_RULES, `${owner}: read`);
  const format = formatOf(to);
  const { writing } = format;
  const spells = writing.cells === "plain";
  const common = { schema: OBJECT, encoding: OUT_ENCODING, decimals: DECIMALS, ...spells && { decimalChar: MARK } };
  checkOptions(write, { ...writing.rules, ...common }, `${owner}: writing ${format.name}`);
  const select = listOf(options.select) ?? write.columns;
  if (select?.length === 0) throw new TypeError(`${owner}: "select" must name a column`);
  useAllTypes();
  const settings = withImplied(format, { ...write, schema: checkSchema(write.schema) });
  writing.writer(settings, false, () => {});
  const guess = {
    ...read,
    ...picked(options, RUN_RULES),
    schema,
    table,
    infer: read.infer ?? format.infer,
    format: from,
  };
  return {
    guess: checkGuessOptions(defined(guess), owner),
    to: format,
    write: settings,
    choice: { select, exclude: listOf(exclude), rename: rename && Object.entries(rename) },
    limit,
    onNote,
  };
}
