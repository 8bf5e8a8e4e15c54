import { defined } from "../../base/options.ts";
import { counted, option, show } from "../../base/wording.ts";
import { areWords, type SampleRecord, tryReading } from "../sample_reading.ts";
import type { CsvReading } from "./dialect.ts";
import { CSV_READING } from "./reading.ts";

export type CsvGuess = CsvReading & { skipLines?: number };

/** How a sample reads with one separator. */
interface Candidate {
  options: CsvGuess;
  /** The lines above the header. */
  title: number;
  header: string[];
  rows: SampleRecord[];
  /** The share of the records that have the header's length. */
  agreement: number;
}

/** Of two that fit equally, the earlier wins: it is less likely to stand in a value. */
const SEPARATORS = ["\t", ";", ",", "|"];
const MOST_TITLE_RECORDS = 30;
/** The start of a `key: value` line. */
const KEY = /^[^:]+:(?:\s|$)/;

function withoutBlankEnd(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim()) + 1;
}

function agrees(header: string[], { cells }: SampleRecord): boolean {
  const named = withoutBlankEnd(header);
  return cells.length === header.length || (cells.length >= named && withoutBlankEnd(cells) <= named);
}

/** The index of the header among the records that have a value: 0, unless there is evidence of a title. */
function findHeader(records: SampleRecord[]): number {
  let widest = 0;
  let allTitles = true;
  for (let index = 1; index < Math.min(records.length, MOST_TITLE_RECORDS); index++) {
    const above = records[index - 1];
    const record = records[index];
    const below = records.slice(index + 1, index + 11);
    const isSetOff = record.line > above.line + above.cells.join().split("\n").length;
    widest = Math.max(widest, above.filled);
    const isKeyAndValue = KEY.test(above.cells[0]);
    allTitles &&= (above.filled === 1 && above.cells[0].trim() !== "") || isKeyAndValue;
    if (isKeyAndValue && allTitles) widest = 1;
    const isTable = below.length
      ? 2 * below.filter((row) => agrees(record.cells, row)).length > below.length
      : isSetOff && allTitles;
    // A blank line after a table's first rows makes no title of them.
    const hasEvidence = allTitles || (isSetOff && withoutBlankEnd(record.cells) > withoutBlankEnd(records[0].cells));
    if (record.filled > widest && hasEvidence && isTable && areWords(record.cells) && !KEY.test(record.cells[0])) {
      return index;
    }
  }
  return 0;
}

function readWith(sample: string, options: CsvGuess, seeksTitle: boolean): Candidate {
  const { records: all, faults } = tryReading(CSV_READING, sample, {
    ...options,
    header: false,
    columns: undefined,
    fieldsPerRecord: -1,
    tidy: true,
    trailingSeparators: undefined,
  });
  const records = all.filter(({ filled }, index) => filled > 0 || index === 0);
  const index = seeksTitle ? findHeader(records) : 0;
  const header = records[index]?.cells ?? [];
  const rows = records.slice(index + 1);
  const agreement = (rows.filter((row) => agrees(header, row)).length + 1) / (rows.length + faults + 1);
  return { options, title: index && records[index].line - 1, header, rows, agreement };
}

/** A reading without a title wins over one that needs a title to be as good. */
function scoreOf({ header, agreement, title }: Candidate): number {
  return header.length < 2 ? 0 : agreement - (title ? 0.25 : 0) + Math.min(header.length, 100) / 1e4;
}

function bestOf(readings: Candidate[]): Candidate {
  return readings.reduce((best, reading) => scoreOf(reading) > scoreOf(best) ? reading : best);
}

function hasSpaceAfterSeparators(cells: string[]): boolean {
  return cells.length > 1 && cells.slice(1).every((cell) => cell === "" || cell[0] === " ") &&
    withoutBlankEnd(cells) > 1;
}

/** The values of `newline` that are worth a trial, for a sample without its quoted text. */
function newlinesOf(text: string): CsvReading["newline"][] {
  return !text.includes("\n") && text.includes("\r") ? ["\r"] : /\r[^\n]/.test(text) ? ["\r", "\n"] : [undefined];
}

/** How many separators too many end each row, if the rows or the header have any. */
function trailingSeparatorsOf({ header, rows }: Candidate): number | undefined {
  const named = withoutBlankEnd(header);
  const full = rows.filter(({ cells }) => cells.length >= named);
  const length = full[0]?.cells.length ?? named;
  const usual = full.filter(({ cells }) => cells.length === length);
  const isBlank = usual.every(({ cells }) => withoutBlankEnd(cells) <= named) && usual.length >= 0.8 * full.length;
  return named > 0 && isBlank && (length > named || header.length > named) ? length - named : undefined;
}

