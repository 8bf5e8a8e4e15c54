import { foldName } from "../../base/names.ts";
import { checkOptions, picked } from "../../base/options.ts";
import { hasPositions, tablesOf } from "../../schema/types.ts";
import { leavesOf } from "../../types/registry.ts";
import { FIXED_READING } from "../fixed/scanner.ts";
import { type Clues, type Detection, type DialectOptions, type FormatDefinition, PLAIN_FORMAT } from "../format.ts";
import { type CsvGuess, guessCsv, TRAILING_NOTE } from "./detect.ts";
import { READING_RULES } from "./dialect.ts";
import { CSV_READING } from "./reading.ts";
import { CSV_WRITING } from "./writer.ts";

const TAB = "\t";

/** Whether the options have one that only CSV takes. */
function hasOwnOptions(known: DialectOptions): boolean {
  return Object.keys(known).some((name) => name in READING_RULES && !(name in FIXED_READING.rules));
}

/** A row that fills the nameless last columns shows that they are no stray separators. */
function withLastColumns(detection: Detection, headerWidth: number): Detection["revise"] {
  const { trailingSeparators, ...options } = detection.options;
  return ({ record }, width) => {
    if (record?.length !== headerWidth || headerWidth !== width! + trailingSeparators!) return undefined;
    return { options, notes: detection.notes.filter((note) => note !== TRAILING_NOTE) };
  };
}

function detect(text: string, { named, isChosen, known, schema, ragged }: Clues): Detection | undefined {
  if (named && named.reading !== CSV_READING) return undefined;
  const tables = tablesOf(schema);
  const names = leavesOf(tables[0]?.fields ?? []).map(({ name }) => foldName(name));
  const given = { ...isChosen && named!.implied, ...known } as CsvGuess;
  checkOptions(picked(given, { ...READING_RULES, ...FIXED_READING.rules }), READING_RULES, "csv");
  const { options, notes, widest, header, score, hasTitle } = guessCsv(text, given, named === TSV ? TAB : ",", names);
  if (ragged) options.fieldsPerRecord ??= -1;
  if (options.fieldsPerRecord! < 0 && !options.header && !schema) {
    options.columns ??= Array.from({ length: widest }, (_, index) => `column_${index + 1}`);
  }
  const isNamedBySchema = header.length > 1 && header.some((name) => names.includes(foldName(name)));
  const fitsPoorly = tables.some(hasPositions) ? !isNamedBySchema : score < 0.5 || hasTitle;
  const detection: Detection = { options, notes, isDoubtful: fitsPoorly && !named && !hasOwnOptions(known) };
  if (options.trailingSeparators && !known.trailingSeparators) {
    detection.revise = withLastColumns(detection, header.length);
  }
  return detection;
}

export const CSV: FormatDefinition = {
  ...PLAIN_FORMAT,
  name: "csv",
  extensions: ["csv"],
  reading: CSV_READING,
  writing: CSV_WRITING,
  detect,
};

export const TSV: FormatDefinition = {
  ...CSV,
  name: "tsv",
  extensions: ["tsv", "tab"],
  implied: { separator: TAB },
  // CSV is asked first, and tries tabs too.
  detect: () => undefined,
};
