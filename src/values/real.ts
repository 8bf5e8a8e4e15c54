import { DOT, MINUS, ZERO } from "../core/ascii.ts";
import { show } from "../core/wording.ts";
import { type Codec, NUMBER, PLAIN, Problem, same, type Stripe, unexpected, UNREAD } from "./codec.ts";
import type { Column } from "./field.ts";
import { EXACT_DIGITS } from "./int.ts";
import { respeller, speller } from "./number_spelling.ts";

/** Parsed, since `10 ** n` need not be exact. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const REAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/**
 * Reads reals of up to 15 digits around the byte `point`, or with `scale` implied decimals. The digits and the power of
 * ten are both exact, so the one division rounds correctly.
 */
export function readReals(stripe: Stripe, point: number, scale: number, zeroLed: number): number {
  const { bytes, starts, ends, step, states, numbers, to } = stripe, usual = point === DOT ? PLAIN : NUMBER;
  let unread = 0;
  for (let slot = stripe.from, cell = stripe.cell; slot < to; slot++, cell += step) {
    const end = ends[cell], negative = bytes[starts[cell]] === MINUS, first = starts[cell] + (negative ? 1 : 0);
    let at = first, value = 0, pointAt = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 <= 9) value = value * 10 + digit;
      else if (digit === point - ZERO && pointAt < 0) pointAt = at;
      else break;
    }
    const digits = end - first - (pointAt < 0 ? 0 : 1);
    if (at !== end || digits === 0 || digits > EXACT_DIGITS || pointAt === first || pointAt === end - 1) {
      states[slot] = UNREAD;
      unread++;
      continue;
    }
    const state = bytes[first] === ZERO && digits > 1 && pointAt !== first + 1 ? zeroLed : usual;
    if (state === UNREAD) unread++;
    states[slot] = state;
    value /= POWERS_OF_TEN[pointAt < 0 ? scale : end - pointAt - 1];
    numbers[slot] = negative ? -value : value;
  }
  return unread;
}

/** The fewest digits that give `size` back, without an exponent. */
function fewestDigits(size: number): string {
  const text = `${size}`;
  if (size < 1e21 && (size >= 1e-6 || size === 0)) return text;
  const [mantissa, exponent] = text.split("e"), digits = mantissa.replace(".", ""), power = Number(exponent);
  return power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, "0");
}

/** Exactly `decimals` decimals. `toFixed` is exact, but rounds ties up and gives an exponent from 1e21. */
function fixedDigits(size: number, decimals: number): string {
  if (size >= 1e21) return BigInt(size) + (0).toFixed(decimals).slice(1);
  const isTie = size * 2 ** (decimals + 1) % 2 === 1;
  const down = isTie && size.toFixed(decimals + 1).replace(/\.?5$/, "");
  return down && /[02468]$/.test(down) ? down : size.toFixed(decimals);
}

/** As C and Go write it: ties to even, and two digits in the exponent. */
function withExponent(size: number, decimals?: number): string {
  const down = decimals !== undefined && size.toExponential(100).match(`^(\\d\\.\\d{${decimals}})50*(e.*)$`);
  const text = down && /[02468]\.?$/.test(down[1])
    ? down[1].replace(/\.$/, "") + down[2]
    : size.toExponential(decimals);
  return text.replace(/(?<=e[+-])\d$/, "0$&");
}

function digitsOf(size: number, { decimals, notation, scale, tdb }: Column): string | Problem {
  if (scale !== undefined) {
    const text = fixedDigits(size, Math.min(decimals ?? scale, scale));
    // The noise of 0.1 + 0.2 may go; a third decimal of a price may not.
    if (decimals === undefined && Number(text) !== size && Number(text) !== Number(size.toPrecision(EXACT_DIGITS))) {
      return new Problem("overflow", `${size} has more than ${scale} decimals; round it, or set \`decimals\``);
    }
    const [whole, fraction = ""] = text.split(".");
    return (whole + fraction.padEnd(scale, "0")).replace(/^0+(?=\d)/, "");
  }
  if (notation) return withExponent(size, decimals);
  if (decimals !== undefined) return fixedDigits(size, decimals);
  return tdb || (size < 1e21 && size > 1e-21) ? fewestDigits(size) : `${size}`;
}

export function realCodec(column: Column): Codec<number> {
  const { scale, decimalChar = "." } = column, respell = respeller(column), spell = speller(column);
  // A point of -1 matches no byte, so that all but whole numbers are left to `parse`.
  const point = scale === undefined && decimalChar < "\x80" ? decimalChar.charCodeAt(0) : -1;
  const zeroLed = column.reading ? UNREAD : NUMBER;
  return {
    parse(text) {
      const plain = respell(text);
      if (scale !== undefined && !/^[+-]?\d+$/.test(plain)) {
        return unexpected(`digits with ${scale} implied decimals`, text);
      }
      if (!REAL.test(plain)) {
        const help = decimalChar === "." && /\d,\d/.test(text) ? "`decimalChar` or `groupChar` allows a comma" : "";
        return unexpected("a number", text, help);
      }
      const value = Number(scale ? `${plain}e-${scale}` : plain);
      return Number.isFinite(value) ? value : new Problem("overflow", `${show(text)} is too large for a real`);
    },
    spell(value) {
      const digits = digitsOf(Math.abs(value), column);
      return digits instanceof Problem ? digits : spell(value < 0 || Object.is(value, -0) ? `-${digits}` : digits);
    },
    store(value) {
      if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
      return Number.isFinite(value) ? value as number : unexpected("a finite number", value);
    },
    revive: same,
    quick: (stripe) => readReals(stripe, point, scale ?? 0, zeroLed),
  };
}
