import { messageOf, printable, show } from "../base/wording.ts";
import { type Codec, Problem, same, unexpected } from "./value_type.ts";
import type { FieldSpec } from "./field.ts";

export function customCodec({ name, parse, format }: FieldSpec): Codec {
  const refusal = (value: unknown, cause: unknown) =>
    new Problem("invalid-value", `${show(value)} was refused: ${printable(messageOf(cause))}`, cause);
  return {
    parse(text, row) {
      try {
        return parse!(text, row!);
      } catch (cause) {
        return refusal(text, cause);
      }
    },
    spell(value) {
      if (typeof format !== "function") {
        throw new TypeError(`the custom field ${show(name)} needs "format" to be written`);
      }
      try {
        const text = format(value as never);
        return typeof text === "string" ? text : unexpected("a string from `format`", text);
      } catch (cause) {
        return refusal(value, cause);
      }
    },
    fromValue: same,
    toValue: same,
  };
}
