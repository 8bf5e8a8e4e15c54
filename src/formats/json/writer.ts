import { isNumeric, unspelled } from "../../types/field.ts";
import { DelimitedRows, Escapes } from "../../text/delimited_rows.ts";
import type { WriteFormat, Writer } from "../format.ts";

function jsonEscapes(): Escapes {
  const characters = [...Array.from({ length: 0x20 }, (_, code) => String.fromCharCode(code)), '"', "\\"];
  return new Escapes(
    Object.fromEntries(characters.map((character) => [character, JSON.stringify(character).slice(1, -1)])),
  );
}

function jsonWriter(tagged: boolean, rowStart: string, rowEnd: string): Writer {
  const escapes = jsonEscapes();
  return {
    spelling: (field) => ({ ...unspelled(field), hasNull: true, decimals: field.decimals }),
    table({ name: table, fields }) {
      const head = rowStart + (tagged ? `{"table":${JSON.stringify(table)},"row":{` : "{");
      const frames = fields.map(({ name, type }, index) => {
        const quote = isNumeric(type) || type === "bool" ? "" : '"';
        const isText = type === "str" || type === "custom";
        return { lead: `${index ? "," : head}${JSON.stringify(name)}:`, open: quote, close: quote, isText };
      });
      const rows = new DelimitedRows(
        frames,
        "null",
        (fields.length ? "" : head) + (tagged ? "}}" : "}") + rowEnd,
        escapes,
      );
      return { begin() {}, rows: (grid, from, to, out) => rows.write(grid, from, to, out), end() {} };
    },
  };
}

export const JSONL_WRITING: WriteFormat = {
  name: "jsonl",
  rules: {},
  writer: (_, tagged) => jsonWriter(tagged, "", "\n"),
};

export const JSON_WRITING: WriteFormat = {
  name: "json",
  rules: {},
  writer: (_, tagged) => ({ ...jsonWriter(tagged, ",\n", ""), prologue: "[", joint: ",", epilogue: "\n]\n" }),
};
