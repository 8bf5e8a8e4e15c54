import { getOrAdd } from "../base/maps.ts";
import { setOwn } from "../base/names.ts";
import { TableError } from "../base/table_error.ts";
import { show } from "../base/wording.ts";
import type { CellBatch, Run } from "../batch/cell_batch.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { type Column, isNull } from "../batch/column_batch.ts";
import type { Binding, ColumnPlan } from "../schema/binding.ts";
import type { FieldSpec } from "../types/field.ts";
import { childrenOf, codecOf } from "../types/registry.ts";
import { type Codec, same } from "../types/value_type.ts";
import { type ObjectMaker, objectMaker } from "./objects.ts";

/** The array in which a column of `Type` comes. A custom type's column is always a plain array. */
export type ColumnOf<Type> = [Type] extends [number | Date] ? Float64Array
  : [Type] extends [bigint] ? BigInt64Array
  : [Type] extends [boolean] ? Uint8Array
  : Type[];

/** Some rows, column by column. Dates are milliseconds since 1970. */
export interface Columns<Row> {
  /** The number of rows. */
  length: number;
  /** Each column's values. A null is NaN in a `Float64Array`, 0 in other typed arrays, and null in an array. */
  values: {
    [Key in keyof Row]: ColumnOf<NonNullable<Row[Key]>> extends unknown[] ? Row[Key][]
      : ColumnOf<NonNullable<Row[Key]>>;
  };
  /** For each nullable column, 1 where it is null. */
  nulls: { [Key in keyof Row as null extends Row[Key] ? Key : never]: Uint8Array };
}

/** What it takes to make the JavaScript values of a table, a group or a list. */
interface Shape {
  fields: readonly FieldSpec[];
  codecs: Codec[];
  /** For each field that has fields or items in it. */
  inner: (Shape | undefined)[];
  makeObjects?: ObjectMaker;
}

const shapes = new WeakMap<ColumnPlan, Shape>();

function shapeOf(fields: readonly FieldSpec[]): Shape {
  const inner = fields.map(childrenOf).map((children) => children.length ? shapeOf(children) : undefined);
  return { fields, codecs: fields.map(codecOf), inner, makeObjects: undefined };
}

function shapeOfPlan(plan: ColumnPlan): Shape {
  return getOrAdd(shapes, plan, () => shapeOf(plan.fields));
}

/** The rows that are wanted of a column. */
interface Rows {
  texts: CellTexts;
  from: number;
  count: number;
}

function objectsOf(shape: Shape, columns: Column[], rows: Rows): Record<string, unknown>[] {
  shape.makeObjects ??= objectMaker(shape.fields.map(({ key }) => key));
  return shape.makeObjects(columns.map((column, index) => borrowedValuesOf(shape, index, column, rows)), rows.count);
}

/** A column's values, valid only as long as the batch. Plain numbers need no copy. */
function borrowedValuesOf(shape: Shape, index: number, column: Column, rows: Rows): ArrayLike<unknown> {
  const { values, objects, validity } = column;
  const isPlain = values && !objects && !validity && shape.codecs[index].toValue === same;
  return isPlain ? values.subarray(rows.from, rows.from + rows.count) : valuesOf(shape, index, column, rows);
}

function valuesOf(shape: Shape, index: number, column: Column, rows: Rows): unknown[] {
  const inner = shape.inner[index];
  let list: unknown[];
  if (!inner) list = scalarsOf(shape.codecs[index], column, rows);
  else if (column.offsets) list = listsOf(inner, column, rows);
  else list = objectsOf(inner, column.children!, rows);
  if (!column.validity) return list;
  for (let i = 0; i < rows.count; i++) {
    if (isNull(column, rows.from + i)) list[i] = null;
  }
  return list;
}

function listsOf(items: Shape, { offsets, children }: Column, { texts, from, count }: Rows): unknown[][] {
  const first = offsets![from];
  const all = valuesOf(items, 0, children![0], { texts, from: first, count: offsets![from + count] - first });
  return Array.from({ length: count }, (_, i) => all.slice(offsets![from + i] - first, offsets![from + i + 1] - first));
}

