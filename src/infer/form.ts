import { encodingOf, UTF_8 } from "../io/encoding.ts";
import { Input } from "../io/input.ts";
import { checkOptions, defined, picked } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { decode } from "../base/utf8.ts";
import { option } from "../base/wording.ts";
import { hasPositions } from "../formats/fixed/dialect.ts";
import { type Format, FORMATS, parseFileName, withTabs } from "../formats/registry.ts";
import { INPUT_RULES, planScan } from "../read/read_plan.ts";
import { foldName } from "../schema/binder.ts";
import { tablesOf } from "../schema/types.ts";
import { type CsvGuess, guessCsv } from "../formats/csv/detect.ts";
import { encodingNote, guessEncoding, markedEncoding, refuseSignatures } from "./encoding.ts";
import { guessFixed } from "../formats/fixed/detect.ts";
import { DIALECT_RULES, type DialectOptions, type GuessOptions } from "./options.ts";
import type { PeekableSource } from "../io/peekable_source.ts";

/** A file's format, the reading options that it needs, and a note for each guess. */
export interface Form {
  /** The format. Text with tabs is `csv` with that separator. */
  format: Exclude<Format, "tsv">;
  /** Options for the format's reader. */
  options: DialectOptions;
  /** One for each guess that departs from a plain comma-separated UTF-8 file. */
  notes: string[];
}

/** A form, with what later input may still change. */
export interface OpenForm extends Form {
  /** Whether UTF-8 is only assumed. */
  encodingIsOpen?: boolean;
  /** CSV: the header's cells, nameless ones included. */
  headerWidth?: number;
}

const SAMPLE_BYTES = 1 << 16;
const SAMPLE_LINES = 400;

const PATH = /^[^\n,;\t]{1,255}\.(?:csv|tsv|tab|tdb|fwf|fixed|txt|dat|jsonl?|ndjson|parquet|arrow)(?:\.gz)?$/i;
const PATH_NOTE =
  "the input looks like a file's name, but a string is read as the text itself; pass the file's content";

