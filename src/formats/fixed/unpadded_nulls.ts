import type { Field } from "../../types/field.ts";

/** The field, with each text that means null also as it is without its padding, which reading drops. */
export function withUnpaddedNulls<Given extends Field>(field: Given, usualPad: string = " "): Given {
  const { missingValues, pad = usualPad, trim = true } = field;
  if (!missingValues || !trim) return field;
  const unpadded = missingValues.map((text) => {
    if (pad === "0") return text.trim().replace(/^([+-]?)0+(?=[^.,+-])/, "$1");
    const characters = [...text];
    const isText = (character: string) => character !== pad;
    return characters.slice(characters.findIndex(isText), characters.findLastIndex(isText) + 1).join("");
  });
  return { ...field, missingValues: [...new Set([...missingValues, ...unpadded])] };
}
