import { defined } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { option, show, showAll } from "../base/wording.ts";
import { hasPositions } from "../formats/fixed/dialect.ts";
import type { OutTable, Writer } from "../formats/format.ts";
import type { Format } from "../formats/registry.ts";
import { strictNames } from "../formats/tdb/names.ts";
import { decimalsOf } from "../formats/tdb/writer.ts";
import { foldName } from "../schema/binder.ts";
import { isDatabase, type NamedTable, type Schema, type TableSchema } from "../schema/types.ts";
import type { FieldSpec } from "../types/field.ts";

/** How to write what is read. It is plain data, unless a schema has custom types. */
export interface Shaping {
  from: Format;
  to: Format;
  /** The format's writing options, with `encoding`, `decimals` and `decimalChar`. */
  write: { encoding?: string; decimals?: number; decimalChar?: string; excel?: boolean };
  outSchema?: Schema;
  select?: readonly string[];
  /** Whether rows say which table they belong to. */
  tagged: boolean;
  /** Whether each table starts with its records' line numbers. */
  numbersLines: boolean;
  /** Whether null words become the output's null, even where spellings are kept. */
  dropsNullWords: boolean;
  /** By key: the tables whose widths were measured. */
  measured?: Map<string, OutTable>;
}

/** The sources of columns that come from no field. */
export const LINE_NUMBER = -1;
const NO_SOURCE = -2;

/** A table as it is written, and where each of its columns comes from. */
export interface Target {
  table: OutTable;
  /** Indexes into the fields that are read. */
  sources: number[];
  /** Whether a column's cells stay as they are spelled. */
  keeps: boolean[];
}

interface Pick {
  field: FieldSpec;
  source: number;
}

function isText(format: Format): boolean {
  return format === "csv" || format === "tsv" || format === "fixed";
}

/** Whether cells keep their spelling, unless an option asks otherwise. */
export function keepsSpelling({ from, to, outSchema }: Omit<Shaping, "tagged" | "numbersLines">): boolean {
  return isText(from) && isText(to) && !outSchema;
}

/** Finds by key, then by name, then by a name that differs only in case and spaces. */
function finder<Item>(items: readonly Item[], namesOf: (item: Item) => { key: string; name: string }) {
  const maps = [new Map<string, Item>(), new Map<string, Item>(), new Map<string, Item>()];
  for (const item of items.toReversed()) {
    const { key, name } = namesOf(item);
    [key, name, foldName(name)].forEach((text, index) => maps[index].set(text, item));
  }
  return (text: string) => maps[0].get(text) ?? maps[1].get(text) ?? maps[2].get(foldName(text));
}

function missingColumn(name: string, picks: Pick[], table: string): TableError {
  const reason = `there is no column ${show(name)}; the columns are ${showAll(picks.map(({ field }) => field.name))}`;
  return new TableError({ code: "missing-column", reason, field: name, table });
}

function selected(picks: Pick[], select: readonly string[], table: string): Pick[] {
  const find = finder(picks, ({ field }) => field);
  const taken = new Set<string>();
  return select.map((entry) => {
    const [, old, name] = find(entry) ? ["", entry] : /^([^]*)=([^=]+)$/.exec(entry) ?? ["", entry];
    const pick = find(old);
    if (!pick) throw missingColumn(old, picks, table);
    const field = name ? { ...pick.field, key: name, name } : pick.field;
    if (taken.size === taken.add(field.name).size) {
      throw new TypeError(`${option("select")} gives ${show(field.name)} twice`);
    }
    return { ...pick, field };
  });
}

/** The table of an output schema that takes the rows of this one. */
export function outTableFor(
  outSchema: Schema,
  { key, name }: { key?: string; name?: string },
): TableSchema | undefined {
  if (!isDatabase(outSchema)) return outSchema;
  const find = finder(outSchema.tables, (table) => table);
  return find(key ?? "") ?? find(name ?? "") ??
    (outSchema.tables.length === 1 && name === undefined ? outSchema.tables[0] : undefined);
}

