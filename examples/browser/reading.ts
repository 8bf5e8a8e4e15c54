/// <reference lib="dom" />
// The page's calls of the library. Nothing here touches the document.

import {
  convert,
  type Form,
  type Format,
  type GuessOptions,
  open,
  Pool,
  type Schema,
  type Source,
  type TableSchema,
} from "../../mod.ts";

const PREVIEW_ROWS = 12;
/** In a file of several tables, this many rows are searched for the first of each. */
const SEARCHED_ROWS = 20_000;

// The bundler moves the worker's script, so the pool is told where it is.
const pool = new Pool({ createWorker: () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" }) });

export type Row = Record<string, unknown>;

export interface PreviewTable {
  schema: TableSchema;
  rows: Row[];
}

/** How a file is read, with its first rows. */
export interface Preview extends Form {
  tables: PreviewTable[];
  /** The tables that can be chosen. */
  tableNames: string[];
  /** What ended the rows early. Those before it are worth seeing too. */
  failure?: unknown;
}

function emptyTables(schema: Schema): Map<unknown, PreviewTable> {
  if (!("tables" in schema)) return new Map([[undefined, { schema, rows: [] }]]);
  return new Map(schema.tables.map((table) => [table.key, { schema: table, rows: [] }]));
}

export async function previewOf(source: Source, options: GuessOptions): Promise<Preview> {
  const reader = await open(source, { ...options, pool });
  const { format, schema } = reader;
  const isDatabase = "tables" in schema;
  const tables = emptyTables(schema);
  let failure: unknown;
  try {
    let unread = isDatabase ? SEARCHED_ROWS : PREVIEW_ROWS;
    for await (const item of reader) {
      const { table, row } = isDatabase ? item : { table: undefined, row: item };
      const { rows } = tables.get(table)!;
      if (rows.length < PREVIEW_ROWS) rows.push(row as Row);
      unread--;
      if (unread === 0) break;
    }
  } catch (error) {
    failure = error;
  }
  const tableNames = isDatabase ? schema.tables.map(({ name }) => name) : [];
  const notes = [...reader.notes];
  return { format, options: reader.options, notes, tables: [...tables.values()], tableNames, failure };
}

export interface Output {
  to: Format;
  onNote(note: string): void;
  onChunk(): void;
}

export async function converted(source: Source, options: GuessOptions, output: Output): Promise<Blob> {
  const { format: from, table, signal, ...read } = options;
  const { to, onNote, onChunk } = output;
  const parts: Blob[] = [];
  const collector = new WritableStream<Uint8Array>({
    write(chunk) {
      parts.push(new Blob([chunk as BlobPart]));
      onChunk();
    },
  });
  // Not `new Response(stream).blob()`, which replaces a TableError with "Failed to fetch".
  await convert(source, { from, to, table, read, pool, signal, onNote }).pipeTo(collector);
  return new Blob(parts, { type: "application/octet-stream" });
}
