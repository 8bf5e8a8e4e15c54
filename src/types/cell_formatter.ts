import { show } from "../base/wording.ts";
import type { FieldSpec } from "./field.ts";
import { codecOf, defaultMaker, typeOf, valueChecker } from "./registry.ts";
import { Problem } from "./value_type.ts";

/** Gives the cell of a stored value or of null. The result null stands for the format's own null. */
export type CellFormatter = (stored: unknown) => string | null | Problem;

export const LONE_SURROGATE: Problem = new Problem(
  "encoding",
  "the text has a lone surrogate, which UTF-8 cannot hold",
);

const READS_AS_DEFAULT = new Problem("invalid-value", "its blank cell would read back as the `default`");

function blankIsDefault(field: FieldSpec): boolean {
  return !field.hasNull && (field.default ?? null) !== null;
}

/** Whether some value may be refused because its cell would read back as null, or as the default. */
export function hasReservedCells(field: FieldSpec): boolean {
  return !!field.missingValues?.some(Boolean) || (blankIsDefault(field) && typeOf(field).isText);
}

export function cellFormatter(field: FieldSpec): CellFormatter {
  const codec = codecOf(field);
  const missing = field.missingValues?.filter(Boolean);
  const nullCell = field.missingValues?.[0] || (blankIsDefault(field) ? READS_AS_DEFAULT : null);
  const refusesBlank = () => blankIsDefault(field) && !field.nullable && codec.format(defaultMaker(field)()) !== "";
  return (stored) => {
    if (stored === null) return nullCell;
    const text = codec.format(stored);
    if (text === "" && refusesBlank()) return READS_AS_DEFAULT;
    if (typeof text !== "string" || !missing?.includes(text)) return text;
    return new Problem("invalid-value", `${show(text)} is one of \`missingValues\`, and would read back as null`);
  };
}

/** Checks a JavaScript value, and gives its cell. */
export function valueFormatter(field: FieldSpec): (value: unknown) => string | null | Problem {
  const check = valueChecker(field);
  const format = cellFormatter(field);
  return (value) => {
    const stored = check(value);
    return stored instanceof Problem ? stored : format(stored);
  };
}
