import { show } from "../base/wording.ts";
import { DAY, daysOf, millisecondsOf, padded, timeOf, zoneOffset } from "./calendar.ts";

const MONTHS = "January February March April May June July August September October November December".split(" ");
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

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

function expressionOf({ text, literal }: Element, crowded: boolean): string {
  if (literal) return text.replace(/[^\w\s]/g, "\\$&");
  if (text.startsWith("MMM") || text[0] === "E") return "([a-z]{3,9})";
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

function indexOfName(names: string[], text: string): number {
  return names.findIndex((name) => name.toLowerCase().startsWith(text.toLowerCase()));
}

function formatElement(text: string, date: Date): string {
  const count = text.length;
  const named = (name: string) => count === 3 ? name.slice(0, 3) : name;
  switch (text[0]) {
    case "y":
      return padded(date.getUTCFullYear(), 4).slice(count === 2 ? 2 : 0);
    case "M":
      return count > 2 ? named(MONTHS[date.getUTCMonth()]) : padded(date.getUTCMonth() + 1, count);
    case "d":
      return padded(date.getUTCDate(), count);
    case "_":
      return `${date.getUTCDate()}`.padStart(2);
    case "D":
      return padded(Math.floor(+date / DAY) - daysOf(date.getUTCFullYear(), 1, 1) + 1, count);
    case "E":
      return WEEKDAYS[date.getUTCDay()].slice(0, count === 4 ? undefined : 3);
    case "H":
      return padded(date.getUTCHours(), count);
    case "h":
      return padded(date.getUTCHours() % 12 || 12, count);
    case "m":
      return padded(date.getUTCMinutes(), count);
    case "s":
      return padded(date.getUTCSeconds(), count);
    case "S":
      return padded(date.getUTCMilliseconds(), 3).padEnd(count, "0").slice(0, count);
    case "F":
      return `${date.getUTCMilliseconds() / 1000}`.slice(1);
    case "a":
      return date.getUTCHours() < 12 ? "AM" : "PM";
    case "P":
      return date.getUTCHours() < 12 ? "am" : "pm";
    case "x":
      return ["+00", "+0000", "+00:00"][count - 1];
    default:
      return text === "z" ? "UTC" : "Z";
  }
}

/** A Unicode date pattern or a Go layout, in UTC and in English. A wrong one is a `TypeError`. */
export class DatePattern {
  readonly hasTime: boolean;
  readonly hasShortYear: boolean;
  readonly #elements: Element[];
  readonly #parts: string[];
  readonly #expression: RegExp;

  constructor(format: string) {
    const elements = this.#elements = elementsOf(format);
    const parts = this.#parts = elements.filter(({ literal }) => !literal).map(({ text }) => text);
    const has = (letters: string) => parts.some((part) => letters.includes(part[0]));
    const fault = parts.length === 0
      ? "has no element"
      : has("D") && has("M")
      ? "has the day of the year (D) beside a month; the day of the month is dd"
      : has("m") && has("y") && !has("HhMD")
      ? "has minutes (mm) but no month; the month is MM"
      : has("h") && !has("aP") && "has a 12-hour clock but no AM or PM; the 24-hour clock is HH, or 15";
    if (fault) throw new TypeError(`the format ${show(format)} ${fault}`);
    this.hasTime = has("Hh");
    this.hasShortYear = parts.includes("yy");
    const sources = elements.map((element, i) =>
      expressionOf(element, isDigits(elements[i - 1]) || isDigits(elements[i + 1]))
    );
    this.#expression = new RegExp(`^${sources.join("")}$`, "i");
  }

  /** Milliseconds since 1970, or NaN. */
  parse(text: string): number {
    const match = this.#expression.exec(text);
    if (!match) return NaN;
    let year = 1970;
    let month = 1;
    let day = 1;
    let ordinal = 1;
    let hour = 0;
    let minute = 0;
    let second = 0;
    let shift = 0;
    for (let i = 0; i < this.#parts.length; i++) {
      const part = this.#parts[i];
      const found = match[i + 1];
      const value = Number(found);
      const letter = part[0];
      if (letter === "y") year = part === "yy" ? value + (value < 69 ? 2000 : 1900) : value;
      else if (letter === "M") month = part.length > 2 ? indexOfName(MONTHS, found) + 1 : value;
      else if (letter === "d" || letter === "_") day = value;
      else if (letter === "D") ordinal = value;
      else if (letter === "H") hour = value;
      else if (letter === "h") hour = value <= 12 ? value % 12 : NaN;
      else if (letter === "m") minute = value;
      else if (letter === "s") second = value;
      else if (letter === "S" || letter === "F") shift += millisecondsOf(found.replace(".", ""));
      else if (letter === "x" || letter === "X") shift -= zoneOffset(found);
      else if (letter === "E" && indexOfName(WEEKDAYS, found) < 0) return NaN;
    }
    if (hour < 12 && match.some((found, i) => i > 0 && /^pm$/i.test(found))) hour += 12;
    const days = daysOf(year, month, day) + ordinal - 1;
    return ordinal > 0 && days <= daysOf(year, 12, 31) ? days * DAY + timeOf(hour, minute, second) + shift : NaN;
  }

  /** The zone offset in a text, as it is written. */
  zoneIn(text: string): string | undefined {
    const part = this.#parts.findIndex((part) => /^x/i.test(part));
    return part < 0 ? undefined : this.#expression.exec(text)?.[part + 1];
  }

  format(date: Date): string {
    return this.#elements.map(({ text, literal }) => literal ? text : formatElement(text, date)).join("");
  }
}
