import { show } from "./wording.ts";

/** A test for an option's value, and what it expects in words. */
export type Rule = readonly [test: (value: unknown) => boolean, expected: string];
export type Rules = Readonly<Record<string, Rule>>;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): Rule {
  return [
    (value) => Number.isInteger(value) && value as number >= least && value as number <= most,
    `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ""}`,
  ];
}

export function oneOf(...choices: unknown[]): Rule {
  return [(value) => choices.includes(value), `one of ${choices.map(show).join(", ")}`];
}

export function either(first: Rule, second: Rule): Rule {
  return [(value) => first[0](value) || second[0](value), `${first[1]}, or ${second[1]}`];
}

export const ANYTHING: Rule = [() => true, "anything"];
export const BOOLEAN: Rule = [(value) => typeof value === "boolean", "true or false"];
export const INTEGER: Rule = [Number.isSafeInteger, "an integer"];
export const COUNT: Rule = wholeNumber(0);
export const STRING: Rule = [(value) => typeof value === "string", "a string"];
export const TEXT: Rule = [(value) => typeof value === "string" && value !== "", "a string that is not empty"];
export const STRINGS: Rule = [(value) => Array.isArray(value) && value.every(STRING[0]), "an array of strings"];
export const SOME_STRINGS: Rule = [
  (value) => STRINGS[0](value) && (value as string[]).length > 0,
  "an array of at least one string",
];
export const SOME_ITEMS: Rule = [(value) => Array.isArray(value) && value.length > 0, "a list of at least one"];
export const FUNCTION: Rule = [(value) => typeof value === "function", "a function"];
export const OBJECT: Rule = [isObject, "an object"];
export const SIGNAL: Rule = [(value) => isObject(value) && "aborted" in value, "an AbortSignal"];
export const CHARACTER: Rule = [
  (value) => typeof value === "string" && /^[^\r\n\ufffd\p{Cs}]$/u.test(value),
  "one character other than CR, LF and U+FFFD",
];

const OUR_NAMES: Readonly<Record<string, string>> = {
  delimiter: "separator",
  sep: "separator",
  comma: "separator",
  skipFirstRow: "header",
  headers: "header",
  dynamicTyping: "schema",
  cast: "schema",
  quoteChar: "quote",
  escapeChar: "escape",
  comments: "comment",
};

/** Throws a `TypeError` for an unknown option or a wrong value. An undefined value counts as left out. */
export function checkOptions(options: unknown, rules: Rules, owner: string): void {
  if (!isObject(options)) throw new TypeError(`${owner}: the options must be an object, not ${show(options)}`);
  for (const name of Object.keys(options)) {
    const value = options[name];
    if (!Object.hasOwn(rules, name)) {
      const ours = Object.hasOwn(OUR_NAMES, name) && OUR_NAMES[name] in rules;
      const help = ours ? `use "${OUR_NAMES[name]}"` : `the options are ${Object.keys(rules).join(", ")}`;
      throw new TypeError(`${owner}: unknown option ${show(name)}; ${help}`);
    }
    if (value !== undefined && !rules[name][0](value)) {
      throw new TypeError(`${owner}: "${name}" must be ${rules[name][1]}, not ${show(value)}`);
    }
  }
}

/** A copy without the undefined properties, fit for spreading over defaults and for JSON. */
export function defined<T extends object>(source: T): T {
  const copy = {} as T;
  for (const name of Object.keys(source) as (keyof T)[]) {
    if (source[name] !== undefined) copy[name] = source[name];
  }
  return copy;
}

/** The defined properties of `source` that `rules` names. */
export function picked<T extends object>(source: T, rules: Rules): Partial<T> {
  const copy: Partial<T> = {};
  for (const name of Object.keys(source) as (keyof T)[]) {
    if (source[name] !== undefined && Object.hasOwn(rules, name)) copy[name] = source[name];
  }
  return copy;
}
