import { lineFinder } from "../../io/line_trimmer.ts";
import type { ReadFormat } from "../../read/read_format.ts";
import { same } from "../../types/value_type.ts";
import { CSV_CAPABILITIES, type CsvDialect, csvDialect, READING_RULES } from "./dialect.ts";
import { CsvScanner } from "./scanner.ts";

export const CSV_READING: ReadFormat<CsvDialect> = {
  ...CSV_CAPABILITIES,
  name: "csv",
  canSplit: true,
  spelling: same,
  rules: READING_RULES,
  dialect: csvDialect,
  scanner: (dialect, start) => new CsvScanner(dialect, start),
  lineFinder: ({ header, newline }) => lineFinder(newline ? newline === "\r" : header),
};
