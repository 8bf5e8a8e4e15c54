// The number types with the options that a bundle of `parse` alone does without.

import { ANYTHING } from "../base/options.ts";
import * as cellForms from "../batch/cell_forms.ts";
import type { FieldSpec } from "./field.ts";
import { BIGINT, INT, intCodec } from "./int.ts";
import { MONEY_RULES, moneySpellerOf } from "./money_spelling.ts";
import { isExact, REAL, realCodec } from "./real.ts";
import { type Codec, Problem, type ValueType } from "./value_type.ts";

const UNREAD = cellForms.UNREAD;

/** Holds a codec of reals to the field's `min` and `max`. */
function bounded(codec: Codec<number>, field: FieldSpec): Codec<number> {
  if ((field.min ?? field.max) === undefined) return codec;
  const least = Number(field.min ?? -Infinity);
  const most = Number(field.max ?? Infinity);
  function checked(value: number | Problem): number | Problem {
    if (value instanceof Problem || (value >= least && value <= most)) return value;
    return new Problem(
      "overflow",
      `expected ${value < least ? `at least ${least}` : `at most ${most}`}, found ${value}`,
    );
  }
  return {
    ...codec,
    takes: undefined,
    parse: (text) => checked(codec.parse(text)),
    fromValue: (value) => checked(codec.fromValue(value)),
    quick(cells) {
      const { forms, values, from, to } = cells;
      let unread = codec.quick!(cells);
      for (let slot = from; slot < to; slot++) {
        if (forms[slot] === UNREAD || (values[slot] >= least && values[slot] <= most)) continue;
        forms[slot] = UNREAD;
        unread++;
      }
      return unread;
    },
  };
}

function fullRealCodec(field: FieldSpec): Codec<number> {
  const speller = moneySpellerOf(field);
  function lossIn(text: string): string | undefined {
    const isRounded = field.scale === undefined && /\d[^]{15}|e/i.test(text) && !isExact(speller.toPlain(text));
    return isRounded ? "has more digits than a real keeps, and is rounded; the type str keeps them" : undefined;
  }
  return { ...bounded(realCodec(field, speller), field), lossIn };
}

export const FULL_INT: ValueType = {
  ...INT,
  rules: { ...INT.rules, ...MONEY_RULES },
  codec: (field) => intCodec(field, moneySpellerOf(field)),
};

export const FULL_BIGINT: ValueType = { ...BIGINT, rules: FULL_INT.rules, codec: FULL_INT.codec };

export const FULL_REAL: ValueType = {
  ...REAL,
  rules: { ...REAL.rules, ...MONEY_RULES, min: ANYTHING, max: ANYTHING },
  valueOptions: ["min", "max"],
  check(field) {
    if (Number(field.min) > Number(field.max)) throw new TypeError('"min" is above "max"');
    return REAL.check(field);
  },
  codec: fullRealCodec,
};
