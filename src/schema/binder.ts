import type { Layout } from "../batch/cell_batch.ts";
import { keysOf } from "../base/names.ts";
import { counted, option, show, showAll } from "../base/wording.ts";
import { type Codec, Problem } from "../types/value_type.ts";
import { codecOf, defaultMaker } from "../types/registry.ts";
import { type FieldSpec, tdbTypeOf, unspelled } from "../types/field.ts";
import { withUnpaddedNulls } from "../formats/fixed/padding.ts";
import { isDatabase, type NamedTable, type Schema, type TableSchema } from "./types.ts";

/** Which tables and columns to read, and as what. Plain data, unless the schema has custom types. */
export interface Selection {
  schema?: Schema;
  /** The one table to read. */
  table?: string;
  /** Whether a column or table that the schema lacks is an error. */
  strict?: boolean;
  /** Fixed-width: the padding that reading drops. */
  pad?: string;
}

/** A field, and the column of the file that fills it. */
export interface BoundColumn {
  field: FieldSpec;
  codec: Codec;
  /** JSON: for strings, which may be in the field's own spelling. */
  textCodec?: Codec;
  /** The column in the file, or -1. */
  source: number;
  /** JSON: further columns that may fill it, in a record without `source`. */
  alternates?: number[];
  /** Its place among the decoded columns, or -1 if its cells are its values. */
  lane: number;
  missing?: Set<string>;
  makeDefault(): unknown;
}

/** How a layout's records become rows. */
export interface Binding {
  /** The table as it is read: the schema's, or else the file's own. */
  table: NamedTable;
  layout: Layout;
  columns: BoundColumn[];
  /** The columns that are decoded, by lane. In Tdb these include the unbound ones, which show a shifted record. */
  lanes: BoundColumn[];
  /** The names of the columns that no field takes. */
  leftOut: string[];
  /** What a custom type sees. */
  header: string[];
}

/** Thrown by `bind`, for the caller to give a position. */
export class BindingProblem extends Problem {
  constructor(code: Problem["code"], reason: string, readonly field?: string) {
    super(code, reason);
  }
}

const GUESSED_EARLY = `it was guessed from the start of the input, and ${option("schema")} gives a whole one`;

/** A schema that was guessed from the input has its names exactly. */
function isGuessed({ fields }: TableSchema): boolean {
  return (fields[0] as FieldSpec | undefined)?.reading !== undefined;
}

export function foldName(name: string): string {
  return name.trim().toLowerCase();
}

/** The table that a layout describes by itself: Tdb's types, and otherwise text. */
function ownTable(layout: Layout): TableSchema {
  const fields = keysOf(layout).map((key, index): FieldSpec => {
    const { type = "str", nullable = !!layout.growing } = layout.types?.[index] ?? {};
    return type === "int" ? { key, name: key, type, nullable, wide: true } : { key, name: key, type, nullable };
  });
  return { name: layout.name, fields };
}

/** For each field, its column: by exact name, else by the one name that differs only in case and spaces. */
function sourcesOf(fields: readonly FieldSpec[], layout: Layout, keys: string[]): number[] {
  if (!layout.names) return fields.map((_, index) => index < layout.width ? index : -1);
  const exact = new Map(keys.map((key, index) => [key, index]));
  const loose = new Map<string, number>();
  const wanted = new Set(fields.map(({ name }) => name));
  const isExactOnly = isGuessed({ fields });
  keys.forEach((key, index) =>
    wanted.has(key) || isExactOnly || loose.set(foldName(key), loose.has(foldName(key)) ? -1 : index)
  );
  const sources = fields.map(({ name }) => exact.get(name) ?? loose.get(foldName(name)) ?? -1);
  const bound = new Set(sources);
  layout.names.forEach((name, index) => {
    if (name.trim() && name !== keys[index] && !bound.has(index) && bound.has(exact.get(name)!)) {
      const reason = `the column ${show(name)} is repeated; add a field named ${show(keys[index])} for the later one`;
      throw new BindingProblem("duplicate-name", reason, name);
    }
  });
  return sources;
}

/** For each field, the keys that differ from its name only in case and spaces. */
function alternatesOf(fields: readonly FieldSpec[], keys: string[]): number[][] {
  const wanted = new Set(fields.map(({ name }) => name));
  const loose = [...keys.keys()].filter((index) => !wanted.has(keys[index]));
  return fields.map(({ name }) => loose.filter((index) => foldName(keys[index]) === foldName(name)));
}

function checkSource(field: FieldSpec, source: number, layout: Layout, keys: string[]): void {
  const { name, type } = field;
  const declared = layout.types?.[source]?.type;
  if (source < 0 && field.default === undefined && !layout.growing) {
    const found = layout.names
      ? `the columns are ${showAll(keys)}`
      : `the records have ${counted(layout.width, "field")}`;
    throw new BindingProblem("missing-column", `there is no column for ${show(name)}; ${found}`, name);
  }
  if (declared && declared !== tdbTypeOf(type) && type !== "custom" && !(declared === "int" && type === "real")) {
    throw new BindingProblem(
      "invalid-value",
      `${show(name)} is ${declared} in the file, but ${type} in the schema`,
      name,
    );
  }
}

