import { counted, printable } from "../base/wording.ts";
import { readPick } from "../convert/projection.ts";
import { chosen } from "../convert/selection.ts";
import { examine } from "../infer/examine.ts";
import { withPeekable } from "../infer/open.ts";
import { RowReader } from "../read/reader.ts";
import type { NamedTable } from "../schema/types.ts";
import { valueFormatter } from "../types/cell_formatter.ts";
import { typeOf, unspelled } from "../types/registry.ts";
import { AS_CONVERT_READS, readingAsConvert } from "./check.ts";
import { columnList } from "./column_list.ts";
import { STDOUT } from "./descriptors.ts";
import type { Invocation } from "./invocation.ts";
import { columnsOf, print, styled } from "./terminal.ts";
import { clipped, widthOf } from "./text_width.ts";

type Row = Record<string, unknown>;

const WIDEST_CELL = 40;
const GUTTER = "  ";

/** A selected column may be a part of a nested one. Its key is then a path, in which lists count from 1. */
function cellOf(row: Row, key: string): unknown {
  if (Object.hasOwn(row, key)) return row[key];
  let value: unknown = row;
  for (const step of key.split(".")) {
    value = Array.isArray(value) ? value[Number(step) - 1] : (value as Row | null)?.[step];
  }
  return value ?? null;
}

function shown(text: string): string {
  return clipped(printable(text.slice(0, 8 * WIDEST_CELL)), WIDEST_CELL);
}

/** The table with the columns that `select` names. Each keeps the key under which the rows have it. */
function withSelected(table: NamedTable, select?: string[]): NamedTable {
  const picks = chosen(table.fields.map(readPick), { select }, table.name);
  return { ...table, fields: picks.map(({ field, sourceKey }) => ({ ...field, key: sourceKey! })) };
}

/** The first `most` rows under the names and types, in as many columns as the terminal holds. */
function render({ name, fields }: NamedTable, rows: Row[], most: number): string {
  const lines: string[][] = Array.from({ length: 2 + Math.min(rows.length, most) }, () => []);
  let room = columnsOf(STDOUT) + GUTTER.length;
  for (const field of fields) {
    const spell = valueFormatter(unspelled(field));
    const values = rows.slice(0, most).map((row) => cellOf(row, field.key));
    const cells = [
      field.name,
      field.type + (field.nullable ? "?" : ""),
      ...values.map((value) => `${spell(value) ?? "?"}`),
    ].map(shown);
    const width = cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), 0);
    if ((room -= width + GUTTER.length) < 0 && lines[0].length) break;
    cells.forEach((cell, index) => {
      const padding = " ".repeat(width - widthOf(cell));
      const isDim = index === 1 || values[index - 2] === null;
      const text = index === 0 || isDim ? styled(STDOUT, isDim ? "dim" : "bold", cell) : cell;
      lines[index].push(typeOf(field).isNumeric ? padding + text : text + padding);
    });
  }
  const hidden = fields.length - lines[0].length;
  const rest = [rows.length > most && "more rows", hidden && counted(hidden, "more column")].filter(Boolean).join(", ");
  const body = lines.map((cells) => cells.join(GUTTER).trimEnd());
  return [styled(STDOUT, "bold", `[${shown(name)}]`), ...body, ...rest ? [styled(STDOUT, "dim", `… ${rest}`)] : [], ""]
    .join("\n");
}

export async function viewCommand(run: Invocation): Promise<number> {
  const input = run.open(run.args.onlyPath);
  const most = run.args.count("rows", 0) ?? 10;
  const select = columnList(run.args, "select");
  if (select?.length === 0) throw new TypeError("--select must name a column");
  const options = { ...run.knowledgeOf(input), ...run.shared, onError: run.skipperFor(input) };
  await run.on(input, () =>
    withPeekable(input.source(), undefined, false, async (peekable) => {
      const examination = await examine(peekable, options, { ...AS_CONVERT_READS, haste: "preview" });
      const reading = readingAsConvert(examination, options);
      const tables = new Map<string | undefined, Row[]>();
      for (const note of [...examination.notes, ...examination.typeNotes]) run.note(note);
      try {
        for await (const item of new RowReader<Row>(reading, peekable.open())) {
          const key = reading.tagged ? item.table as string : undefined;
          const rows = tables.get(key) ?? [];
          if (rows.length <= most) tables.set(key, rows).get(key)!.push(reading.tagged ? item.row as Row : item);
          if (rows.length > most && !reading.tagged) break;
        }
      } finally {
        const all = [...reading.tableTracker.tables].map(([key, { table }]) =>
          render(withSelected(table, select), tables.get(reading.tagged ? key : undefined) ?? [], most)
        );
        await print(all.join("\n"));
      }
    }));
  return 0;
}
