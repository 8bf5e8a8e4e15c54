import { lineFinder } from "../../io/line_trimmer.ts";
import type { ReadFormat } from "../format.ts";
import { type CsvDialect, csvDialect, READING_RULES } from "./dialect.ts";
import { CsvScanner } from "./scanner.ts";

export const CSV_READING: ReadFormat<CsvDialect> = {
  name: "csv",
  rules: READING_RULES,
  dialect: csvDialect,
  scanner: (dialect, start) => new CsvScanner(dialect, start),
  lineFinder: ({ header, newline }) => lineFinder(newline ? newline === "\r" : header),
};
