import * as ascii from "../base/ascii.ts";
import { TEXT } from "../base/options.ts";
import { show } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import * as calendar from "./calendar.ts";
import { DatePattern, firstStamp } from "./date_pattern.ts";
import * as digitWords from "./digit_words.ts";
import type { FieldSpec } from "./field.ts";
import { type CellRange, type Codec, Problem, SCALAR, unexpected, type ValueType, withArticle } from "./value_type.ts";

const COLON = ascii.COLON;
const MINUS = ascii.MINUS;
const SPACE = ascii.SPACE;
const DAY = calendar.DAY;
const daysOf = calendar.daysOf;
const digitsOfDay = calendar.digitsOfDay;
const fractionOf = calendar.fractionOf;
const padded = calendar.padded;
const stampOf = calendar.stampOf;
const timeOf = calendar.timeOf;
const digitPairs = digitWords.digitPairs;
const joinDigits = digitWords.joinDigits;
const strayBits = digitWords.strayBits;
const ZEROS = digitWords.ZEROS;
const SPELLED = cellForms.SPELLED;
const CANONICAL = cellForms.CANONICAL;
const UNREAD = cellForms.UNREAD;

const LETTER_T = 0x54;
const DATE_LENGTH = 10;
const DATETIME_LENGTH = 19;

const TOO_FINE = 'a Date holds nothing finer, and `as: "string"` keeps nanoseconds';

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const WHOLE_SECONDS = /^(\d{4})-(\d\d)-(\d\d)T(\d\d)(?::?(\d\d)(?::?(\d\d))?)?$/;
const ISO_DATETIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** The milliseconds since 1970 of `2031-01-02`, or NaN. */
export function dayAt(view: DataView, at: number): number {
  const year = view.getInt32(at, true) ^ ZEROS;
  const middle = view.getInt32(at + 4, true);
  const monthAndDay = (middle >>> 8 & 0xffff | view.getUint16(at + 8, true) << 16) ^ ZEROS;
  if ((middle & 0xff0000ff) !== (MINUS << 24 | MINUS) || (strayBits(year) | strayBits(monthAndDay)) !== 0) return NaN;
  const pairs = digitPairs(monthAndDay);
  return daysOf(joinDigits(year), pairs & 0xff, pairs >>> 16) * DAY;
}

/** The milliseconds since midnight of `03:04:05`, or NaN. */
export function clockAt(view: DataView, at: number): number {
  const front = (view.getUint16(at, true) | view.getUint16(at + 3, true) << 16) ^ ZEROS;
  const second = view.getUint16(at + 6, true) ^ ZEROS >>> 16;
  const pairs = digitPairs(front);
  const isMarked = view.getUint8(at + 2) === COLON && view.getUint8(at + 5) === COLON;
  if (!isMarked || (strayBits(front) | strayBits(second)) !== 0) return NaN;
  return timeOf(pairs & 0xff, pairs >>> 16, digitPairs(second) & 0xff);
}

/** Reads `2031-01-02`, or `withTime` `2031-01-02T03:04:05`, also with a space for the `T`. */
export function readDates(cells: CellRange, withTime: boolean): number {
  const { bytes, view, starts, ends, step, forms, values, to } = cells;
  const length = withTime ? DATETIME_LENGTH : DATE_LENGTH;
  let unread = 0;
  for (let slot = cells.from, cell = cells.cell; slot < to; slot++, cell += step) {
    const at = starts[cell];
    let time = NaN;
    let form = CANONICAL;
    if (ends[cell] - at === length) {
      time = dayAt(view, at);
      if (withTime) {
        if (bytes[at + 10] !== LETTER_T) form = bytes[at + 10] === SPACE ? SPELLED : UNREAD;
        time += clockAt(view, at + 11);
      }
    }
    if (time !== time) form = UNREAD;
    if (form === UNREAD) unread++;
    forms[slot] = form;
    values[slot] = time;
  }
  return unread;
}

function parseIso(expression: RegExp, text: string): calendar.Stamp | undefined {
  const match = expression.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = "", zone] = match;
  return stampOf(daysOf(+year, +month, +day) * DAY + timeOf(+hour, +minute, +second), fraction, zone);
}

/** By this count of dates, `dateOf` has spent more on scattered ones than its walk costs. */
const DATES_BEFORE_WALK = 10_000;
let datesMade = 0;

/**
 * V8 looks up the local offset for each new `Date`, and remembers ranges with one offset only if it meets their days in
 * order. So after one walk through two centuries, scattered dates cost a third wherever the zone has no summer time.
 */
function dateOf(time: number): Date {
  if (datesMade <= DATES_BEFORE_WALK) datesMade++;
  if (datesMade === DATES_BEFORE_WALK) {
    for (let day = daysOf(1900, 1, 1), last = daysOf(2100, 1, 1); day < last; day += 18) new Date(day * DAY);
  }
  return new Date(time);
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => padded(value, 2));

