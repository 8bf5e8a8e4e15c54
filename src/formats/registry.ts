import { oneOf, type Rule } from "../base/options.ts";
import { CSV_READING } from "./csv/reading.ts";
import { CSV_WRITING } from "./csv/writer.ts";
import { FIXED_READING } from "./fixed/scanner.ts";
import { FIXED_WRITING } from "./fixed/writer.ts";
import type { ReadFormat, WriteFormat } from "./format.ts";
import { JSON_READING, JSONL_READING } from "./json/scanner.ts";
import { JSON_WRITING, JSONL_WRITING } from "./json/writer.ts";
import { TDB_READING } from "./tdb/scanner.ts";
import { TDB_WRITING } from "./tdb/writer.ts";

/** A format. `tsv` is `csv` with tabs. */
export type Format = "csv" | "tsv" | "tdb" | "fixed" | "jsonl" | "json";

export const FORMATS: Readonly<Record<Format, { reading: ReadFormat; writing: WriteFormat; extensions: string[] }>> = {
  csv: { reading: CSV_READING, writing: CSV_WRITING, extensions: ["csv"] },
  tsv: { reading: CSV_READING, writing: CSV_WRITING, extensions: ["tsv", "tab"] },
  tdb: { reading: TDB_READING, writing: TDB_WRITING, extensions: ["tdb"] },
  fixed: { reading: FIXED_READING, writing: FIXED_WRITING, extensions: ["fwf", "fixed"] },
  jsonl: { reading: JSONL_READING, writing: JSONL_WRITING, extensions: ["jsonl", "ndjson"] },
  json: { reading: JSON_READING, writing: JSON_WRITING, extensions: ["json"] },
};

export const FORMAT: Rule = oneOf(...Object.keys(FORMATS));

/** A file's name without its folders, `.gz` and extension, and the format that the extension stands for. */
export function parseFileName(path: string): { stem: string; format?: Format } {
  const [, stem, extension = ""] = /^(?:[^]*[/\\])?([^]+?)(?:\.([^.]*))?$/.exec(path.replace(/\.gz$/i, "")) ??
    ["", "data"];
  const format = (Object.keys(FORMATS) as Format[]).find((name) =>
    FORMATS[name].extensions.includes(extension.toLowerCase())
  );
  return { stem, format };
}

/** Options with the separator that the format's name implies. */
export function withTabs<Options extends object>(format: Format, options: Options): Options {
  return format === "tsv" ? { ...options, separator: (options as { separator?: string }).separator ?? "\t" } : options;
}
