import * as ascii from "../base/ascii.ts";
import { show } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { type CellRange, type Codec, Problem, unexpected } from "./value_type.ts";
import * as digitWords from "./digit_words.ts";
import type { FieldSpec } from "./field.ts";
import { respeller, speller } from "./number_spelling.ts";

const { MINUS, ZERO } = ascii;
const { NUMBER, PLAIN, UNREAD } = cellForms;
const { digitsAt, EXACT_DIGITS } = digitWords;

/** Making a bigint of its digits takes more than linear time. */
const MOST_DIGITS = 1000;
const LEAST_INT64 = -(2n ** 63n);
const MOST_INT64 = 2n ** 63n - 1n;

/** Reads integers from `least` to `most`. One with a leading zero gets the state `zeroLed`. */
export function readInts(cells: CellRange, least: number, most: number, zeroLed: number): number {
  const { bytes, view, starts, ends, step, states, numbers, to } = cells;
  let unread = 0;
  for (let slot = cells.from, cell = cells.cell; slot < to; slot++, cell += step) {
    const start = starts[cell];
    const end = ends[cell];
    const minus = +(bytes[start] === MINUS);
    const count = end - start - minus;
    const size = count > 0 && count <= EXACT_DIGITS ? digitsAt(view, start + minus, count) : NaN;
    // Adding 0 turns -0 into 0.
    const value = size * (1 - 2 * minus) + 0;
    let state = PLAIN;
    if (!(value >= least && value <= most)) state = UNREAD;
    else if (bytes[start + minus] === ZERO && end - start > 1) state = zeroLed;
    if (state === UNREAD) unread++;
    states[slot] = state;
    numbers[slot] = value;
  }
  return unread;
}

/** `int` and `bigint`. Either is stored as a number where that is safe. */
export function intCodec(column: FieldSpec): Codec<number | bigint> {
  const { type, wide, min, max } = column;
  const respell = respeller(column);
  const spell = speller(column);
  const [floor, ceiling] = wide
    ? [-Infinity, Infinity]
    : type === "bigint"
    ? [LEAST_INT64, MOST_INT64]
    : [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
  const least = min === undefined ? floor : BigInt(min);
  const most = max === undefined ? ceiling : BigInt(max);
  const overflow = (found: unknown, range: string) =>
    new Problem("overflow", `expected ${range}, found ${show(found)}`);
  const checked = (value: number | bigint) => {
    if (value >= least && value <= most) return Number.isSafeInteger(Number(value)) ? Number(value) + 0 : value;
    const problem = overflow(value, value < least ? `at least ${least}` : `at most ${most}`);
    const unsafe = type === "int" && !Number.isSafeInteger(Number(value));
    return unsafe ? new Problem("overflow", `${problem.reason}; the type bigint holds 64 bits`) : problem;
  };
  const zeroLed = column.reading ? UNREAD : NUMBER;
  return {
    parse(text) {
      const plain = respell(text);
      if (!/^[+-]?\d+$/.test(plain)) return unexpected("an integer", text);
      if (plain.length > MOST_DIGITS) return overflow(text, `at most ${MOST_DIGITS} digits`);
      return checked(plain.length <= EXACT_DIGITS ? Number(plain) : BigInt(plain));
    },
    spell: (stored) => spell(`${stored}`),
    fromValue(value) {
      if (typeof value === "bigint" || Number.isSafeInteger(value)) return checked(value as number | bigint);
      return Number.isInteger(value) ? overflow(value, "a safe integer or a bigint") : unexpected("an integer", value);
    },
    toValue: (stored) => type === "bigint" ? BigInt(stored) : stored,
    quick: (cells) => readInts(cells, Number(least), Number(most), zeroLed),
  };
}
