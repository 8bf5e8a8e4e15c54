import { showAll } from "../base/wording.ts";
import * as cellForms from "../batch/cell_forms.ts";
import { type CellRange, type Codec, same, unexpected } from "./value_type.ts";
import type { FieldSpec } from "./field.ts";

const { PLAIN, UNREAD } = cellForms;

/** Takes every cell that is not empty. */
function readTexts({ starts, ends, cell, step, states, from, to }: CellRange): number {
  let unread = 0;
  for (let slot = from; slot < to; slot++, cell += step) {
    const empty = starts[cell] === ends[cell];
    if (empty) unread++;
    states[slot] = empty ? UNREAD : PLAIN;
  }
  return unread;
}

export function strCodec({ oneOf }: FieldSpec): Codec<string> {
  const allowed = oneOf && new Set(oneOf);
  const parse = (text: string) => !allowed || allowed.has(text) ? text : unexpected(`one of ${showAll(oneOf)}`, text);
  return {
    parse,
    spell: same,
    fromValue: (value) => typeof value === "string" ? parse(value) : unexpected("a string", value),
    toValue: same,
    quick: allowed ? undefined : readTexts,
  };
}
