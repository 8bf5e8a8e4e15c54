import {
  ANYTHING,
  BOOLEAN,
  CHARACTER,
  checkOptions,
  COUNT,
  defined,
  FUNCTION,
  isObject,
  oneOf,
  type Rule,
  type Rules,
  SOME_STRINGS,
  STRING,
  STRINGS,
  TEXT,
  wholeNumber,
} from "../base/options.ts";
import { messageOf, show } from "../base/wording.ts";
import { Problem } from "../types/value_type.ts";
import { codecOf, isHeldAsText, storedOption } from "../types/registry.ts";
import { type FieldDefinition, type FieldSpec, type FieldType, unspelled } from "../types/field.ts";

export const MARK: Rule = [
  (value) => CHARACTER[0](value) && !/[\deE+-]/.test(value as string),
  "one character, not of a number",
];
const POSITION = 1 << 28;

const COMMON: Rules = {
  type: ANYTHING,
  name: STRING,
  nullable: BOOLEAN,
  missingValues: STRINGS,
  default: ANYTHING,
  start: wholeNumber(0, POSITION),
  end: wholeNumber(1, POSITION),
  width: wholeNumber(1, POSITION),
  align: oneOf("left", "right"),
  pad: CHARACTER,
  trim: BOOLEAN,
};
const NUMBER: Rules = { ...COMMON, sign: oneOf("leading", "trailing", "overpunch"), groupChar: MARK };
const INTEGER: Rules = { ...NUMBER, min: ANYTHING, max: ANYTHING };
const DATE: Rules = { ...COMMON, format: TEXT };

const RULES: Record<FieldType, Rules> = {
  str: { ...COMMON, oneOf: SOME_STRINGS },
  int: INTEGER,
  bigint: INTEGER,
  real: {
    ...NUMBER,
    decimals: wholeNumber(0, 19),
    notation: oneOf("exponent"),
    decimalChar: MARK,
    scale: wholeNumber(0, 19),
  },
  bool: { ...COMMON, trueValues: SOME_STRINGS, falseValues: SOME_STRINGS },
  date: DATE,
  datetime: DATE,
  bytes: COMMON,
  custom: { ...COMMON, parse: FUNCTION, format: FUNCTION },
};

export const MATCH: Rule = [
  (match) => isObject(match) && COUNT[0](match.start) && TEXT[0](match.text),
  "{ start, text }",
];

function contradictionIn(field: FieldDefinition): string | false {
  const { type, start, end, width, groupChar, decimalChar = ".", min, max, trueValues, falseValues } = field;
  if (type === "custom" && !field.parse) return 'needs "parse"';
  if (end !== undefined && end <= (start ?? 0)) return '"end" must lie after "start"';
  if (end !== undefined && width !== undefined && width !== end - (start ?? NaN)) {
    return 'takes "end" or "width", not both';
  }
  if (type === "real" && groupChar === decimalChar) return '"groupChar" must differ from "decimalChar"';
  if (field.notation && (field.scale !== undefined || field.sign === "overpunch")) {
    return '"notation" excludes "scale" and overpunch';
  }
  if (min !== undefined && max !== undefined && BigInt(min) > BigInt(max)) return '"min" is above "max"';
  if (field.default === null && !field.nullable) return 'a "default" of null needs "nullable"';
  return !!trueValues?.some((word) => falseValues?.includes(word)) &&
    'a word is in both "trueValues" and "falseValues"';
}

/** Checks a field's options, and returns them as a schema holds them: as JSON, unless the type is custom. */
export function checkField(given: FieldDefinition, owner: string): FieldDefinition {
  if (!isObject(given as unknown) || !Object.hasOwn(RULES, given.type)) {
    const types = Object.keys(RULES).join(", ");
    throw new TypeError(`${owner}: the type must be one of ${types}, not ${show(given?.type ?? given)}`);
  }
  checkOptions(given, RULES[given.type], owner);
  const field = defined(given) as FieldSpec;
  for (const name of ["min", "max", "default"] as const) {
    if (field[name] === undefined || (name === "default" && field[name] === null)) continue;
    const column = name === "default" ? field : { ...field, min: undefined, max: undefined };
    const stored = storedOption(column, field[name]);
    const held = stored instanceof Problem || !isHeldAsText(field.type)
      ? stored
      : codecOf(unspelled(column)).spell(stored);
    if (held instanceof Problem) throw new TypeError(`${owner}: "${name}": ${held.reason}`);
    if (field.type !== "bool") field[name] = held as string;
  }
  try {
    const contradiction = contradictionIn(field);
    if (contradiction) throw new TypeError(contradiction);
    codecOf(field);
  } catch (error) {
    throw new TypeError(`${owner}: ${messageOf(error)}`);
  }
  return field;
}