/** The values of a column that is not nested. What stands for a null is left open. */
function scalarsOf({ toValue, array }: Codec, column: Column, { texts, from, count }: Rows): unknown[] {
  const { values, objects, validity, spans } = column;
  const list: unknown[] = spans && !values ? texts.list(spans, from, count) : new Array(count);
  if (values && !objects) {
    if (array === "uint8") { for (let i = 0; i < count; i++) list[i] = values[from + i] === 1; }
    else if (toValue === same) { for (let i = 0; i < count; i++) list[i] = values[from + i]; }
    else {
      for (let i = 0; i < count; i++) {
        if (!validity || !isNull(column, from + i)) list[i] = toValue(values[from + i]);
      }
    }
  } else if (objects || toValue !== same) {
    for (let i = 0; i < count; i++) {
      if (!isNull(column, from + i)) list[i] = toValue(objects?.[from + i] ?? values?.[from + i] ?? list[i]);
    }
  }
  return list;
}

function doublesOf(column: Column, { from, count }: Rows): Float64Array {
  const { values, objects, validity } = column;
  const doubles = values?.slice(from, from + count) ?? new Float64Array(count);
  if (!objects && !validity) return doubles;
  for (let i = 0; i < count; i++) {
    if (isNull(column, from + i)) doubles[i] = NaN;
    else if (objects?.[from + i] !== undefined) doubles[i] = Number(objects[from + i]);
  }
  return doubles;
}

function arrayOf(shape: Shape, index: number, column: Column, rows: Rows): ArrayLike<unknown> {
  const { array } = shape.codecs[index];
  if (array === "float64") return doublesOf(column, rows);
  if (array === "uint8") return new Uint8Array(doublesOf(column, rows));
  const list = valuesOf(shape, index, column, rows);
  if (array !== "bigint64") return list;
  const wide = (list as (bigint | null)[]).find((value) => value !== null && BigInt.asIntN(64, value) !== value);
  if (wide === undefined) return BigInt64Array.from(list as (bigint | null)[], (value) => value ?? 0n);
  const field = shape.fields[index].name;
  const reason = `field ${show(field)}: ${wide} does not fit a BigInt64Array; read it as rows, or as a string`;
  throw new TableError({ code: "overflow", reason, field });
}

function nullsOf(column: Column, { from, count }: Rows): Uint8Array {
  const nulls = new Uint8Array(count);
  if (!column.validity) return nulls;
  for (let i = 0; i < count; i++) nulls[i] = isNull(column, from + i) ? 1 : 0;
  return nulls;
}

/** Makes rows or columns of a decoded batch's runs. */
export class RowBuilder {
  readonly #batch: CellBatch;
  readonly #copyStrings?: boolean;

  constructor(batch: CellBatch, copyStrings?: boolean) {
    this.#batch = batch;
    this.#copyStrings = copyStrings;
  }

  /** Each record as its cells' texts. */
  texts({ from, to }: Run): string[][] {
    return new CellTexts(this.#batch, this.#copyStrings).records(this.#batch, from, to);
  }

  arrays(run: Run, { plan }: Binding): unknown[][] {
    const rows = this.#rowsOf(run);
    const lists = run.values!.columns.map((column, index) => borrowedValuesOf(shapeOfPlan(plan), index, column, rows));
    return Array.from({ length: rows.count }, (_, i) => lists.map((values) => values[i]));
  }

  objects(run: Run, { plan }: Binding): Record<string, unknown>[] {
    return objectsOf(shapeOfPlan(plan), run.values!.columns, this.#rowsOf(run));
  }

  columns(run: Run, { plan }: Binding): Columns<Record<string, unknown>> {
    const shape = shapeOfPlan(plan);
    const rows = this.#rowsOf(run);
    const values = {};
    const nulls = {};
    run.values!.columns.forEach((column, index) => {
      const { key, nullable } = shape.fields[index];
      setOwn(values, key, arrayOf(shape, index, column, rows));
      if (nullable) setOwn(nulls, key, nullsOf(column, rows));
    });
    return { length: rows.count, values, nulls };
  }

  #rowsOf({ values, row, from, to }: Run): Rows {
    return { texts: new CellTexts(values!.text, this.#copyStrings), from: row, count: to - from };
  }
}
