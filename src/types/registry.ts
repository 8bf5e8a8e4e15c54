import { deepCopy } from "../base/deep_copy.ts";
import { boolCodec } from "./bool.ts";
import { bytesCodec } from "./bytes.ts";
import { type Codec, Problem } from "./value_type.ts";
import { customCodec } from "./custom.ts";
import { dateCodec } from "./date.ts";
import { type FieldSpec, type FieldType, unspelled } from "./field.ts";
import { intCodec } from "./int.ts";
import { realCodec } from "./real.ts";
import { strCodec } from "./str.ts";

const CODECS: Record<FieldType, (column: FieldSpec) => Codec> = {
  str: strCodec,
  int: intCodec,
  bigint: intCodec,
  real: realCodec,
  bool: boolCodec,
  date: dateCodec,
  datetime: dateCodec,
  bytes: () => bytesCodec,
  custom: customCodec,
};

export function codecOf(column: FieldSpec): Codec {
  return CODECS[column.type](column);
}

/** Whether a schema holds this type's default and bounds as strings, because JSON has no such value. */
export function isHeldAsText(type: FieldType): boolean {
  return type === "bigint" || type === "date" || type === "datetime" || type === "bytes";
}

/** The stored form of an option that is a value of the field, given as such or as a schema holds it. */
export function storedOption(column: FieldSpec, value: unknown): unknown {
  const codec = codecOf(unspelled(column));
  return typeof value === "string" && isHeldAsText(column.type) ? codec.parse(value) : codec.fromValue(value);
}

/** Makes the field's default, anew for each row. */
export function defaultMaker(column: FieldSpec, codec: Codec): () => unknown {
  if (column.default === undefined || column.default === null) return () => null;
  const stored = storedOption(column, column.default);
  if (stored instanceof Problem) throw new TypeError(stored.reason);
  if (typeof stored !== "object") return () => codec.toValue(stored);
  return () => deepCopy(stored, (instance) => remade(instance, column, codec));
}

/** Only its own type can copy an instance of a class. One that it cannot write and read back is shared. */
function remade(instance: object, { format }: FieldSpec, codec: Codec): unknown {
  const text = format && codec.spell(instance);
  const copy = typeof text === "string" ? codec.parse(text) : undefined;
  return copy?.constructor === instance.constructor ? copy : instance;
}
