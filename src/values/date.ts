import { COLON, MINUS, SPACE, ZERO } from "../core/ascii.ts";
import { show } from "../core/wording.ts";
import { DAY, daysOf, millisecondsOf, padded, timeOf, zoneOffset } from "./calendar.ts";
import { type Codec, NUMBER, PLAIN, Problem, type Stripe, unexpected, UNREAD } from "./codec.ts";
import { DatePattern } from "./date_pattern.ts";
import type { Column } from "./field.ts";

const LETTER_T = 0x54;
const DATE_LENGTH = 10;
const DATETIME_LENGTH = 19;

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const TDB_DATETIME = /^(\d{4})-(\d\d)-(\d\d)T(\d\d)(?::?(\d\d)(?::?(\d\d))?)?$/;
const ISO_DATETIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** The number in two bytes; negative, even times 100 plus another, if they are not digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO, ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

/** Reads `2031-01-02`, or `withTime` `2031-01-02T03:04:05`, also with a space for the `T`. */
export function readDates(stripe: Stripe, withTime: boolean): number {
  const { bytes, starts, ends, step, states, numbers, to } = stripe, length = withTime ? DATETIME_LENGTH : DATE_LENGTH;
  let unread = 0;
  for (let slot = stripe.from, cell = stripe.cell; slot < to; slot++, cell += step) {
    const at = starts[cell];
    let time = NaN, state = PLAIN;
    if (ends[cell] - at === length && bytes[at + 4] === MINUS && bytes[at + 7] === MINUS) {
      const year = twoDigits(bytes, at) * 100 + twoDigits(bytes, at + 2);
      if (year >= 0) time = daysOf(year, twoDigits(bytes, at + 5), twoDigits(bytes, at + 8)) * DAY;
      if (withTime) {
        const hour = twoDigits(bytes, at + 11), minute = twoDigits(bytes, at + 14), second = twoDigits(bytes, at + 17);
        const marked = bytes[at + 13] === COLON && bytes[at + 16] === COLON && (hour | minute | second) >= 0;
        if (bytes[at + 10] !== LETTER_T) state = bytes[at + 10] === SPACE ? NUMBER : UNREAD;
        time += marked ? timeOf(hour, minute, second) : NaN;
      }
    }
    if (time !== time) state = UNREAD;
    if (state === UNREAD) unread++;
    states[slot] = state;
    numbers[slot] = time;
  }
  return unread;
}

function parseIso(expression: RegExp, text: string): number {
  const match = expression.exec(text);
  if (!match) return NaN;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = "", zone = "Z"] = match;
  return daysOf(+year, +month, +day) * DAY + timeOf(+hour, +minute, +second) + millisecondsOf(fraction) -
    zoneOffset(zone);
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => padded(value, 2));

function spellIso(date: Date, timeMark?: string): string {
  const day = `${padded(date.getUTCFullYear(), 4)}-${TWO_DIGITS[date.getUTCMonth() + 1]}-${
    TWO_DIGITS[date.getUTCDate()]
  }`;
  if (!timeMark) return day;
  const time = `${TWO_DIGITS[date.getUTCHours()]}:${TWO_DIGITS[date.getUTCMinutes()]}:${
    TWO_DIGITS[date.getUTCSeconds()]
  }`;
  return day + timeMark + time + (date.getUTCMilliseconds() ? `.${padded(date.getUTCMilliseconds(), 3)}` : "");
}

/** `date` and `datetime`, stored as milliseconds since 1970. */
export function dateCodec({ type, format, tdb, truncate, spaced }: Column): Codec<number> {
  const withTime = type === "datetime", pattern = format ? new DatePattern(format as string) : undefined;
  const expression = !withTime ? ISO_DATE : tdb ? TDB_DATETIME : ISO_DATETIME;
  const expected = `a ${type} as ${pattern ? show(format) : withTime ? "YYYY-MM-DDTHH:MM:SS" : "YYYY-MM-DD"}`;
  return {
    parse(text) {
      const time = pattern ? pattern.parse(text.trim()) : parseIso(expression, text.trim());
      if (withTime ? time === time : time % DAY === 0) return time;
      const tooFine = withTime && !tdb && /:\d\d[.,]\d{4}/.test(text);
      return unexpected(
        expected,
        text,
        tooFine ? "a Date holds nothing finer than milliseconds, so read it as text" : "",
      );
    },
    spell(time) {
      if (tdb && time % 1000 !== 0 && !truncate) {
        return unexpected("whole seconds", new Date(time), "Tdb has no fractions, and `truncate` drops them");
      }
      const date = new Date(tdb ? Math.floor(time / 1000) * 1000 : time), year = date.getUTCFullYear();
      const [first, last] = pattern?.hasShortYear ? [1969, 2068] : [0, 9999];
      if (year < first || year > last) {
        return new Problem("overflow", `expected a year from ${first} to ${last}, found ${year}`);
      }
      return pattern?.spell(date) ?? spellIso(date, withTime ? spaced ? " " : "T" : undefined);
    },
    store(value) {
      const time = value instanceof Date ? value.getTime() : NaN;
      if (time !== time) return unexpected("a valid Date", value);
      return withTime || time % DAY === 0
        ? time
        : unexpected("midnight in UTC", value, "Date.UTC(y, m, d) gives a date");
    },
    revive: (time) => new Date(time),
    quick: pattern ? undefined : (stripe) => readDates(stripe, withTime),
  };
}
