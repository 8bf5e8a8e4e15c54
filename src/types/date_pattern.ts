import { show } from "../base/wording.ts";
import { DAY, daysOf, fractionOf, padded, type Stamp, stampOf, timeOf } from "./calendar.ts";

/** The names of the months from January, or of the weekdays from Sunday. */
export interface Names {
  /** A regular expression for any of them. */
  source: string;
  /** -1 for a text that is none. */
  indexOf(text: string): number;
  nameAt(index: number, isLong: boolean): string;
}

export interface Language {
  months: Names;
  weekdays: Names;
}

function englishNames(list: string): Names {
  const names = list.split(" ");
  return {
    source: "[a-z]{3,9}",
    indexOf: (text) => names.findIndex((name) => name.toLowerCase().startsWith(text.toLowerCase())),
    nameAt: (index, isLong) => isLong ? names[index] : names[index].slice(0, 3),
  };
}

const ENGLISH: Language = {
  months: englishNames("January February March April May June July August September October November December"),
  weekdays: englishNames("Sunday Monday Tuesday Wednesday Thursday Friday Saturday"),
};

/** Where the century of two-digit years starts, as in POSIX and Go. */
const FIRST_SHORT_YEAR = 1969;

/** Go's layout elements as Unicode ones. `_`, `F`, `P` and `z` have their meaning only here. */
const GO_ELEMENTS: Readonly<Record<string, string>> = {
  "January": "MMMM",
  "Jan": "MMM",
  "Monday": "EEEE",
  "Mon": "EEE",
  "MST": "z",
  "PM": "a",
  "pm": "P",
  "2006": "yyyy",
  "002": "DDD",
  "01": "MM",
  "02": "dd",
  "03": "hh",
  "04": "mm",
  "05": "ss",
  "06": "yy",
  "15": "HH",
  "_2": "_",
  "1": "M",
  "2": "d",
  "3": "h",
  "4": "m",
  "5": "s",
  "Z07:00": "XXX",
  "Z0700": "XX",
  "Z07": "X",
  "-07:00": "xxx",
  "-0700": "xx",
  "-07": "x",
};
const GO_ELEMENT =
  /(?<=[.,])0+(?!\d)|\.9+(?!\d)|Jan(?:uary)?|Mon(?:day)?|MST|PM|pm|2006|002|0[1-6]|15|_2(?!006)|[1-5]|[Z-]07(?::?00)?|[^]/g;
const UNICODE_ELEMENT = /^(?:y|yy|yyyy|M{1,4}|dd?|D{1,3}|HH?|hh?|mm?|ss?|S{1,9}|a|E{1,4}|X{1,3}|x{1,3})$/;

/** A run of one pattern letter, or with `literal` text that stands for itself. */
interface Element {
  text: string;
  literal: boolean;
}

function elementsOf(format: string): Element[] {
  if (/\d/.test(format.replace(/'[^']*'/g, ""))) {
    return format.match(GO_ELEMENT)!.map((text, index, all) => {
      if (/^0+$/.test(text) && /[.,]/.test(all[index - 1])) return { text: "S".repeat(text.length), literal: false };
      const element = /^\.9/.test(text) ? "F" : GO_ELEMENTS[text];
      return { text: element ?? text, literal: !element };
    });
  }
  return (format.match(/'(?:[^']|'')*'|([A-Za-z])\1*|[^]/g) ?? []).map((text) => {
    if (/^'[^]+$/.test(text)) return { text: text.slice(1, -1).replaceAll("''", "'") || "'", literal: true };
    if (!/^[A-SU-Za-z]/.test(text)) return { text, literal: true };
    const element = text === "Z" ? "xx" : text.replaceAll("u", "y");
    if (UNICODE_ELEMENT.test(element)) return { text: element, literal: false };
    throw new TypeError(
      `the format ${show(format)} has the unknown element "${text}"; write as in yyyy-MM-dd HH:mm:ss`,
    );
  });
}

