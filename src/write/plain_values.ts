import { isObject } from "../base/options.ts";
import { messageOf, printable } from "../base/wording.ts";
import { type CellSpeller, cellSpeller } from "../text/cell_formatter.ts";
import { Problem } from "../types/value_type.ts";
import type { FieldSpec, FieldType } from "../types/field.ts";

/** A safe integer other than -0. It runs for every cell of an int column, so small ones take no call. */
function isInt(value: number): boolean {
  return (value | 0) === value ? value !== 0 || 1 / value > 0 : Number.isSafeInteger(value);
}

function typeOf(value: unknown): FieldType {
  if (typeof value === "number") return isInt(value) ? "int" : "real";
  if (typeof value !== "object") return typeof value === "boolean" ? "bool" : typeof value === "bigint" ? "int" : "str";
  return value instanceof Date ? "datetime" : value instanceof Uint8Array ? "bytes" : "str";
}

/** A row's value. What every object inherits, such as `constructor`, is none. */
export function valueAt(row: object, key: string): unknown {
  return key in Object.prototype && !Object.hasOwn(row, key) ? undefined : (row as Record<string, unknown>)[key];
}

interface Seen {
  key: string;
  type?: FieldType;
  /** The rows that have a value. */
  count: number;
}

function see(one: Seen, value: unknown): void {
  if (value === null || value === undefined) return;
  const isFirst = one.count++ === 0;
  if (isFirst || (typeof value === "number" && one.type === "int" && !isInt(value))) one.type = typeOf(value);
}

/** The fields of rows without a schema: the given `columns`, or every key, with the type of its first value. */
export function fieldsOfRows(rows: readonly unknown[], columns?: readonly string[]): FieldSpec[] {
  const seen: Seen[] = [];
  const byKey = new Map<string, Seen>();
  const add = (key: string) => seen[seen.push({ key, type: undefined, count: 0 }) - 1];
  const seeObject = (row: Record<string, unknown>) => {
    let index = 0;
    for (const key in row) {
      let one = index < seen.length && seen[index].key === key ? seen[index] : byKey.get(key);
      if (!one) byKey.set(key, one = add(key));
      see(one, row[key]);
      index++;
    }
  };
  columns?.forEach(add);
  for (const row of rows) {
    if (Array.isArray(row)) {
      while (!columns && seen.length < row.length) add(`column_${seen.length + 1}`);
      for (let index = 0; index < seen.length; index++) see(seen[index], row[index]);
    } else if (isObject(row) && !columns) seeObject(row);
    else if (isObject(row)) seen.forEach((one) => see(one, valueAt(row, one.key)));
  }
  return seen.map(({ key, type = "str", count }) => ({
    key,
    name: key,
    type,
    nullable: count < rows.length,
    wide: true,
  }));
}

/** A nested value as a cell. One whose JSON is a string, as that of a `URL` is, is that string. */
function asJson(value: unknown): string | Problem {
  const json = jsonOf(value);
  return typeof json === "string" && json[0] === '"' ? JSON.parse(json) : json;
}

export function jsonOf(value: unknown): string | Problem {
  const refuseLoss = (_: string, inner: unknown) => {
    if (inner instanceof Map || inner instanceof Set || (typeof inner === "number" && !Number.isFinite(inner))) {
      throw new TypeError(`JSON has no ${inner instanceof Object ? inner.constructor.name : inner}`);
    }
    return inner;
  };
  try {
    return JSON.stringify(value, refuseLoss) ?? new Problem("invalid-value", "the value's `toJSON` gives nothing");
  } catch (cause) {
    return new Problem("invalid-value", `the value cannot be written as JSON: ${printable(messageOf(cause))}`, cause);
  }
}

/** Spells a value by its own type, for formats in which a column has none. */
export function ownTypeSpeller(spelling: (field: FieldSpec) => FieldSpec): CellSpeller {
  const spellers: Partial<Record<FieldType, CellSpeller>> = {};
  return (value) => {
    if (value === null || value === undefined) return null;
    if (typeof value === "boolean") return value ? "true" : "false";
    // In this range JavaScript's spelling is ours.
    if (typeof value === "number" && Math.abs(value) >= 1e-6 && Math.abs(value) < 1e21) return `${value}`;
    const type = typeOf(value);
    if (type === "str" && typeof value === "object") return asJson(value);
    return (spellers[type] ??= cellSpeller(spelling({ key: "", name: "", type, nullable: true, wide: true })))(value);
  };
}

/** Spells the values of a field whose type was found from the first rows. */
export function foundTypeSpeller(field: FieldSpec): CellSpeller {
  const spell = cellSpeller(field);
  return (value) => {
    const text = typeof value === "object" && value && typeOf(value) === "str" && field.type === "str"
      ? asJson(value)
      : spell(value);
    if (!(text instanceof Problem) || value instanceof Date) return text;
    return new Problem(
      text.code,
      `${text.reason}; the type comes from the first rows, and a \`schema\` sets it`,
      text.cause,
    );
  };
}
