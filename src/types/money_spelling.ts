// Numbers as banks and spreadsheets print them: with a symbol, in parentheses, or with a word for the sign.

import { either, isObject, oneOf, type Rule, type Rules } from "../base/options.ts";
import type { NumberSpelling, RealSpelling, SignWords } from "./field.ts";
import { type Speller, spellerOf } from "./number_spelling.ts";

const NUMBER_CHARACTER = /[\d\r\n+()-]/;

const AFFIX: Rule = [
  (value) => typeof value === "string" && value.trim() !== "" && !NUMBER_CHARACTER.test(value),
  "a text without digits, signs or parentheses",
];

function areSignWords(value: unknown): boolean {
  if (!isObject(value)) return false;
  const { positive = "", negative, ...others } = value;
  const isWord = (word: unknown) => typeof word === "string" && !/[\d\r\n]/.test(word) && word === word.trim();
  if (!isWord(positive) || !isWord(negative) || negative === "" || Object.keys(others).length > 0) return false;
  return `${positive}`.toLowerCase() !== `${negative}`.toLowerCase();
}

export const MONEY_RULES: Rules = {
  sign: either(oneOf("leading", "trailing", "overpunch", "parentheses"), [
    areSignWords,
    'two different words, as in { positive: "CR", negative: "DR" }',
  ]),
  prefix: AFFIX,
  suffix: AFFIX,
};

/** A number's text with the sign taken off. `sign` is `+`, `-`, or empty where there was none. */
interface Signed {
  sign: string;
  rest: string;
}

function withoutWord(text: string, { positive = "", negative }: SignWords): Signed | undefined {
  const words = [{ word: negative, sign: "-" }, { word: positive, sign: "+" }];
  // The longer word first, in case the other is its end.
  if (positive.length > negative.length) words.reverse();
  for (const { word, sign } of words) {
    if (word === "") continue;
    const isWord = (part: string) => part.toLowerCase() === word.toLowerCase();
    if (isWord(text.slice(-word.length))) return { sign, rest: text.slice(0, -word.length) };
    if (isWord(text.slice(0, word.length))) return { sign, rest: text.slice(word.length) };
  }
  return undefined;
}

function withoutSign(text: string, style: NumberSpelling["sign"]): Signed {
  const first = text[0];
  const last = text.at(-1);
  if (first === "+") return { sign: "+", rest: text.slice(1) };
  if (first === "-" || first === "−") return { sign: "-", rest: text.slice(1) };
  if (style === "parentheses" && first === "(" && last === ")") return { sign: "-", rest: text.slice(1, -1) };
  if (style === "trailing" && (last === "-" || last === "+")) return { sign: last, rest: text.slice(0, -1) };
  const worded = typeof style === "object" ? withoutWord(text, style) : undefined;
  return worded ?? { sign: "", rest: text };
}

function withSign(text: string, isNegative: boolean, style: NumberSpelling["sign"]): string {
  if (typeof style === "object") {
    const word = isNegative ? style.negative : style.positive;
    return word ? `${text} ${word}` : text;
  }
  if (!isNegative) return text;
  if (style === "parentheses") return `(${text})`;
  return style === "trailing" ? `${text}-` : `-${text}`;
}

/** For all that `MONEY_RULES` allows. The sign may stand inside the symbols or outside, and is written outside. */
export function moneySpellerOf(spelling: RealSpelling): Speller {
  const { sign, prefix = "", suffix = "" } = spelling;
  if (!prefix && !suffix && sign !== "parentheses" && typeof sign !== "object") return spellerOf(spelling);
  const digits = spellerOf({ ...spelling, sign: sign === "overpunch" ? sign : undefined });
  const before = prefix.trim();
  const after = suffix.trim();
  return {
    isPlain: false,
    toPlain(text) {
      const outer = withoutSign(text.trim(), sign);
      let bare = outer.rest.trim();
      // A fixed-width field may be padded with zeros between its sign and its symbol.
      const unpadded = bare.replace(/^0+/, "");
      if (before && unpadded.startsWith(before)) bare = unpadded.slice(before.length).trimStart();
      if (after && bare.endsWith(after)) bare = bare.slice(0, -after.length).trimEnd();
      const inner = withoutSign(bare, sign);
      // Two signs make no number.
      return digits.toPlain(outer.sign + inner.sign + inner.rest.trim());
    },
    fromPlain(plain) {
      const isNegative = plain[0] === "-" && sign !== "overpunch";
      return withSign(prefix + digits.fromPlain(isNegative ? plain.slice(1) : plain) + suffix, isNegative, sign);
    },
  };
}
