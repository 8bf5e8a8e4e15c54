import { type CellFrame, DelimitedRows, Escapes } from "../../text/delimited_rows.ts";
import type { TextGrammar } from "../../text/table_writer.ts";
import type { FieldSpec } from "../../types/field.ts";
import { isBareInJson, respelled, typeOf, unspelled } from "../../types/registry.ts";
import { textWriter } from "../../write/text_writer.ts";
import type { WriteFormat } from "../../write/write_format.ts";
import { JSON_CAPABILITIES } from "./scanner.ts";

function jsonEscapes(): Escapes {
  const characters = [...Array.from({ length: 0x20 }, (_, code) => String.fromCharCode(code)), '"', "\\"];
  return new Escapes(
    Object.fromEntries(characters.map((character) => [character, JSON.stringify(character).slice(1, -1)])),
  );
}

function frameOf(field: FieldSpec, lead: string): CellFrame {
  const quote = isBareInJson(field) ? "" : '"';
  return { lead: `${lead}${JSON.stringify(field.name)}:`, open: quote, close: quote, isText: typeOf(field).isText };
}

function jsonGrammar(tagged: boolean, rowStart: string, rowEnd: string): TextGrammar {
  const escapes = jsonEscapes();
  return {
    spelling: (field) => respelled({ ...unspelled(field), hasNull: true }, { decimals: field.decimals }),
    table({ name, fields }) {
      const head = rowStart + (tagged ? `{"table":${JSON.stringify(name)},"row":{` : "{");
      const tail = (fields.length ? "" : head) + (tagged ? "}}" : "}") + rowEnd;
      let rows: DelimitedRows | undefined;
      return {
        begin() {},
        rows(grid, from, to, out) {
          rows ??= new DelimitedRows(
            fields.map((field, index) => frameOf(field, index ? "," : head)),
            "null",
            tail,
            escapes,
          );
          rows.write(grid, from, to, out);
        },
        end() {},
      };
    },
  };
}

export const JSONL_WRITING: WriteFormat = {
  ...JSON_CAPABILITIES,
  name: "jsonl",
  rules: {},
  writer: (options, tagged) => textWriter(jsonGrammar(tagged, "", "\n"), options),
};

export const JSON_WRITING: WriteFormat = {
  ...JSON_CAPABILITIES,
  name: "json",
  rules: {},
  writer: (options, tagged) =>
    textWriter({ ...jsonGrammar(tagged, ",\n", ""), prologue: "[", joint: ",", epilogue: "\n]\n" }, options),
};