function isDigits(element?: Element): boolean {
  return !!element && !element.literal && /^(?!MMM)[yMdDHhmsS]/.test(element.text);
}

export function escapedText(text: string): string {
  return text.replace(/[^\w\s]/g, "\\$&");
}

function expressionOf({ text, literal }: Element, crowded: boolean, { months, weekdays }: Language): string {
  if (literal) return escapedText(text);
  if (text.startsWith("MMM")) return `(${months.source})`;
  if (text[0] === "E") return `(${weekdays.source})`;
  const fixed = {
    y: text === "yy" ? "(\\d\\d)" : "(\\d{4})",
    D: crowded ? "(\\d{3})" : "(\\d{1,3})",
    S: `(\\d{${text.length}})`,
    F: "((?:\\.\\d+)?)",
    _: "( ?\\d\\d?)",
    a: "([ap]m)",
    P: "([ap]m)",
    z: "(UTC|GMT)",
  }[text[0]];
  if (fixed) return fixed;
  if (/x/i.test(text)) return "(Z|[+-]\\d\\d(?::?\\d\\d)?)";
  // Spreadsheets drop leading zeros, which is safe wherever a mark stands between the numbers.
  return text.length === 2 && (crowded || /[ms]/.test(text)) ? "(\\d\\d)" : "(\\d\\d?)";
}

/** As `+01`, `+0100` or `+01:00`, for a `count` of 1 to 3. */
function offsetText(offset: number, count: number): string {
  const minutes = Math.abs(offset) / 60_000;
  const hours = (offset < 0 ? "-" : "+") + padded(Math.floor(minutes / 60), 2);
  if (count === 1 && minutes % 60 === 0) return hours;
  return hours + (count === 3 ? ":" : "") + padded(minutes % 60, 2);
}

/** `date` is the stamp's clock. */
function formatElement(text: string, date: Date, stamp: Stamp, { months, weekdays }: Language): string {
  const count = text.length;
  switch (text[0]) {
    case "y":
      return padded(date.getUTCFullYear(), 4).slice(count === 2 ? 2 : 0);
    case "M":
      return count > 2 ? months.nameAt(date.getUTCMonth(), count === 4) : padded(date.getUTCMonth() + 1, count);
    case "d":
      return padded(date.getUTCDate(), count);
    case "_":
      return `${date.getUTCDate()}`.padStart(2);
    case "D":
      return padded(Math.floor(+date / DAY) - daysOf(date.getUTCFullYear(), 1, 1) + 1, count);
    case "E":
      return weekdays.nameAt(date.getUTCDay(), count === 4);
    case "H":
      return padded(date.getUTCHours(), count);
    case "h":
      return padded(date.getUTCHours() % 12 || 12, count);
    case "m":
      return padded(date.getUTCMinutes(), count);
    case "s":
      return padded(date.getUTCSeconds(), count);
    case "S":
      return fractionOf(stamp).padEnd(count, "0").slice(0, count);
    case "F":
      return `.${fractionOf(stamp)}`.replace(/\.?0+$/, "");
    case "a":
      return date.getUTCHours() < 12 ? "AM" : "PM";
    case "P":
      return date.getUTCHours() < 12 ? "am" : "pm";
    case "z":
      return "UTC";
    default:
      return text[0] === "X" && !stamp.offset ? "Z" : offsetText(stamp.offset ?? 0, count);
  }
}

/** Why a pattern's elements make no sense together, if they do not. */
function faultOf(has: (letters: string) => boolean): string | undefined {
  if (has("D") && has("M")) return "has the day of the year (D) beside a month; the day of the month is dd";
  if (has("m") && has("y") && !has("HhMD")) return "has minutes (mm) but no month; the month is MM";
  if (has("h") && !has("aP")) return "has a 12-hour clock but no AM or PM; the 24-hour clock is HH, or 15";
  return undefined;
}