const TDB_START = /^\s*\[\s*[^\s[\]%<>"{]+\s+[^\s[\]%<>]+\s+(?:bool|bytes|date|datetime|int|real|str)\??[\s%]/;
const JSON_START = /^\s*(?:\[\s*(?:\{\s*["}]|\]\s*$)|\{\s*["}])/;
const TAGGED_START = /^\s*\[?\s*\{\s*"table"\s*:\s*"(?:[^"\\]|\\.)*"\s*,\s*"row"\s*:\s*\{/;

/** The sample as text, without the lines that are skipped and without a last line that is cut. */
function textOf(bytes: Uint8Array, whole: boolean, known: DialectOptions): string {
  const { encoding, skipLines, skipFooter, newline, recordLength } = known;
  const lines = recordLength || (newline && !/^[\r\n]+$/.test(newline)) ? FORMATS.fixed.reading : FORMATS.csv.reading;
  const input = new Input(
    planScan(lines, {
      ...{ header: true, newline, recordLength },
      encoding,
      skipLines,
      skipFooter: whole ? skipFooter : 0,
    }),
  );
  let text = "";
  for (const pieces of [input.push(bytes), input.end()]) for (const piece of pieces) text += decode(piece);
  const [head] =
    new RegExp(`^(?:[^\\n\\r]*[\\r\\n]+){1,${SAMPLE_LINES}}`).exec(text.slice(0, text.search(/[\r\n][^\r\n]*$/) + 1)) ??
      [text];
  return whole && text.length - head.length < SAMPLE_BYTES / 16 ? text : head;
}

function jsonForm(text: string, named: Format | undefined, known: DialectOptions): Omit<Form, "notes"> {
  const [firstLine] = /.*/.exec(text.trimStart())!;
  const isLines = firstLine[0] !== "[" && (text.includes("\n") || !text.includes("\r")) &&
    (named === "jsonl" ? firstLine.trim() !== "{" : /\}\s*$/.test(firstLine) && !/\}\s*\{/.test(firstLine));
  const format = isLines && named !== "json" || (isLines && /\}\s*\n\s*\{/.test(text)) ? "jsonl" : "json";
  return { format, options: defined({ ...known, tagged: known.tagged ?? (TAGGED_START.test(text) || undefined) }) };
}

function textForm(
  text: string,
  named: Format | undefined,
  known: DialectOptions,
  { schema, ragged, format }: GuessOptions,
): OpenForm {
  const tables = tablesOf(schema);
  const names = tables[0]?.fields.map(({ name }) => foldName(name)) ?? [];
  const isPlaced = tables.some(hasPositions);
  const isCsv = named === "csv" || named === "tsv";
  const csvOnly = Object.keys(known).some((name) =>
    name in FORMATS.csv.reading.rules && !(name in FORMATS.fixed.reading.rules)
  );
  const asFixed = () => guessFixed(text, known, known.header ?? !isPlaced);
  let csv;
  let fixed;
  if (named === "fixed") fixed = asFixed();
  else {
    const csvKnown = withTabs(format ?? "csv", known as CsvGuess);
    checkOptions(picked(csvKnown, DIALECT_RULES), FORMATS.csv.reading.rules, "csv");
    csv = guessCsv(text, csvKnown, named === "tsv" ? "\t" : ",", names);
    const isNamedBySchema = csv.header.length > 1 && csv.header.some((name) => names.includes(foldName(name)));
    const isDoubtful = isPlaced ? !isNamedBySchema : csv.score < 0.5 || csv.hasTitle;
    if (!isCsv && !csvOnly && isDoubtful && !(fixed = asFixed()).isAligned && !isPlaced) fixed = undefined;
  }
  if (fixed) {
    return { format: "fixed", notes: fixed.notes, options: { ...ragged && { length: "any" }, ...fixed.options } };
  }
  const { options, notes, widest, header } = csv!;
  if (ragged) options.fieldsPerRecord ??= -1;
  if (options.fieldsPerRecord! < 0 && !options.header && !schema) {
    options.columns ??= Array.from({ length: widest }, (_, index) => `column_${index + 1}`);
  }
  return { format: "csv", options, notes, headerWidth: header.length };
}

/** The format that the options name or imply. */
function namedFormat(options: GuessOptions): Format | undefined {
  const { format, fileName, widths, words, recordLength } = options;
  return format ?? (widths || words || recordLength ? "fixed" : fileName ? parseFileName(fileName).format : undefined);
}

/** Guesses the form from the start of an input. */
export async function guessForm(input: PeekableSource, options: GuessOptions): Promise<OpenForm> {
  const known: DialectOptions = picked(options, { ...DIALECT_RULES, ...INPUT_RULES });
  const named = namedFormat(options);
  if (options.resume) return { format: options.resume.format as Form["format"], options: known, notes: [] };
  // Tdb has no dialect, so a live stream's first rows need not wait for a sample.
  const { bytes, whole } = await input.peek(named === "tdb" && !input.canReadTwice ? 16 : SAMPLE_BYTES);
  const notes: string[] = [];
  if (!input.isText) refuseSignatures(bytes);
  else if (whole && PATH.test(decode(bytes))) notes.push(PATH_NOTE);
  const given = input.isText ? UTF_8.name : markedEncoding(bytes) ?? known.encoding;
  const encoding = given ?? guessEncoding(bytes, whole);
  if (encodingOf(encoding) !== UTF_8 && encoding !== known.encoding) notes.push(encodingNote(encoding));
  known.encoding = encodingOf(encoding) === UTF_8 ? undefined : encoding;
  const text = textOf(bytes, whole, known);
  if (whole && /^[\s\p{Cc}]*$/u.test(text) && !isBlankRecords(text, options)) {
    throw new TableError({ code: "syntax", reason: "the input is empty" });
  }
  const isJson = named ? named.startsWith("json") : JSON_START.test(text) && !known.separator;
  const form: OpenForm = named === "tdb" || (!named && TDB_START.test(text))
    ? { format: "tdb", options: known, notes: [] }
    : isJson
    ? { ...jsonForm(text, named, known), notes: [] }
    : textForm(text, named, defined(known), options);
  if (!named && form.format !== "csv") {
    notes.push(`read as ${form.format}; ${option("format/from", "from")} names another format`);
  }
  const settings = defined(form.options);
  checkOptions(settings, { ...FORMATS[form.format].reading.rules, ...INPUT_RULES }, `the input is ${form.format}`);
  return {
    ...form,
    options: settings,
    notes: [...notes, ...form.notes],
    encodingIsOpen: !given && encoding === UTF_8.name,
  };
}

/** With positions, a line of spaces may be a record. */
function isBlankRecords(text: string, { schema }: GuessOptions): boolean {
  return text.includes(" ") && tablesOf(schema).some(hasPositions);
}