function bound(picks: Pick[], out: TableSchema, table: string, note: (text: string) => void): Pick[] {
  const find = finder(picks, ({ field }) => field);
  const unused = new Set(picks);
  const result = out.fields.map((field) => {
    const pick = find(field.key) ?? find(field.name);
    if (!pick && field.default === undefined) throw missingColumn(field.key, picks, table);
    unused.delete(pick!);
    return { field, source: pick?.source ?? NO_SOURCE };
  });
  const names = [...unused].map(({ field }) => field.name);
  if (names.length) note(`the output schema has no field for ${showAll(names)}, which is left out`);
  if (names.includes("_line")) {
    note("rows are written table by table, not in the order of _line; JSON Lines keeps that");
  }
  return result;
}

function withStrictNames(table: OutTable, kept: Set<string>, note: (text: string) => void): OutTable {
  const [name] = kept.has(table.name) ? [table.name] : strictNames([table.name], () => "data");
  const names = table.fields.every(({ name }) => kept.has(name))
    ? table.fields.map(({ name }) => name)
    : strictNames(table.fields.map(({ name }) => name), (index) => `column_${index + 1}`);
  const changes = [[table.name, name], ...table.fields.map((field, index) => [field.name, names[index]])].filter((
    [a, b],
  ) => a !== b);
  if (changes.length) {
    const [[old, strict]] = changes;
    const more = changes.length > 1 ? `, and ${changes.length - 1} more alike` : "";
    note(`names are made fit for Tdb: ${show(old)} is now ${show(strict)}${more}; ${option("select")} renames columns`);
  }
  return { ...table, name, fields: table.fields.map((field, index) => ({ ...field, name: names[index] })) };
}

/** Works out how one table is written. */
export function targetOf(table: NamedTable, shaping: Shaping, writer: Writer, note: (text: string) => void): Target {
  const { from, to, select, outSchema, write } = shaping;
  const decimals = decimalsOf(write.decimals);
  let picks = table.fields.map((field, source): Pick => ({ field, source }));
  if (select) picks = selected(picks, select, table.name);
  const out = outSchema && outTableFor(outSchema, table);
  if (outSchema && !out) {
    throw new TableError({
      code: "missing-table",
      reason: `the output schema has no table ${show(table.name)}`,
      table: table.name,
    });
  }
  if (out) picks = bound(picks, out, table.name, note);
  if (shaping.numbersLines) {
    picks.unshift({ field: { key: "_line", name: "_line", type: "int", nullable: false }, source: LINE_NUMBER });
  }
  // A schema's positions are the output's too, unless the columns have moved.
  const keepsLayout = !!out || (to === "fixed" && !select && !shaping.numbersLines && hasPositions(table));
  const keeps: boolean[] = [];
  const fields = picks.map(({ field: given, source }) => {
    let field: FieldSpec = keepsLayout
      ? given
      : { ...given, start: undefined, end: undefined, width: undefined, pad: undefined };
    // Implied decimals and overpunched signs mean nothing outside their layout.
    const isCoded = !keepsLayout && isText(from) && (field.scale !== undefined || !!field.sign);
    const isAsked = field.type === "real" && (write.decimals !== undefined || !!write.decimalChar);
    const keep = keepsSpelling(shaping) && source >= 0 && !isCoded && !isAsked &&
      !(write.excel && field.type === "datetime" && !field.format);
    if (isCoded) field = { ...field, scale: undefined, sign: undefined };
    // How a schema spells text is no reason to round what JSON gets.
    if (!out && !isText(to)) field = { ...field, decimals: undefined };
    if (isAsked) {
      field = { ...field, decimals, ...write.decimalChar && { decimalChar: write.decimalChar, groupChar: undefined } };
    }
    if (!out && (shaping.dropsNullWords || !isText(to))) field = { ...field, missingValues: undefined };
    keeps.push(keep);
    return defined(writer.spelling(field));
  });
  let result: OutTable = {
    key: table.key,
    name: out?.name ?? table.name,
    match: keepsLayout ? (out ?? table).match : undefined,
    fields,
  };
  if (to === "tdb") {
    result = withStrictNames(
      result,
      new Set(
        from === "tdb"
          ? [
            table.name,
            ...table.fields.map(({ name }) => name),
          ]
          : [],
      ),
      note,
    );
  }
  return { table: shaping.measured?.get(table.key) ?? result, sources: picks.map(({ source }) => source), keeps };
}
