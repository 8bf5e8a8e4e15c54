import { SOME_STRINGS } from "../base/options.ts";
import { showAll } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import type { FieldSpec } from "./field.ts";
import { type CellRange, type Codec, same, SCALAR, unexpected, type ValueType } from "./value_type.ts";

const CANONICAL = cellForms.CANONICAL;
const UNREAD = cellForms.UNREAD;

/** Takes every cell that is not empty. */
function readTexts({ starts, ends, cell, step, forms, from, to }: CellRange): number {
  let unread = 0;
  for (let slot = from; slot < to; slot++, cell += step) {
    const empty = starts[cell] === ends[cell];
    if (empty) unread++;
    forms[slot] = empty ? UNREAD : CANONICAL;
  }
  return unread;
}

/** Texts that `fold` makes alike stand for the same one of `oneOf`. */
export function strCodec({ oneOf }: FieldSpec, fold: (text: string) => string = same): Codec<string> {
  const allowed = oneOf && new Map(oneOf.map((text) => [fold(text), text]));
  const parse = (text: string) =>
    allowed ? allowed.get(fold(text)) ?? unexpected(`one of ${showAll(oneOf)}`, text) : text;
  return {
    array: "plain",
    isPlain: true,
    takes: allowed ? undefined : "strings",
    parse,
    format: same,
    fromValue: (value) => typeof value === "string" ? parse(value) : unexpected("a string", value),
    toValue: same,
    quick: allowed ? undefined : readTexts,
  };
}

export const STR: ValueType = {
  ...SCALAR,
  name: "str",
  rules: { oneOf: SOME_STRINGS },
  valueOptions: ["oneOf"],
  storage: "text",
  logical: "utf8",
  basic: "str",
  isText: true,
  emptyValue: "always",
  isNumeric: false,
  isHeldAsText: false,
  codec: strCodec,
};