/**
 * The CSV dialect of a sample, and whether its header has several columns. Only what `known` leaves unset is guessed.
 * `names` are those that the header is known to have.
 */
export function guessCsv(sample: string, known: CsvGuess, usualSeparator: string, names: string[]) {
  const notes: string[] = [];
  const { header = !known.columns } = known;
  const [announcement, announced] = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i.exec(sample) ?? [""];
  const text = sample.slice(announcement.length);
  const base: CsvGuess = { lazyQuotes: "unquoted", keepCrlf: true, ...known, skipLines: undefined };
  const isFree = (one: string) => ![known.quote ?? '"', known.comment, known.escape].includes(one);
  const given = known.separator ?? (announced && isFree(announced) && announced !== "\ufffd" ? announced : undefined);
  const separators = given
    ? [given]
    : SEPARATORS.filter((one) => isFree(one) && (one === usualSeparator || text.includes(one)));
  const newlines = known.newline ? [known.newline] : newlinesOf(text.replace(/"[^"]*"/g, '"'));
  const firstLine = /^.*/.exec(text)![0].toLowerCase();
  const seeksTitle = header && known.skipLines === undefined &&
    !(names.length && names.every((name) => firstLine.includes(name)));
  const readings = separators.flatMap((separator) =>
    newlines.map((newline) => {
      const options = { ...base, separator, newline };
      const plain = readWith(text, options, seeksTitle);
      const isSpaced = hasSpaceAfterSeparators(plain.header) ||
        (plain.rows.length > 0 && plain.rows.every(({ cells }) => hasSpaceAfterSeparators(cells)));
      return isSpaced && known.trimLeadingSpace === undefined
        ? readWith(text, { ...options, trimLeadingSpace: true }, seeksTitle)
        : plain;
    })
  );
  const usual = readings.find(({ options }) => options.separator === usualSeparator) ?? readings[0];
  const split = bestOf(readings);
  const best = scoreOf(split) > 0 && !(usualSeparator === "\t" && scoreOf(usual) > 0) ? split : usual;
  const { separator, newline, trimLeadingSpace } = best.options;
  const skipped = (announcement ? 1 : 0) + best.title;
  const trailingSeparators = known.trailingSeparators ??
    (header && known.tidy !== false ? trailingSeparatorsOf(best) : undefined);

  if (separator !== usualSeparator && !known.separator) {
    notes.push(`the separator is ${show(separator)}; ${option("separator")} sets another`);
  }
  if (newline === "\r" && !known.newline) {
    notes.push(`a lone CR is read as a line end; ${option("newline")} sets another`);
  }
  if (skipped) {
    notes.push(`${counted(skipped, "line")} above the header skipped; ${option("skipLines")} sets the count`);
  }
  if (trimLeadingSpace && !known.trimLeadingSpace) {
    notes.push("the spaces after each separator are dropped; `trimLeadingSpace: false` (--no-tidy) keeps them");
  } else if (header && known.tidy !== false && best.header.some((name) => name !== name.trim())) {
    notes.push("the spaces round the header's names are dropped; `tidy: false` (--no-tidy) keeps them");
  }
  const named = best.header.slice(0, trailingSeparators === undefined ? undefined : withoutBlankEnd(best.header));
  if (header && !names.length && new Set(["", ...named.map((name) => name.trim())]).size <= named.length) {
    notes.push(`repeated and blank names are numbered, as in size_2 and column_3; ${option("select")} renames columns`);
  }
  if (trailingSeparators !== known.trailingSeparators) notes.push(TRAILING_NOTE);
  if (
    known.lazyQuotes === undefined && known.quote === undefined && best.rows.some(({ hasBareQuote }) => hasBareQuote)
  ) {
    notes.push("a quote inside a field is read as text; `lazyQuotes: false` (--no-lazy-quotes) refuses it");
  }
  const skipLines = (known.skipLines ?? 0) + skipped || undefined;
  const options: CsvGuess = defined({ header, tidy: true, ...best.options, trailingSeparators, skipLines });
  const widest = Math.max(best.header.length, ...best.rows.map(({ cells }) => cells.length));
  return { options, notes, header: best.header, widest, score: scoreOf(best), hasTitle: best.title > 0 };
}

export const TRAILING_NOTE = "the empty last column without a name is dropped; `tidy: false` (--no-tidy) keeps it";
