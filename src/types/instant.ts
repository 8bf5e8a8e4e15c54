import * as ascii from "../base/ascii.ts";
import { show } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { type Stamp, timeOf } from "./calendar.ts";
import { clockAt, DATE, dateCodec, dayAt, type Timeline } from "./date.ts";
import * as digitWords from "./digit_words.ts";
import type { FieldSpec } from "./field.ts";
import { checkYear, DATE_RULES, isoGuess, patternsOf, timelineOf, withValues } from "./full_dates.ts";
import { type Moment, stampAt } from "./moment.ts";
import { TIME_ZONE, timeZoneOf } from "./time_zone.ts";
import { type CellRange, type Codec, Problem, unexpected, type ValueType } from "./value_type.ts";

const COLON = ascii.COLON;
const DOT = ascii.DOT;
const MINUS = ascii.MINUS;
const PLUS = ascii.PLUS;
const SPACE = ascii.SPACE;
const CANONICAL = cellForms.CANONICAL;
const SPELLED = cellForms.SPELLED;
const UNREAD = cellForms.UNREAD;
const digitsAt = digitWords.digitsAt;

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
/** The lengths of `2031-01-02T03:04:05`, of `.250` and of `+01:00`. */
const SECONDS_LENGTH = 19;
const FRACTION_LENGTH = 4;
const OFFSET_LENGTH = 6;

/** The milliseconds of `+01:00`, or NaN. */
function offsetAt(bytes: Uint8Array, view: DataView, at: number): number {
  if ((bytes[at] !== PLUS && bytes[at] !== MINUS) || bytes[at + 3] !== COLON) return NaN;
  const size = timeOf(digitsAt(view, at + 1, 2), digitsAt(view, at + 4, 2), 0);
  return bytes[at] === PLUS ? size : -size;
}

/** Reads `2031-01-02T03:04:05`, perhaps with milliseconds, and then `Z` or `+01:00`. */
function readInstants(cells: CellRange): number {
  const { bytes, view, starts, ends, step, forms, values, to } = cells;
  let unread = 0;
  for (let slot = cells.from, cell = cells.cell; slot < to; slot++, cell += step) {
    const start = starts[cell];
    const end = ends[cell];
    let time = NaN;
    let form = SPELLED;
    if (end - start > SECONDS_LENGTH && (bytes[start + 10] === LETTER_T || bytes[start + 10] === SPACE)) {
      let at = start + SECONDS_LENGTH;
      const hasFraction = bytes[at] === DOT && end - at > FRACTION_LENGTH;
      const milliseconds = hasFraction ? digitsAt(view, at + 1, 3) : 0;
      if (hasFraction) at += FRACTION_LENGTH;
      const clock = dayAt(view, start) + clockAt(view, start + 11) + milliseconds;
      if (end - at === OFFSET_LENGTH) time = clock - offsetAt(bytes, view, at);
      else if (end - at === 1 && bytes[at] === LETTER_Z) {
        time = clock;
        if (bytes[start + 10] === LETTER_T && hasFraction === milliseconds > 0) form = CANONICAL;
      }
    }
    if (time !== time || checkYear(time)) form = UNREAD;
    if (form === UNREAD) unread++;
    forms[slot] = form;
    values[slot] = time;
  }
  return unread;
}

/** The offset of a text that tells none. */
function offsetIn(timeZone: string | undefined, clock: number, text: string): number | Problem {
  if (!timeZone) return unexpected("an offset such as Z or +01:00", text, "`timeZone` says where such times are local");
  const offsets = timeZoneOf(timeZone).offsetsOf(clock);
  if (offsets.length === 1) return offsets[0];
  const fault = offsets.length ? "occurs twice" : "does not exist";
  return new Problem("invalid-value", `${show(text)} ${fault} in ${timeZone}, whose clocks change then`);
}

/** A stamp in UTC as the zone's clocks show it, if that reads back. */
function localStamp(stamp: Stamp, timeZone: string, hasOffset: boolean): Stamp | Problem {
  const zone = timeZoneOf(timeZone);
  const offset = zone.offsetAt(stamp.clock);
  const local = { clock: stamp.clock + offset, nanos: stamp.nanos, offset };
  // An offset with seconds, as local mean times had, cannot be written.
  if (hasOffset) return offset % 60_000 === 0 ? local : stamp;
  if (zone.offsetsOf(local.clock).length === 1) return local;
  const reason = `the local time of ${show(new Date(stamp.clock))} occurs twice in ${timeZone}`;
  return new Problem("invalid-value", `${reason}; an offset (XXX) in the format tells the two apart`);
}

function zonedTimeline(field: FieldSpec): Timeline<Moment> {
  const { timeZone } = field;
  const utc = timelineOf(field);
  return {
    momentOf(stamp, text) {
      const offset = stamp.offset ?? offsetIn(timeZone, stamp.clock, text);
      return offset instanceof Problem ? offset : utc.momentOf({ ...stamp, offset }, text);
    },
    stampOf(moment, pattern) {
      const stamp = stampAt(moment);
      if (!timeZone || !pattern || pattern.isUtc) return stamp;
      return checkYear(stamp.clock) ?? localStamp(stamp, timeZone, pattern.hasOffset);
    },
  };
}

function spelledCodec(field: FieldSpec): Codec<Moment> {
  const patterns = patternsOf(field);
  // It is text to Tdb and to spreadsheets, so their limits on datetimes do not hold.
  const codec = dateCodec({ ...field, wholeSeconds: false, spaced: false }, patterns, zonedTimeline(field));
  if (patterns.length) return { ...codec, lossIn: undefined };
  return {
    ...codec,
    lossIn: undefined,
    format(moment) {
      const text = codec.format(moment);
      return text instanceof Problem ? text : `${text}Z`;
    },
    quick: readInstants,
  };
}

export const INSTANT: ValueType = {
  ...DATE,
  name: "instant",
  rules: { ...DATE_RULES, timeZone: TIME_ZONE },
  valueOptions: ["as", "timeZone"],
  logical: "timestamptz",
  basic: "str",
  guess: isoGuess("instant", /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,](\d+))?)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)$/),
  codec: (field) => withValues(field, spelledCodec, "Instant"),
};
