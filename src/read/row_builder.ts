import type { CellBatch, Run } from "../batch/cell_batch.ts";
import { CellTexts } from "../batch/cell_texts.ts";
import { setOwn } from "../base/names.ts";
import type { Binding, BoundColumn } from "../schema/binder.ts";
import { firstSlot } from "./decoder.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { type ObjectMaker, objectMaker } from "./objects.ts";

const { IS_DEFAULT, IS_NULL, NUMBER, OBJECT } = cellForms;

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

const objectMakers = new WeakMap<Binding, ObjectMaker>();

/** Makes rows or columns of a decoded batch's runs. */
export class RowBuilder {
  readonly #batch: CellBatch;
  readonly #texts: CellTexts;

  constructor(batch: CellBatch, copyStrings?: boolean) {
    this.#batch = batch;
    this.#texts = new CellTexts(batch, copyStrings);
  }

  /** Each record as its cells' texts. */
  texts({ from, to }: Run): string[][] {
    return this.#texts.records(from, to);
  }

  arrays(run: Run, binding: Binding): unknown[][] {
    const columns = binding.columns.map((column) => this.#cells(run, column));
    return Array.from({ length: run.to - run.from }, (_, i) => columns.map((values) => values[i]));
  }

  objects(run: Run, binding: Binding): Record<string, unknown>[] {
    let make = objectMakers.get(binding);
    if (!make) objectMakers.set(binding, make = objectMaker(binding.columns.map(({ field }) => field.key)));
    return make(binding.columns.map((column) => this.#cells(run, column)), run.to - run.from);
  }

  columns(run: Run, binding: Binding): Columns<Record<string, unknown>> {
    const length = run.to - run.from;
    const values = {};
    const nulls = {};
    for (const column of binding.columns) {
      const { key, type, nullable } = column.field;
      const first = firstSlot(run, column);
      const isNumber = type === "int" || type === "real" || type === "bool" || type === "date" || type === "datetime";
      const array = isNumber ? this.#numbers(run, column) : this.#values(run, column);
      const bigints = type === "bigint" && BigInt64Array.from(array as (bigint | null)[], (value) => value ?? 0n);
      setOwn(values, key, bigints || (type === "bool" ? new Uint8Array(array as Float64Array) : array));
      if (!nullable) continue;
      const { states } = this.#batch.values!;
      const mask = new Uint8Array(length);
      const defaultsToNull = column.field.default === null;
      for (let i = 0; i < length; i++) {
        if (states[first + i] === IS_NULL || (defaultsToNull && states[first + i] === IS_DEFAULT)) mask[i] = 1;
      }
      setOwn(nulls, key, mask);
    }
    return { length, values, nulls };
  }

  #numbers(run: Run, column: BoundColumn): Float64Array {
    const { states, numbers } = this.#batch.values!;
    const first = firstSlot(run, column);
    const array = numbers.slice(first, first + run.to - run.from);
    if (!column.field.nullable && column.field.default === undefined) return array;
    for (let i = 0; i < array.length; i++) {
      if (states[first + i] > NUMBER) array[i] = Number(this.#unusual(column, first + i) ?? NaN);
    }
    return array;
  }

  /** A column's values for making rows, valid only as long as the batch. */
  #cells(run: Run, column: BoundColumn): ArrayLike<unknown> {
    const { type, nullable, wide } = column.field;
    const first = firstSlot(run, column);
    const isNumber = (type === "real" || (type === "int" && !wide)) && !nullable && column.field.default === undefined;
    return isNumber
      ? this.#batch.values!.numbers.subarray(first, first + run.to - run.from)
      : this.#values(run, column);
  }

  #values(run: Run, column: BoundColumn): unknown[] {
    const { firstCells, values } = this.#batch;
    const { type } = column.field;
    const count = run.to - run.from;
    const hasText = type === "str" && column.source >= 0;
    const list: unknown[] = hasText
      ? this.#texts.list(firstCells[run.from] + column.source, run.layout.width, count)
      : new Array(count);
    if (column.lane < 0) return list;
    const { states, numbers } = values!;
    const first = firstSlot(run, column);
    if (type === "int" || type === "real") {
      for (let i = 0; i < count; i++) {
        list[i] = states[first + i] > NUMBER ? this.#unusual(column, first + i) : numbers[first + i];
      }
    } else {
      for (let i = 0; i < count; i++) {
        if (states[first + i] > NUMBER) list[i] = this.#unusual(column, first + i);
        else if (!hasText) {
          list[i] = type === "bool" ? numbers[first + i] === 1 : column.codec.toValue(numbers[first + i]);
        }
      }
    }
    return list;
  }

  #unusual(column: BoundColumn, slot: number): unknown {
    const { states, objects } = this.#batch.values!;
    return states[slot] === OBJECT ? objects.get(slot) : states[slot] === IS_DEFAULT ? column.makeDefault() : null;
  }
}
