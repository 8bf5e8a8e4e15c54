/// <reference lib="dom" />
import type { Schema, TableSchema, Value } from "../../mod.ts";

type Row = Record<string, unknown>;

/** `append` makes a string a text node, so markup in a file is never parsed. */
export function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function textOf(value: Value, type: string): string {
  if (value instanceof Date) return value.toISOString().slice(0, type === "date" ? 10 : -1);
  return value instanceof Uint8Array ? `${value.length} bytes` : `${value ?? ""}`;
}

function tableOf({ name, fields }: TableSchema, rows: Row[]): HTMLElement {
  const heads = fields.map(({ name, type, nullable }) =>
    element("th", name, element("small", type, nullable ? "?" : ""))
  );
  const cellsOf = (row: Row) => fields.map(({ key, type }) => element("td", textOf(row[key] as Value, type)));
  return element(
    "table",
    element("caption", name ?? ""),
    element("thead", element("tr", ...heads)),
    element("tbody", ...rows.map((row) => element("tr", ...cellsOf(row)))),
  );
}

/** The rows under their names and types. Those of a database are `{ table, row }`, and get a table each. */
export function tablesOf(schema: Schema, rows: Row[]): HTMLElement[] {
  if (!("tables" in schema)) return [tableOf(schema, rows)];
  return schema.tables.map((one) =>
    tableOf(one, rows.filter(({ table }) => table === one.key).map(({ row }) => row as Row))
  );
}
