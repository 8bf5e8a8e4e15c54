import { Buffer } from "node:buffer";
import { copybook, fixed } from "../mod.ts";
import { bytesOf } from "./support.ts";

export const hex = (text) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const written = (rows, options) => bytesOf(fixed.write(rows, options));

/** Lines of code as a copybook in fixed form. */
export const source = (...lines) => lines.map((line) => `       ${line}\n`).join("");

/** The options for a record of these entries, in code page 037. */
export function layout(entries, parsing = {}) {
  return { schema: copybook(source("01 R.", ...entries), parsing), encoding: "cp037" };
}

export const ORDER_COPYBOOK = source(
  "01 ORDER.",
  "   05 KIND PIC X.",
  "   05 PERSON.",
  "      10 NAME PIC X(4).",
  "   05 FIRM REDEFINES PERSON.",
  "      10 TAX-ID PIC S9(9) COMP.",
  "      10 RATE PIC -9.9.",
  "   05 N PIC 9.",
  "   05 LINE OCCURS 0 TO 3 DEPENDING ON N.",
  "      10 PRICE PIC S9(3)V99 COMP-3.",
  "      10 M PIC 9(2) COMP.",
  "      10 TAG PIC X OCCURS 0 TO 2 DEPENDING ON M.",
  "   05 TOTAL PIC S9(17)V9.",
);
export const ORDER = copybook(ORDER_COPYBOOK, { when: ["KIND=P:PERSON", "KIND=F:FIRM"] });

export function order(index) {
  const line = (place) => ({ PRICE: `-${index % 900 + 1}.0${place}`, M: place, TAG: ["é", '"'].slice(0, place) });
  const isPerson = index % 3 === 0;
  return {
    KIND: isPerson ? "P" : "F",
    PERSON: isPerson ? { NAME: "Åse" } : null,
    FIRM: isPerson ? null : { "TAX-ID": 37 - index, RATE: "-1.5" },
    N: index % 4,
    LINE: Array.from({ length: index % 4 }, (_, place) => line(place)),
    TOTAL: [null, `${index}.5`, "99999999999999999.9"][index % 5 % 3],
  };
}
