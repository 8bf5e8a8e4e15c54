import { show } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { fractionOf, padded, type Stamp, stampOf, timeOf } from "./calendar.ts";
import { clockAt } from "./date.ts";
import { firstStamp } from "./date_pattern.ts";
import type { FieldSpec } from "./field.ts";
import { PATTERNS, patternsOf } from "./full_dates.ts";
import { temporalText } from "./temporal.ts";
import { type CellRange, type Codec, Problem, same, SCALAR, unexpected, type ValueType } from "./value_type.ts";

const CANONICAL = cellForms.CANONICAL;
const UNREAD = cellForms.UNREAD;

const CLOCK = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])m)?$/i;
const SECONDS_LENGTH = 8;

/** Takes `08:30:00`. */
function markCanonical({ view, starts, ends, cell, step, forms, from, to }: CellRange): number {
  let unread = 0;
  for (let slot = from; slot < to; slot++, cell += step) {
    const fits = ends[cell] - starts[cell] === SECONDS_LENGTH && clockAt(view, starts[cell]) >= 0;
    if (!fits) unread++;
    forms[slot] = fits ? CANONICAL : UNREAD;
  }
  return unread;
}

function parseClock(text: string): Stamp | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hour, minute, second = 0, fraction = "", half] = match;
  if (half && +hour > 12) return undefined;
  const fullHour = half ? +hour % 12 + (/p/i.test(half) ? 12 : 0) : +hour;
  return stampOf(timeOf(fullHour, +minute, +second), fraction);
}

function canonicalClock(stamp: Stamp): string {
  const seconds = Math.floor(stamp.clock / 1000);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.map((part) => padded(part, 2)).join(":") + `.${fractionOf(stamp)}`.replace(/\.?0+$/, "");
}

function storedTime(stamp: Stamp | undefined, expected: string, found: unknown): string | Problem {
  if (!stamp) return unexpected(expected, found);
  if (Number.isNaN(stamp.nanos)) return unexpected(expected, found, "nanoseconds are the finest unit");
  return canonicalClock(stamp);
}

function timeCodec(field: FieldSpec): Codec<string> {
  const patterns = patternsOf(field);
  const [pattern] = patterns;
  const expected = `a time as ${patterns.map(({ text }) => show(text)).join(" or ") || "HH:MM:SS"}`;
  const stampIn = (text: string) => pattern ? firstStamp(patterns, text) : parseClock(text);
  return {
    array: "plain",
    isPlain: !pattern,
    parse: (text) => storedTime(stampIn(text.trim()), expected, text),
    format: (stored) => pattern ? pattern.format(parseClock(stored)!) : stored,
    fromValue(value) {
      const text = typeof value === "string" ? value : temporalText(value) ?? "";
      return storedTime(parseClock(text), 'a time such as "08:30:00"', value);
    },
    toValue: same,
    quick: pattern ? undefined : markCanonical,
  };
}

export const TIME: ValueType = {
  ...SCALAR,
  name: "time",
  rules: { format: PATTERNS },
  valueOptions: [],
  storage: "text",
  logical: "time64",
  basic: "str",
  isNumeric: false,
  keepsZeros: true,
  isHeldAsText: true,
  guess(text) {
    if (storedTime(parseClock(text), "", text) instanceof Problem) return undefined;
    return /^\d:\d\d$/.test(text)
      ? { remark: "read as hours and minutes, though it may be a duration or a score" }
      : {};
  },
  check(field) {
    const wrong = patternsOf(field).find(({ hasTime, hasDay, hasOffset }) => !hasTime || hasDay || hasOffset);
    if (wrong) throw new TypeError(`the format ${show(wrong.text)} must have an hour, and neither a day nor an offset`);
    return field;
  },
  codec: timeCodec,
};
