import { defined } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { show } from "../base/wording.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { formatOf } from "../formats/registry.ts";
import { decimalsOf } from "../formats/tdb/writer.ts";
import { hasPositions, type NamedTable, type Schema, type TableSchema } from "../schema/types.ts";
import type { OutTable } from "../text/table_writer.ts";
import type { FieldSpec } from "../types/field.ts";
import { hasBinaryLayout } from "../types/placement.ts";
import { respelled, typeOf } from "../types/registry.ts";
import type { FileWriter } from "../write/write_format.ts";
import type { Joining } from "./column_union.ts";
import { type ColumnPick, leafPicks, LINE_PICK, readPick, watchedPick } from "./projection.ts";
import {
  appendedTo,
  boundTo,
  chosen,
  type ColumnChoice,
  type Existing,
  joinedPicks,
  outTableFor,
} from "./selection.ts";

/** How to write what is read. It is plain data, unless a schema has custom types. */
export interface Shaping extends ColumnChoice {
  /** The formats' names. */
  from: string;
  to: string;
  /** The format's writing options, with `encoding`, `decimals` and `decimalChar`. */
  write: { encoding?: string; decimals?: number; decimalChar?: string; excel?: boolean };
  outSchema?: Schema;
  /** The most rows of each table. */
  limit?: number;
  /** Whether results say where another process could go on. */
  marks?: boolean;
  /** Set where the rows go into a table that is joined from several inputs. */
  joining?: Joining;
  /** Set where the rows are added to a file. */
  existing?: Existing;
  oldTables?: string[];
  /** Whether the rows are put in the order of their line numbers, which are then no column of the output. */
  followsLines?: boolean;
  /** Whether rows say which table they belong to. */
  tagged: boolean;
  /** Whether each table starts with its records' line numbers. */
  numbersLines: boolean;
  /** Whether null words become the output's null, even where spellings are kept. */
  dropsNullWords: boolean;
  /** By key: the tables that were measured. */
  measured?: Map<string, OutTable>;
}

/** A table as it is written, and a pick for each of its fields. */
export interface Target {
  table: OutTable;
  picks: ColumnPick[];
}

/** Whether cells keep their spelling, unless an option asks otherwise. */
export function keepsSpelling({ from, to, outSchema }: { from: string; to: string; outSchema?: Schema }): boolean {
  return formatOf(from).reading.cells === "plain" && formatOf(to).writing.cells === "plain" && !outSchema;
}

/** How a field is spelled in the output. With `keepsLayout` it has the position that it was given. */
function outField(pick: ColumnPick, shaping: Shaping, keepsLayout: boolean): FieldSpec {
  const { field: given, keepsText = pick.sourceKey !== undefined } = pick;
  const { outSchema, write: { decimals, decimalChar, excel } } = shaping;
  const readsSpellings = formatOf(shaping.from).reading.cells === "plain";
  const writesSpellings = formatOf(shaping.to).writing.cells === "plain";
  const { rules, logical } = typeOf(given);
  let field = keepsLayout ? given : { ...given, start: undefined, end: undefined, width: undefined, pad: undefined };
  // Implied decimals and overpunched signs mean nothing outside their layout.
  const hasCodedSign = typeof field.sign === "string" && field.sign !== "parentheses";
  const isCoded = !keepsLayout && readsSpellings && (field.scale !== undefined || hasCodedSign);
  if (isCoded) field = { ...field, scale: undefined, sign: undefined };
  // How a schema spells text is no reason to round what JSON gets.
  if (!outSchema && !writesSpellings) field = respelled(field, { decimals: undefined });
  const isAsked = "decimalChar" in rules && (decimals !== undefined || !!decimalChar);
  if (isAsked) {
    field = respelled(field, {
      decimals: decimalsOf(decimals),
      ...decimalChar && { decimalChar, groupChar: undefined },
    });
  }
  if (!outSchema && (shaping.dropsNullWords || !writesSpellings)) field = { ...field, missingValues: undefined };
  const getsSpace = excel && logical === "timestamp" && !field.format;
  const isKept = keepsSpelling(shaping) && keepsText && !isCoded && !isAsked && !getsSpace;
  return isKept ? { ...field, verbatim: true } : field;
}

/** The names under which a format writes these fields. */
export function fittedNames(format: FormatDefinition, fields: FieldSpec[]): string[] {
  return format.fitNames({ key: "data", name: "data", fields }, new Set(), () => {}).fields.map(({ name }) => name);
}

/** Works out how one table is written. */
export function targetOf(
  read: NamedTable,
  shaping: Shaping,
  writer: FileWriter,
  note: (text: string) => void,
): Target {
  const { select, exclude, outSchema, numbersLines, joining, existing } = shaping;
  const format = formatOf(shaping.to);
  const table = joining ? { ...read, key: joining.name, name: joining.name } : read;
  const out = outSchema && outTableFor(outSchema, table);
  if (outSchema && !out) {
    const reason = `the output schema has no table ${show(table.name)}`;
    throw new TableError({ code: "missing-table", reason, table: table.name });
  }
  let picks = table.fields.map(readPick);
  if (joining) picks = joinedPicks(picks, joining);
  if (shaping.followsLines) picks = picks.filter(({ field }) => field.name !== LINE_PICK.field.name);
  picks = chosen(picks, shaping, table.name);
  if (existing) picks = appendedTo(out!, existing, picks, fittedNames(format, picks.map(({ field }) => field)), note);
  else if (out) picks = boundTo(out, picks, table.name, note);
  if (numbersLines) picks.unshift(LINE_PICK);
  if (!format.writing.nests && !writer.nests) picks = picks.flatMap(leafPicks);
  // A schema's positions are the output's too, unless the columns have moved.
  const hasMoved = !!select || !!exclude || numbersLines || !!joining?.label;
  const keepsLayout = !!out ||
    (format.writing.placesFields && !hasMoved && hasPositions(table) && !hasBinaryLayout(table));
  const fields = picks.map((pick) => defined(writer.spelling(outField(pick, shaping, keepsLayout))));
  const match = keepsLayout ? (out ?? table).match : undefined;
  const namesOf = ({ name, fields }: TableSchema) => [name ?? table.name, ...fields.map((field) => field.name)];
  const ownNames = shaping.from === shaping.to ? namesOf(table) : [];
  const named = format.fitNames(
    { key: table.key, name: out?.name ?? table.name, match, fields },
    new Set(existing ? namesOf(out!) : ownNames.concat(shaping.oldTables?.includes(table.name) ? table.name : [])),
    note,
  );
  return {
    table: shaping.measured?.get(table.key) ?? named,
    picks: picks.map((pick, index) => out || fields[index].verbatim ? pick : watchedPick(pick)),
  };
}
