// Which of the columns that are read are written: by `select`, or by the fields of an output schema.

import { firstRepeat, foldName } from "../base/names.ts";
import { TableError } from "../base/table_error.ts";
import { option, show, showAll } from "../base/wording.ts";
import { isDatabase, type Schema, type TableSchema } from "../schema/types.ts";
import type { FieldSpec } from "../types/field.ts";
import { typeOf } from "../types/registry.ts";
import { castPick, type ColumnPick, defaultPick, joinedPick, leafPicks, LINE_PICK } from "./projection.ts";

/** Finds by key, then by name, then by a name that differs only in case and spaces. */
function finder<Item>(items: readonly Item[], namesOf: (item: Item) => { key: string; name: string }) {
  const maps = [new Map<string, Item>(), new Map<string, Item>(), new Map<string, Item>()];
  for (const item of items.toReversed()) {
    const { key, name } = namesOf(item);
    [key, name, foldName(name)].forEach((text, index) => maps[index].set(text, item));
  }
  return (text: string) => maps[0].get(text) ?? maps[1].get(text) ?? maps[2].get(foldName(text));
}

/** A pick that was found, and the one of the given picks that it is, or is a leaf of. */
interface Found {
  pick: ColumnPick;
  whole: ColumnPick;
}

function pickFinder(picks: ColumnPick[]): (name: string) => Found | undefined {
  const wholes = picks.map((pick) => ({ pick, whole: pick }));
  const leaves = picks.flatMap((whole) =>
    leafPicks(whole).filter((pick) => pick !== whole).map((pick) => ({ pick, whole }))
  );
  return finder([...wholes, ...leaves], ({ pick }) => pick.field);
}

export function missingColumn(name: string, picks: ColumnPick[], table: string): TableError {
  const reason = `there is no column ${show(name)}; the columns are ${showAll(picks.map(({ field }) => field.name))}`;
  return new TableError({ code: "missing-column", reason, field: name, table });
}

/** The picks that `select` names, in its order. An entry `old=new` renames one. */
export function selected(picks: ColumnPick[], select: readonly string[], table: string): ColumnPick[] {
  const find = pickFinder(picks);
  const chosen = select.map((entry) => {
    const renaming = find(entry) ? null : /^([^]*)=([^=]+)$/.exec(entry);
    const [old, name] = renaming ? renaming.slice(1) : [entry];
    const pick = find(old)?.pick;
    if (!pick) throw missingColumn(old, picks, table);
    return name ? { ...pick, field: { ...pick.field, key: name, name } } : pick;
  });
  const repeated = firstRepeat(chosen.map(({ field }) => field.name));
  if (repeated !== undefined) throw new TypeError(`${option("select")} gives ${show(repeated)} twice`);
  return chosen;
}

/** The table of an output schema that takes the rows of this one. */
export function outTableFor(
  outSchema: Schema,
  { key, name }: { key?: string; name?: string },
): TableSchema | undefined {
  if (!isDatabase(outSchema)) return outSchema;
  const find = finder(outSchema.tables, (table) => table);
  const only = outSchema.tables.length === 1 && name === undefined ? outSchema.tables[0] : undefined;
  return find(key ?? "") ?? find(name ?? "") ?? only;
}

/** A pick for each field of an output schema. */
export function boundTo(
  out: TableSchema,
  picks: ColumnPick[],
  table: string,
  note: (text: string) => void,
): ColumnPick[] {
  const find = pickFinder(picks);
  const unused = new Set(picks);

  function pickFor(field: FieldSpec): ColumnPick {
    const found = find(field.key) ?? find(field.name);
    if (found) {
      unused.delete(found.whole);
      return castPick(found.pick, field);
    }
    const spread = typeOf(field).spread(field);
    if (spread) return joinedPick(field, spread, spread.leaves.map(pickFor));
    if (field.default === undefined) throw missingColumn(field.key, picks, table);
    return defaultPick(field);
  }

  const result = out.fields.map(pickFor);
  const names = [...unused].map(({ field }) => field.name);
  if (names.length) note(`the output schema has no field for ${showAll(names)}, which is left out`);
  if (names.includes(LINE_PICK.field.name)) {
    note("rows are written table by table, not in the order of _line; JSON Lines keeps that");
  }
  return result;
}
