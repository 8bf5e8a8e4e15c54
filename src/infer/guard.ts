import { addNote } from "../base/notes.ts";
import { option, show } from "../base/wording.ts";
import { QUOTED } from "../batch/cell_flags.ts";
import type { Guard } from "../read/cell_decoder.ts";
import { typeOf } from "../types/registry.ts";
import { unexpected } from "../types/value_type.ts";
import { BY_LOOK, hasReading } from "./looks.ts";
import type { Spellings } from "./options.ts";
import { Shapes } from "./shapes.ts";

export function nullWordNote(word: string): string {
  return `${show(word)} is read as null in typed columns; ${option("nullValues", "null")} names the null words`;
}

/** Holds the rest of an input to the types that were guessed from its start, so that `007` never becomes 7. */
export function guardOf(spellings: Spellings): Guard {
  const shapes = new Shapes(spellings);
  const isPlainFirst = !shapes.numbers[0].decimalChar;
  const judge: Guard["judge"] = (field, text, flags, isKeyed, notes) => {
    const { type, reading } = field;
    const { logical, basic } = typeOf(field);
    if (!isKeyed && shapes.isNullWord(text)) {
      addNote(notes, nullWordNote(text.trim()));
      return null;
    }
    // The usual long real: JavaScript's own spelling of it keeps its value.
    if (
      logical === "float64" && reading === 1 && !(flags & QUOTED) && isPlainFirst && text.includes(".") &&
      `${+text}` === text
    ) return undefined;
    if (hasReading(field, text, shapes, isKeyed && (flags & QUOTED) !== 0)) return undefined;
    const expected = `${reading! & BY_LOOK ? type : basic}, as at the start of the input`;
    return unexpected(expected, text, `${option("types", "type")} sets the column's type`);
  };
  return { spellings, judge };
}
