import { isObject } from "../base/options.ts";
import { show } from "../base/wording.ts";
import type {
  BoolSpelling,
  FieldDefinition,
  FieldType,
  NumberSpelling,
  Placement,
  RealSpelling,
  RowView,
} from "../types/field.ts";
import { checkField } from "./check_field.ts";
import type { Only } from "./types.ts";

/** The options of every type. */
export interface FieldOptions<Type> extends Placement {
  /** The name in the file. The default is the key. */
  name?: string;
  /** Whether the value may be null. */
  nullable?: boolean;
  /** The texts that mean null, besides a blank cell. The first is written. */
  missingValues?: readonly string[];
  /** The value of a blank cell or an absent column. */
  default?: Type | null;
}

/** The options of `t.str`. */
export interface StrOptions extends FieldOptions<string> {
  /** The texts that are allowed. The value's type is their union. */
  oneOf?: readonly string[];
}

/** The options of `t.int` and `t.bigint`. */
export interface IntOptions<Type> extends FieldOptions<Type>, NumberSpelling {
  /** The least value. */
  min?: Type;
  /** The greatest value. */
  max?: Type;
}

/** The options of `t.date` and `t.datetime`. */
export interface DateOptions extends FieldOptions<Date | string> {
  /** A Unicode pattern (`dd/MM/yyyy`) or a Go layout (`02/01/2006`). The default is ISO 8601. */
  format?: string;
}

/** The options of `t.custom`. */
export interface CustomOptions<Type, Nullable extends boolean> extends FieldOptions<NoInfer<Type>> {
  /** Whether the value may be null. A blank cell is then null, and `parse` does not see it. */
  nullable?: Nullable;
  /** Makes the value of a cell. What it throws becomes the `cause` of an `invalid-value` error. */
  parse(text: string, row: RowView): Type;
  /** Makes the cell of a value. Only writing needs it. */
  format?(value: NoInfer<Type>): string;
}

/** `Type`, or null too if the options say so. */
export type OrNull<Type, Given> = "nullable" extends keyof Given ? true extends Given["nullable"] ? Type | null : Type
  : Type;

/** Makes a field whose value is a `Type`. */
export type FieldMaker<Type, Options> = <const Given extends Options = Options & { nullable?: false }>(
  options?: Only<Given, Options>,
) => FieldDefinition<OrNull<Type, NoInfer<Given>>>;

/** The types of fields. */
export interface Types {
  /** A string. */
  str<const Given extends StrOptions = { nullable?: false }>(
    options?: Only<Given, StrOptions>,
  ): FieldDefinition<OrNull<Given extends { oneOf: readonly (infer Text)[] } ? Text : string, NoInfer<Given>>>;
  /** A safe integer. */
  int: FieldMaker<number, IntOptions<number>>;
  /** A 64-bit integer. In Tdb it is an `int`. */
  bigint: FieldMaker<bigint, IntOptions<bigint | number | string>>;
  /** A finite number, correctly rounded. */
  real: FieldMaker<number, FieldOptions<number> & RealSpelling>;
  /** True or false. It reads true/false, t/f, yes/no, y/n and 1/0 in any case, unless it is given other words. */
  bool: FieldMaker<boolean, FieldOptions<boolean> & BoolSpelling>;
  /** A day, as a `Date` at midnight in UTC. */
  date: FieldMaker<Date, DateOptions>;
  /** A moment. Without a zone it is in UTC. */
  datetime: FieldMaker<Date, DateOptions>;
  /** Bytes, in the file as hex. */
  bytes: FieldMaker<Uint8Array, FieldOptions<Uint8Array | string>>;
  /** A type of your own. */
  custom<Type, Nullable extends boolean = false>(
    options: CustomOptions<Type, Nullable>,
  ): FieldDefinition<OrNull<Type, { nullable: NoInfer<Nullable> }>>;
}

function maker(type: FieldType): (options?: object) => FieldDefinition<never> {
  return (options = {}) => {
    if (!isObject(options)) throw new TypeError(`t.${type}: the options must be an object, not ${show(options)}`);
    return checkField({ ...options, type }, `t.${type}`) as FieldDefinition<never>;
  };
}

/**
 * The types of fields, for `table`.
 *
 * @example
 * ```ts
 * import { t, table } from "@tabwire/tabwire";
 *
 * const Employee = table({
 *   id: t.int({ name: "empno" }),
 *   hired: t.date({ format: "dd/MM/yyyy" }),
 *   grade: t.str({ oneOf: ["A", "B"], nullable: true }),
 * });
 * ```
 */
export const t: Types = {
  str: maker("str"),
  int: maker("int"),
  bigint: maker("bigint"),
  real: maker("real"),
  bool: maker("bool"),
  date: maker("date"),
  datetime: maker("datetime"),
  bytes: maker("bytes"),
  custom: maker("custom"),
};
