// Dates and datetimes with the options that a bundle of `parse` alone does without.

import { oneOf, type Rule, type Rules, SOME_ITEMS, TEXT, wholeNumber } from "../base/options.ts";
import { DATE, dateCodec, DATETIME, MILLISECONDS, type Timeline, yearChecker } from "./date.ts";
import { DatePattern } from "./date_pattern.ts";
import type { FieldDefinition, FieldSpec, FieldType } from "./field.ts";
import { languageOf, LOCALE } from "./language.ts";
import { type Moment, momentOf, stampAt } from "./moment.ts";
import { codecOf } from "./registry.ts";
import { type TemporalClass, temporalMaker, temporalText } from "./temporal.ts";
import { type CellGuess, type Codec, Problem, same, unexpected, type ValueType } from "./value_type.ts";

export const checkYear: (clock: number) => Problem | undefined = yearChecker();

/** Whether the field's JavaScript values hold nanoseconds. */
function keepsNanos({ as = "date" }: FieldSpec): boolean {
  return as !== "date";
}

/** The timeline on which a clock without an offset shows UTC. */
export function timelineOf(field: FieldSpec): Timeline<Moment> {
  if (!keepsNanos(field)) return { momentOf: MILLISECONDS.momentOf, stampOf: stampAt };
  return {
    momentOf({ clock, nanos, offset = 0 }, text) {
      if (Number.isNaN(nanos)) return unexpected("at most nanoseconds", text);
      return checkYear(clock - offset) ?? momentOf(clock - offset, nanos);
    },
    stampOf: stampAt,
  };
}

export const PATTERNS: Rule = [
  (value) => TEXT[0](value) || (SOME_ITEMS[0](value) && (value as unknown[]).every(TEXT[0])),
  "a string that is not empty, or a list of them",
];

export const DATE_RULES: Rules = {
  format: PATTERNS,
  as: oneOf("date", "string", "temporal"),
  firstYear: wholeNumber(0, 9900),
  locale: LOCALE,
};

export function patternsOf({ format = [], firstYear, locale }: FieldDefinition): DatePattern[] {
  const language = locale === undefined ? undefined : languageOf(locale);
  return [format as string | string[]].flat().map((text) => new DatePattern(text, firstYear, language));
}

/** The codec that `spelled` makes for the field, with the JavaScript values that `as` names. */
export function withValues(
  field: FieldSpec,
  spelled: (field: FieldSpec) => Codec<Moment>,
  temporalClass: TemporalClass,
): Codec<Moment> {
  const { key, name, type, timeZone, as } = field;
  const codec = spelled(field);
  const iso = spelled({ key, name, type, nullable: false, timeZone, as: "string" });
  const ofText = as === "temporal" ? temporalMaker(temporalClass) : same;
  function fromValue(value: unknown): Moment | Problem {
    if (value instanceof Date) return codec.fromValue(value);
    const text = typeof value === "string" && as === "string" ? value : temporalText(value);
    if (text !== undefined) return iso.parse(text);
    return keepsNanos(field)
      ? unexpected(as === "string" ? "an ISO string" : "a Temporal value", value)
      : codec.fromValue(value);
  }
  if (!keepsNanos(field)) return { ...codec, fromValue };
  // `parse` has refused the years that `format` would.
  return { ...codec, fromValue, array: "plain", toValue: (moment) => ofText(iso.format(moment) as string) };
}

/** Guesses a type from the ISO texts that `form` matches. Its first group is the fraction of a second. */
export function isoGuess(type: FieldType, form: RegExp): (text: string) => CellGuess | undefined {
  let codec: Codec | undefined;
  return (text) => {
    const match = form.exec(text);
    if (!match) return undefined;
    codec ??= codecOf({ key: "", name: "", type, nullable: false, as: "string" });
    if (codec.parse(text) instanceof Problem) return undefined;
    return match[1]?.length > 3 ? { options: { as: "string" } } : {};
  };
}

function spelledCodec(field: FieldSpec): Codec<Moment> {
  return dateCodec(field, patternsOf(field), timelineOf(field));
}

export const FULL_DATE: ValueType = {
  ...DATE,
  rules: DATE_RULES,
  valueOptions: ["as"],
  codec: (field) => withValues(field, spelledCodec, "PlainDate"),
};

export const FULL_DATETIME: ValueType = {
  ...DATETIME,
  rules: DATE_RULES,
  valueOptions: ["as"],
  guess: isoGuess(DATETIME.name, /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,](\d+))?)?$/),
  codec: (field) => withValues(field, spelledCodec, "PlainDateTime"),
};
