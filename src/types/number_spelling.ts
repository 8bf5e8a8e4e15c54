import { CHARACTER, oneOf, type Rule, type Rules } from "../base/options.ts";
import type { RealSpelling } from "./field.ts";

const POSITIVE_PUNCHES = "{ABCDEFGHI";
const NEGATIVE_PUNCHES = "}JKLMNOPQR";

export const MARK: Rule = [
  (value) => CHARACTER[0](value) && !/[\deE+-]/.test(value as string),
  "one character, not of a number",
];

export const NUMBER_RULES: Rules = { sign: oneOf("leading", "trailing", "overpunch"), groupChar: MARK };

/** Translates between a field's spelling of numbers and JavaScript's. */
export interface Speller {
  /** Whether the two are the same. */
  isPlain: boolean;
  /** What is no number stays none. */
  toPlain(text: string): string;
  fromPlain(plain: string): string;
}

/** For the marks and the signs that `NUMBER_RULES` allows. */
export function spellerOf(spelling: RealSpelling): Speller {
  const { sign = "leading", groupChar, decimalChar = "." } = spelling;
  const isPlain = sign === "leading" && !groupChar && decimalChar === ".";
  return { isPlain, toPlain: respeller(spelling), fromPlain: isPlain ? String : speller(spelling) };
}

export function checkMarks({ groupChar, decimalChar = "." }: RealSpelling): void {
  if (groupChar === decimalChar) throw new TypeError('"groupChar" must differ from "decimalChar"');
}

/** The characters that a thousands mark stands for. */
export function groupMarks(groupChar: string): string {
  return [" \u00a0\u202f\u2009", "'’"].find((marks) => marks.includes(groupChar)) ?? groupChar;
}

export function characterClass(characters: string): string {
  return `[${characters.replace(/[\\\]^-]/g, "\\$&")}]`;
}

/** A function that rewrites a number in JavaScript's spelling. What is no number stays none. */
export function respeller({ sign, groupChar, decimalChar = "." }: RealSpelling): (text: string) => string {
  const mark = groupChar && characterClass(groupMarks(groupChar));
  // The last group has three digits, so that "1,5" is never 15. Those before it may have two, as in India.
  const grouped = mark && new RegExp(`^[+-]?\\d{1,3}(?:${mark}\\d{2,3})*${mark}\\d{3}(?!\\d|${mark})`, "u");
  return (text) => {
    text = text.trim();
    if (sign === "trailing" && /[+-]$/.test(text)) text = text.slice(-1) + text.slice(0, -1).trimEnd();
    if (sign === "overpunch" && text) {
      const punch = (POSITIVE_PUNCHES + NEGATIVE_PUNCHES).indexOf(text.slice(-1));
      if (punch >= 0) text = (punch < 10 ? "+" : "-") + text.slice(0, -1) + punch % 10;
    }
    if (grouped) text = text.replace(grouped, (whole) => whole.replace(/(?!^)\D/g, ""));
    if (decimalChar === ".") return text;
    return text.includes(".") ? "" : text.replace(decimalChar, ".");
  };
}

/** A function that rewrites a number from JavaScript's spelling. */
function speller({ sign = "leading", groupChar, decimalChar = "." }: RealSpelling): (plain: string) => string {
  return (plain) => {
    const [, minus, whole, rest] = /^(-?)(\d+)(.*)$/.exec(plain)!;
    const groups = groupChar ? whole.replace(/\B(?=(\d{3})+$)/g, () => groupChar) : whole;
    const digits = groups + rest.replace(".", () => decimalChar);
    if (sign !== "overpunch") return sign === "leading" ? minus + digits : digits + minus;
    return digits.slice(0, -1) + (minus ? NEGATIVE_PUNCHES : POSITIVE_PUNCHES)[Number(digits.slice(-1))];
  };
}