/** Without a `Date`, whose getters take most of the time of writing one. */
function formatIso(stamp: calendar.Stamp, timeMark?: string): string {
  const time = stamp.clock;
  const days = Math.floor(time / DAY);
  const digits = digitsOfDay(days);
  const year = digits / 10_000 | 0;
  const day = `${year < 1000 ? padded(year, 4) : year}-${TWO_DIGITS[(digits / 100 | 0) % 100]}-${
    TWO_DIGITS[digits % 100]
  }`;
  if (!timeMark) return day;
  const milliseconds = time - days * DAY | 0;
  const seconds = milliseconds / 1000 | 0;
  const fraction = milliseconds % 1000;
  const clock = `${TWO_DIGITS[seconds / 3600 | 0]}:${TWO_DIGITS[(seconds / 60 | 0) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  if (stamp.nanos) return `${day}${timeMark}${clock}.${fractionOf(stamp).replace(/000$/, "")}`;
  return day + timeMark + clock + (fraction ? `.${padded(fraction, 3)}` : "");
}

/** The step between a stamp and the stored form. */
export interface Timeline<Moment> {
  momentOf(stamp: calendar.Stamp, text: string): Moment | Problem;
  /** The stamp that the pattern is to write, or without one that in UTC. */
  stampOf(moment: Moment, pattern?: DatePattern): calendar.Stamp | Problem;
}

/** That of a `Date`: milliseconds, and a clock without an offset shows UTC. */
export const MILLISECONDS: Timeline<number> = {
  momentOf: ({ clock, nanos, offset = 0 }, text) =>
    nanos === 0 ? clock - offset : unexpected("at most milliseconds", text, TOO_FINE),
  stampOf: (clock) => ({ clock, nanos: 0, offset: 0 }),
};

/** A problem if the clock lies outside the years that can be written. */
export function yearChecker(firstYear?: number): (clock: number) => Problem | undefined {
  const [first, last] = firstYear === undefined ? [0, 9999] : [firstYear, firstYear + 99];
  const earliest = daysOf(first, 1, 1) * DAY;
  const tooLate = (daysOf(last, 12, 31) + 1) * DAY;
  return (clock) => {
    if (clock >= earliest && clock < tooLate) return undefined;
    const found = new Date(clock).getUTCFullYear();
    return new Problem("overflow", `expected a year from ${first} to ${last}, found ${found}`);
  };
}

/** Dates, datetimes and instants, with a `Date` as the value. The first of the patterns is written. */
export function dateCodec<Moment>(
  field: FieldSpec,
  patterns: DatePattern[],
  timeline: Timeline<Moment | number>,
): Codec<Moment | number> {
  const { type, wholeSeconds, truncate, spaced } = field;
  const [pattern] = patterns;
  const withTime = type !== "date";
  const isoTime = wholeSeconds ? WHOLE_SECONDS : ISO_DATETIME;
  const isoName = withTime ? "YYYY-MM-DDTHH:MM:SS" : "YYYY-MM-DD";
  const expected = `${withArticle(type)} as ${patterns.map(({ text }) => show(text)).join(" or ") || isoName}`;
  const timeMark = spaced ? " " : "T";
  const checkYear = yearChecker(pattern?.firstYear);

  function stampIn(cell: string): calendar.Stamp | undefined {
    const text = cell.trim();
    return pattern ? firstStamp(patterns, text) : parseIso(withTime ? isoTime : ISO_DATE, text);
  }

  return {
    array: "float64",
    isPlain: !pattern && !(withTime && spaced),
    parse(text) {
      const stamp = stampIn(text);
      const fits = stamp && (withTime || (stamp.clock - (stamp.offset ?? 0)) % DAY === 0 && stamp.nanos === 0);
      return fits ? timeline.momentOf(stamp, text) : unexpected(expected, text);
    },
    lossIn: (text) => stampIn(text)?.offset ? "has a zone offset, which is applied: the output is in UTC" : undefined,
    format(moment) {
      let stamp = timeline.stampOf(moment, pattern);
      if (stamp instanceof Problem) return stamp;
      if (wholeSeconds && (stamp.clock % 1000 !== 0 || stamp.nanos !== 0)) {
        const found = stamp.nanos ? formatIso(stamp, "T") : new Date(stamp.clock);
        if (!truncate) return unexpected("whole seconds", found, "Tdb has no fractions, and `truncate` drops them");
        stamp = { clock: Math.floor(stamp.clock / 1000) * 1000, nanos: 0 };
      }
      return checkYear(stamp.clock) ?? pattern?.format(stamp) ?? formatIso(stamp, withTime ? timeMark : undefined);
    },
    fromValue(value) {
      const time = value instanceof Date ? value.getTime() : NaN;
      if (time !== time) return unexpected("a valid Date", value);
      if (withTime || Number.isInteger(time / DAY)) return time;
      return unexpected("midnight in UTC", value, "Date.UTC(y, m, d) gives a date");
    },
    toValue: dateOf as (moment: unknown) => Date,
    quick: pattern ? undefined : (cells) => readDates(cells, withTime),
  };
}

export const DATE: ValueType = {
  ...SCALAR,
  name: "date",
  rules: { format: TEXT },
  valueOptions: [],
  storage: "doubles",
  logical: "date32",
  basic: "date",
  isNumeric: false,
  keepsZeros: true,
  isHeldAsText: true,
  codec: (field) => dateCodec(field, field.format ? [new DatePattern(field.format as string)] : [], MILLISECONDS),
};

export const DATETIME: ValueType = { ...DATE, name: "datetime", logical: "timestamp", basic: "datetime" };
