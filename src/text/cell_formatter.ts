import { show } from "../base/wording.ts";
import { NO_VALUE, Problem } from "../types/value_type.ts";
import { codecOf, defaultMaker } from "../types/registry.ts";
import type { FieldSpec } from "../types/field.ts";

/** Checks a value against its field and gives its text, or null for the format's own null. */
export type CellSpeller = (value: unknown) => string | null | Problem;

export const LONE_SURROGATE: Problem = new Problem(
  "encoding",
  "the text has a lone surrogate, which UTF-8 cannot hold",
);

const READS_AS_DEFAULT = new Problem("invalid-value", "its blank cell would read back as the `default`");

export function cellSpeller(field: FieldSpec): CellSpeller {
  const codec = codecOf(field);
  const makeDefault = defaultMaker(field, codec);
  const missing = field.missingValues?.filter(Boolean) ?? [];
  const nullText = field.missingValues?.[0] || null;
  const blankIsDefault = !field.hasNull && (field.default ?? null) !== null;
  return (value) => {
    if (value === undefined) value = makeDefault();
    if (value === null && field.nullable) return nullText ?? (blankIsDefault ? READS_AS_DEFAULT : null);
    if (value === null && field.type !== "custom") return NO_VALUE;
    const stored = codec.fromValue(value);
    const text = stored instanceof Problem ? stored : codec.spell(stored);
    if (text === "" && blankIsDefault && !field.nullable && codec.spell(codec.fromValue(makeDefault())) !== "") {
      return READS_AS_DEFAULT;
    }
    if (typeof text !== "string" || missing.length === 0 || !missing.includes(text)) return text;
    return new Problem("invalid-value", `${show(text)} is one of \`missingValues\`, and would read back as null`);
  };
}

/** Whether any string is its own cell in this field. */
export function takesAnyText(field: FieldSpec): boolean {
  return field.type === "str" && !field.oneOf && !field.missingValues?.some(Boolean) && !field.default;
}

/** Whether the field writes its values as they are written by default. */
export function hasPlainSpelling(field: FieldSpec): boolean {
  const { decimals, notation, decimalChar, groupChar, scale, format, spaced, sign = "leading", missingValues } = field;
  return (decimals ?? notation ?? decimalChar ?? groupChar ?? scale ?? format ?? spaced) === undefined &&
    sign === "leading" &&
    !missingValues?.some(Boolean);
}
