// Random tables in random dialects with random clutter are read right or refused, and never misread.
import fc from "fast-check";
import { open, TableError } from "../mod.ts";
import { assert, same, SEED, test } from "./support.ts";

const WORDS = [
  "bolt",
  "nut",
  "hex key",
  "Elm Road",
  "Lee, Ann",
  "a;b",
  "O'Hara",
  '3" pipe',
  'the "big" one',
  "x|y",
  "p\nq",
];
const NAMES = ["id", "name", "qty", "unit price", "day", "town", "note", "code"];

const CELLS = {
  integer: fc.integer({ min: -50, max: 5000 }).map(String),
  fraction: fc.integer({ min: 0, max: 99_999 }).map((cents) => (cents / 100).toFixed(2)),
  date: fc.integer({ min: 10, max: 28 }).map((day) => `2031-03-${day}`),
  time: fc.integer({ min: 10, max: 23 }).map((hour) => `${hour}:30`),
  text: fc.constantFrom(...WORDS),
  optional: fc.constantFrom("", "ok", "late"),
};

/** The first column holds numbers or dates, since a table of nothing but words has no one right reading. */
const TABLE = fc.tuple(
  fc.constantFrom("integer", "fraction", "date"),
  fc.array(fc.constantFrom(...Object.keys(CELLS)), { minLength: 1, maxLength: 5 }),
).chain(([first, others]) =>
  fc.record({
    names: fc.shuffledSubarray(NAMES, { minLength: others.length + 1, maxLength: others.length + 1 }),
    rows: fc.array(fc.tuple(...[first, ...others].map((kind) => CELLS[kind])), { minLength: 3, maxLength: 14 }),
    mayLackHeader: fc.constant(first !== "integer"),
  })
);

const DIALECT = fc.record({
  separator: fc.constantFrom(",", ",", ";", "\t", "|", ":", " ", "||"),
  quote: fc.constantFrom('"', '"', "'"),
  escapes: fc.boolean(),
  quotesAll: fc.boolean(),
  padding: fc.constantFrom("", "", "", " "),
  padsQuotes: fc.constantFrom(false, false, false, true),
  newline: fc.constantFrom("\n", "\r\n", "\r"),
});

const CLUTTER = fc.record({
  preamble: fc.constantFrom([], [], ["Parts in stock"], ["Stock, by town", ""], ["# run 4", "# unit: kg"], [
    "Shop: A",
    "",
  ]),
  footer: fc.constantFrom([], [], ["", "Source: yard count"], ["", "Counted in May, by hand", "(c) the yard"]),
  comment: fc.constantFrom(false, false, true),
  dropsHeader: fc.constantFrom(false, false, true),
  dropsEmptyEnds: fc.constantFrom(false, false, true),
  endsLastLine: fc.boolean(),
});

function lineOf(cells, { separator, quote, escapes, quotesAll, padding, padsQuotes }) {
  const space = /[,;|]/.test(separator) ? padding : "";
  const fieldOf = (cell) => {
    const needsQuotes = quotesAll || [separator[0], quote, "\n"].some((special) => cell.includes(special));
    const quoted = quote + cell.replaceAll(quote, (escapes ? "\\" : quote) + quote) + quote;
    return needsQuotes ? quoted + (padsQuotes ? space : "") : cell;
  };
  return cells.map(fieldOf).join(separator + space);
}

function fileOf(records, dialect, clutter) {
  const cut = (cells) => clutter.dropsEmptyEnds ? cells.slice(0, cells.findLastIndex(Boolean) + 1) : cells;
  const lines = records.map((cells) => lineOf(cut(cells), dialect));
  if (clutter.comment) lines.splice(2, 0, "# paused here");
  const all = [...clutter.preamble, ...lines, ...clutter.footer];
  return all.join(dialect.newline) + (clutter.endsLastLine ? dialect.newline : "");
}

test("random tables in random dialects are read right or refused", async () => {
  const cases = fc.sample(fc.tuple(TABLE, DIALECT, CLUTTER), { seed: SEED, numRuns: 600 });
  let refused = 0;
  for (const [{ names, rows, mayLackHeader }, dialect, clutter] of cases) {
    // Above a table without a header, a title that has as many parts as there are columns is a header.
    const titleFits = names.length === 2 || (names.length === 3 && dialect.separator === " ");
    const hasHeader = !(mayLackHeader && clutter.dropsHeader && !clutter.dropsEmptyEnds) || titleFits;
    const text = fileOf(hasHeader ? [names, ...rows] : rows, dialect, clutter);
    let found;
    try {
      const reader = await open(text, { infer: false, fileName: "in.csv" });
      const values = (await reader.readAll()).map((row) => Object.values(row).map((cell) => cell ?? ""));
      found = [reader.schema.fields.map(({ key }) => key), ...values];
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      refused++;
      continue;
    }
    const keys = hasHeader ? names : names.map((_, index) => `column_${index + 1}`);
    same(found, [keys, ...rows], JSON.stringify(text));
  }
  assert.ok(refused < 0.05 * cases.length, `${refused} of ${cases.length} were refused`);
});