/** A Unicode date pattern or a Go layout. A wrong one is a `TypeError`. */
export class DatePattern {
  readonly text: string;
  readonly hasDay: boolean;
  readonly hasTime: boolean;
  /** Whether it writes an offset from UTC, and whether it says of every time that it is in UTC. */
  readonly hasOffset: boolean;
  readonly isUtc: boolean;
  /** For a pattern with a two-digit year: the first of the hundred that it can stand for. */
  readonly firstYear?: number;
  readonly #language: Language;
  readonly #elements: Element[];
  readonly #parts: string[];
  readonly #expression: RegExp;

  constructor(format: string, firstYear: number = FIRST_SHORT_YEAR, language: Language = ENGLISH) {
    const elements = elementsOf(format);
    const parts = elements.filter(({ literal }) => !literal).map(({ text }) => text);
    const has = (letters: string) => parts.some((part) => letters.includes(part[0]));
    const fault = parts.length === 0 ? "has no element" : faultOf(has);
    if (fault) throw new TypeError(`the format ${show(format)} ${fault}`);
    const sources = elements.map((element, i) =>
      expressionOf(element, isDigits(elements[i - 1]) || isDigits(elements[i + 1]), language)
    );
    this.text = format;
    this.hasDay = has("yMdD_E");
    this.hasTime = has("Hh");
    this.hasOffset = has("xX");
    this.isUtc = has("z") || elements.at(-1)!.text === "Z";
    this.firstYear = parts.includes("yy") ? firstYear : undefined;
    this.#language = language;
    this.#elements = elements;
    this.#parts = parts;
    this.#expression = new RegExp(`^${sources.join("")}$`, "i");
  }

  parse(text: string): Stamp | undefined {
    const match = this.#expression.exec(text);
    if (!match) return undefined;
    const { months, weekdays } = this.#language;
    const { firstYear = 0 } = this;
    let year = 1970;
    let month = 1;
    let day = 1;
    let ordinal = 1;
    let hour = 0;
    let minute = 0;
    let second = 0;
    let fraction = "";
    let zone = this.isUtc ? "Z" : undefined;
    for (let i = 0; i < this.#parts.length; i++) {
      const part = this.#parts[i];
      const found = match[i + 1];
      const value = Number(found);
      const letter = part[0];
      if (letter === "y") year = part === "yy" ? firstYear + (value + 100 - firstYear % 100) % 100 : value;
      else if (letter === "M") month = part.length > 2 ? months.indexOf(found) + 1 : value;
      else if (letter === "d" || letter === "_") day = value;
      else if (letter === "D") ordinal = value;
      else if (letter === "H") hour = value;
      else if (letter === "h") hour = value <= 12 ? value % 12 : NaN;
      else if (letter === "m") minute = value;
      else if (letter === "s") second = value;
      else if (letter === "S" || letter === "F") fraction = found.replace(".", "");
      else if (letter === "x" || letter === "X") zone = found;
      else if (letter === "E" && weekdays.indexOf(found) < 0) return undefined;
    }
    if (hour < 12 && match.some((found, i) => i > 0 && /^pm$/i.test(found))) hour += 12;
    const days = daysOf(year, month, day) + ordinal - 1;
    if (ordinal < 1 || days > daysOf(year, 12, 31)) return undefined;
    return stampOf(days * DAY + timeOf(hour, minute, second), fraction, zone);
  }

  format(stamp: Stamp): string {
    const date = new Date(stamp.clock);
    const language = this.#language;
    return this.#elements.map(({ text, literal }) => literal ? text : formatElement(text, date, stamp, language)).join(
      "",
    );
  }
}

/** As the first pattern that fits the text reads it. */
export function firstStamp(patterns: DatePattern[], text: string): Stamp | undefined {
  for (const pattern of patterns) {
    const stamp = pattern.parse(text);
    if (stamp) return stamp;
  }
  return undefined;
}
