import { BOOLEAN } from "../base/options.ts";
import { STR, strCodec } from "./str.ts";
import { same, type ValueType } from "./value_type.ts";

/** By way of upper case, so that ß and SS are alike. */
function foldCase(text: string): string {
  return text.toUpperCase().toLowerCase();
}

/** `str` with the option that a bundle of `parse` alone does without. */
export const FULL_STR: ValueType = {
  ...STR,
  rules: { ...STR.rules, ignoreCase: BOOLEAN },
  valueOptions: [...STR.valueOptions, "ignoreCase"],
  check(field) {
    const { oneOf, ignoreCase } = field;
    if (ignoreCase && (!oneOf || new Set(oneOf.map(foldCase)).size < new Set(oneOf).size)) {
      throw new TypeError('"ignoreCase" needs "oneOf", with texts that differ in more than case');
    }
    return field;
  },
  codec: (field) => strCodec(field, field.ignoreCase ? foldCase : same),
};
