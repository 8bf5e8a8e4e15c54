import { BOOLEAN, type Rule } from "../../base/options.ts";
import { show } from "../../base/wording.ts";
import { tdbTypeOf, unspelled } from "../../types/field.ts";
import { DelimitedRows, Escapes } from "../../text/delimited_rows.ts";
import { type OutTable, type TableWriter, type WriteFormat, WriteProblem } from "../format.ts";
import { ENTITIES } from "./escape.ts";
import { isName } from "./names.ts";

/** The options that only writing Tdb has. */
export interface TdbWriting {
  /** From 1 to 19: every real gets exactly that many decimals. Any other number means the fewest digits. */
  decimals?: number;
  /** Drops fractions of a second, which are otherwise an error. */
  truncate?: boolean;
}

export const DECIMALS: Rule = [(value) => typeof value === "number", "a number"];

/** The count of decimals that the option `decimals` asks for; undefined for the fewest. */
export function decimalsOf(decimals: number = 0): number | undefined {
  return Number.isInteger(decimals) && decimals >= 1 && decimals <= 19 ? decimals : undefined;
}

function definitionOf({ name, fields }: OutTable): string {
  const seen = new Set<string>();
  if (fields.length === 0) throw new WriteProblem("syntax", `the table ${show(name)} has no fields; give it a schema`);
  [name, ...fields.map((field) => field.name)].forEach((word, index) => {
    if (!isName(word)) {
      throw new WriteProblem(
        "syntax",
        `${show(word)} is no Tdb name: one has no white space or [ ] % < >`,
        -1,
        index - 1,
      );
    }
    if (index > 0 && seen.size === seen.add(word).size) {
      throw new WriteProblem("duplicate-name", "it is repeated", -1, index - 1);
    }
  });
  return `[${name}${
    fields.map(({ name, type, nullable }) => ` ${name} ${tdbTypeOf(type)}${nullable ? "?" : ""}`).join("")
  }\n%\n`;
}

function tableWriter(table: OutTable, escapes: Escapes): TableWriter {
  const frames = table.fields.map(({ type }, index) => {
    const isText = tdbTypeOf(type) === "str";
    const [open, close] = isText ? "<>" : type === "bytes" ? "()" : ["", ""];
    return { lead: index ? " " : "", open, close, isText };
  });
  const rows = new DelimitedRows(frames, "?", "\n", escapes);
  return {
    begin: (out) => out.appendText(definitionOf(table)),
    rows: (grid, from, to, out) => rows.write(grid, from, to, out),
    end: (out) => out.appendText("]\n"),
  };
}

export const TDB_WRITING: WriteFormat = {
  name: "tdb",
  rules: { decimals: DECIMALS, truncate: BOOLEAN },
  writer({ decimals, truncate }: TdbWriting) {
    const escapes = new Escapes(ENTITIES);
    return {
      grouped: true,
      spelling: (field) => ({
        ...unspelled(field),
        tdb: true,
        hasNull: true,
        truncate,
        decimals: decimalsOf(decimals),
      }),
      table: (table) => tableWriter(table, escapes),
    };
  },
};