function bindColumn(given: FieldSpec, source: number, layout: Layout, lanes: BoundColumn[]): BoundColumn {
  const hasOwnTypes = layout.types || layout.growing;
  const field = hasOwnTypes ? { ...unspelled(given), tdb: !!layout.types } : given;
  const codec = codecOf(field);
  const missingValues = layout.types ? undefined : given.missingValues?.filter(Boolean);
  const isText = field.type === "str" && !field.nullable && !field.oneOf && field.default === undefined;
  const column: BoundColumn = {
    field,
    codec,
    textCodec: layout.growing && field.type !== "custom" ? codecOf(given) : undefined,
    source,
    lane: isText && !hasOwnTypes && !missingValues && field.reading === undefined ? -1 : lanes.length,
    missing: missingValues?.length ? new Set(missingValues) : undefined,
    makeDefault: defaultMaker(field, codec),
  };
  if (column.lane >= 0) lanes.push(column);
  return column;
}

/** Binds a schema to the layouts that a file turns out to have. */
export class Binder {
  readonly selection: Selection;
  readonly #bindings = new WeakMap<Layout, Binding | undefined>();
  readonly #tables = new Map<string, NamedTable>();
  readonly #unwanted = new Set<string>();

  constructor(selection: Selection) {
    const { schema, table } = this.selection = selection;
    if (!isDatabase(schema)) return;
    const wanted = schema.tables.filter(({ key, name }) => table === undefined || table === key || table === name);
    if (!wanted.length) {
      throw new TypeError(
        `the schema has no table ${show(table)}, only ${showAll(schema.tables.map(({ key }) => key))}`,
      );
    }
    for (const one of wanted) if (!isGuessed(one)) this.#tables.set(foldName(one.name), one);
    // A table that is not wanted still owns its exact name.
    for (const one of schema.tables) this.#unwanted.add(one.name);
    for (const one of wanted) this.#unwanted.delete(one.name);
    for (const one of wanted) this.#tables.set(one.name, one);
  }

  /** The names of the tables that the file must have. */
  get required(): string[] {
    const { schema, table } = this.selection;
    if (isDatabase(schema)) return [...new Set(this.#tables.values())].map(({ name }) => name);
    const name = table ?? schema?.name;
    return name === undefined ? [] : [name];
  }

  /** Undefined for a table that is skipped. Throws a `BindingProblem`. */
  bind(layout: Layout): Binding | undefined {
    let binding = this.#bindings.get(layout);
    if (binding || this.#bindings.has(layout)) return binding;
    const table = this.#tableFor(layout);
    if (table) binding = this.#bindTable(table, layout);
    else if (this.selection.strict && this.selection.table === undefined) {
      throw new BindingProblem("unknown-name", `the table ${show(layout.name)} is not in the schema`);
    }
    this.#bindings.set(layout, binding);
    return binding;
  }

  #tableFor(layout: Layout): NamedTable | undefined {
    const { schema, table } = this.selection;
    const { name } = layout;
    if (isDatabase(schema)) {
      if (this.#unwanted.has(name!)) return undefined;
      const loose = this.#tables.get(foldName(name ?? ""));
      if (name !== undefined) return this.#tables.get(name) ?? (loose && !isGuessed(loose) ? loose : undefined);
      if (this.required.length === 1) return this.#tables.get(this.required[0]);
      throw new BindingProblem(
        "missing-table",
        `the input has one table, but the schema has ${showAll(this.required)}`,
      );
    }
    const fold = schema && isGuessed(schema) ? String : foldName;
    if (
      name !== undefined && (table === undefined ? fold(schema?.name ?? name) !== fold(name) : table !== name)
    ) {
      return undefined;
    }
    const key = name ?? table ?? schema?.name ?? "data";
    return { ...schema ?? ownTable(layout), key, name: key };
  }

  #bindTable(table: NamedTable, layout: Layout): Binding {
    const keys = keysOf(layout);
    const lanes: BoundColumn[] = [];
    const { fields } = table;
    const { schema, strict, pad } = this.selection;
    const sources = schema ? sourcesOf(fields, layout, keys) : [...keys.keys()];
    const bound = new Set(sources);
    fields.forEach((field, index) => checkSource(field, sources[index], layout, keys));
    const alternates = layout.growing && schema && !isGuessed(table) ? alternatesOf(fields, keys) : [];
    alternates.forEach((list, index) => {
      if (sources[index] < 0) sources[index] = list[0] ?? -1;
      for (const source of list) bound.add(source);
    });
    const unbound = [...keys.keys()].filter((index) => !bound.has(index));
    if (strict && unbound.length) {
      const names = unbound.map((index) => keys[index]);
      const hint = fields.some((field: FieldSpec) => field.reading !== undefined) ? `; ${GUESSED_EARLY}` : "";
      throw new BindingProblem("unknown-name", `the schema has no field for ${showAll(names)}${hint}`, names[0]);
    }
    const columns = fields.map((field, index) =>
      bindColumn(pad ? withUnpaddedNulls(field, pad) : field, sources[index], layout, lanes)
    );
    alternates.forEach((list, index) => columns[index].alternates = list);
    if (layout.types && unbound.length) {
      const own = ownTable(layout).fields;
      for (const index of unbound) bindColumn(own[index], index, layout, lanes);
    }
    const leftOut = unbound.map((index) => keys[index]);
    return { table, layout, columns, lanes, leftOut, header: layout.names ?? fields.map(({ name }) => name) };
  }
}
