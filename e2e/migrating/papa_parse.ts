import assert from "node:assert/strict";
import { csv, open, Pool, t, table } from "../../mod.ts";
import { BARE_QUOTE, type Checks, INNER_CRLF, NOON, PARTS, peer, PLAIN, RAGGED, same } from "./support.ts";

const Papa = peer("papaparse");
const dataOf = (text: string, options = {}) => Papa.parse(text, options).data;
/** Papa Parse makes a row of the nothing after a last line end. */
const UNENDED = PLAIN.trimEnd();

export const PAPA_PARSE: Checks = {
  "`Papa.parse(text, { header: true }).data`"() {
    const text = UNENDED;
    same(csv.parse(text, { header: true }), dataOf(text, { header: true }));
  },

  async "The separator is guessed"() {
    const text = "id;name\na;Nut\nb;Bolt";
    const guessed = await open(text);
    same(await guessed.readAll(), dataOf(text, { header: true }));
    same(csv.parse(text, { separator: ";" }), dataOf(text));
    assert.notDeepEqual(csv.parse(text), dataOf(text));
  },

  "`delimiter`, `quoteChar`, `escapeChar`, `comments`"() {
    const text = "# note\n'a|b'|'it\\'s'";
    same(
      csv.parse(text, { separator: "|", quote: "'", escape: "\\", comment: "#" }),
      dataOf(text, { delimiter: "|", quoteChar: "'", escapeChar: "\\", comments: "#" }),
    );
  },

  'A quote in an unquoted cell, as in `3" pipe`, is text'() {
    same(csv.parse(BARE_QUOTE, { lazyQuotes: "unquoted" }), dataOf(BARE_QUOTE));
    assert.throws(() => csv.parse(BARE_QUOTE), { code: "bare-quote" });
  },

  "Rows may differ in length"() {
    same(csv.parse(RAGGED, { fieldsPerRecord: -1 }), dataOf(RAGGED));
    assert.throws(() => csv.parse(RAGGED), { code: "field-count" });
  },

  "CRLF inside quotes is kept"() {
    same(csv.parse(INNER_CRLF, { keepCrlf: true }), dataOf(INNER_CRLF));
    same(csv.parse(INNER_CRLF), [["two\nlines", "x"]]);
  },

  async "`dynamicTyping`, which types each cell"() {
    const text = "count,zip\n1,00417\n2,N1";
    const typed = [
      { count: 1, zip: "00417" },
      { count: 2, zip: "N1" },
    ];
    same(dataOf(text, { header: true, dynamicTyping: true }), [
      { count: 1, zip: 417 },
      { count: 2, zip: "N1" },
    ]);
    same(csv.parse(text, { schema: table({ count: t.int(), zip: t.str() }) }), typed);
    const guessed = await open(text);
    same(await guessed.readAll(), typed);
  },

  "`skipEmptyLines: true`"() {
    const text = "a,b\n\n1,2\n";
    same(csv.parse(text), dataOf(text, { skipEmptyLines: true }));
  },

  '`skipEmptyLines: "greedy"`'() {
    const blanks = "a,b\n  \n,\n1,2\n";
    same(csv.parse(blanks, { tidy: true }), dataOf(blanks, { skipEmptyLines: "greedy" }));
    const quoted = 'a,b\n"",""\n';
    same(dataOf(quoted, { skipEmptyLines: "greedy" }), [["a", "b"]]);
    same(csv.parse(quoted, { tidy: true }), [
      ["a", "b"],
      ["", ""],
    ]);
  },

  "`skipFirstNLines`"() {
    const text = `Title\nSubtitle\n${UNENDED}`;
    same(csv.parse(text, { skipLines: 2 }), dataOf(text, { skipFirstNLines: 2, delimiter: "," }));
  },

  "`transform`, `transformHeader`"() {
    const text = "CITY\nOslo";
    const lower = (cell: string) => cell.toLowerCase();
    same(
      csv.parse(text, { schema: table({ city: t.custom({ name: "CITY", parse: lower }) }) }),
      dataOf(text, { header: true, transform: lower, transformHeader: lower }),
    );
  },

  async "`step`, `chunk`"() {
    const source = UNENDED;
    const stepped: string[][] = [];
    Papa.parse(source, { step: ({ data }: { data: string[] }) => stepped.push(data) });
    const rows = [];
    for await (const row of csv.read(source)) rows.push(row);
    same(rows, stepped);

    const chunked: string[][] = [];
    Papa.parse(source, { chunk: ({ data }: { data: string[][] }) => chunked.push(...data) });
    const batches = await Array.fromAsync(csv.read(source).batches());
    same(batches.flat(), chunked);
  },

  async "`preview`, `abort()`"() {
    const rows = [];
    for await (const row of csv.read(PLAIN)) {
      rows.push(row);
      if (rows.length === 2) break;
    }
    same(rows, dataOf(PLAIN, { preview: 2 }));

    const stepped: string[][] = [];
    Papa.parse(PLAIN, {
      step({ data }: { data: string[] }, parser: { abort(): void }) {
        stepped.push(data);
        if (stepped.length === 2) parser.abort();
      },
    });
    same(rows, stepped);
  },

  "`errors` in the result"() {
    const text = "a,b\n1\n2,3";
    const { data, errors } = Papa.parse(text, { header: true, delimiter: "," });
    same(data, [{ a: "1" }, { a: "2", b: "3" }]);
    same(
      errors.map(({ code }: { code: string }) => code),
      ["TooFewFields"],
    );

    const codes: string[] = [];
    same(csv.parse(text, { header: true, onError: ({ code }) => codes.push(code) }), data.slice(1));
    same(codes, ["field-count"]);
  },

  // Papa Parse's downloads and workers need a browser, so these two compare with its plain result.
  async "`download: true`, in a browser"() {
    const url = `data:text/csv,${encodeURIComponent(UNENDED)}`;
    same(await csv.read(await fetch(url)).readAll(), dataOf(UNENDED));
  },

  async "`worker: true`, in a browser"() {
    const text = PLAIN.repeat(5000) + UNENDED;
    // `deno test` checks a worker's types as it starts, which on a busy machine outlasts the usual timeout.
    await using pool = new Pool({ workers: 2, chunkSize: 10_000, timeout: 120_000 });
    same(await csv.read(text, { pool }).readAll(), dataOf(text));
    assert.ok(pool.stats.accepted > 0);
  },

  "`Papa.unparse(rows)`"() {
    const rows = PARTS;
    same(csv.stringify(rows, { crlf: true }), `${Papa.unparse(rows)}\r\n`);
  },

  "`quotes: true`"() {
    same(csv.stringify(PARTS, { quoteAll: true, crlf: true }), `${Papa.unparse(PARTS, { quotes: true })}\r\n`);
  },

  "`escapeFormulae: true`"() {
    const rows = [["=1+1", "-5"]];
    same(Papa.unparse(rows, { escapeFormulae: true }), `"'=1+1","'-5"`);
    same(csv.stringify(rows, { escapeFormulas: true }), "'=1+1,-5\n");
  },

  "A `Date` is written with milliseconds and `Z`"() {
    const schema = table({ at: t.instant() });
    const precise = [{ at: new Date("2031-01-31T12:30:00.123Z") }];
    same(csv.stringify(precise, { schema, crlf: true }), `${Papa.unparse(precise)}\r\n`);
    same(Papa.unparse([{ at: NOON }]), "at\r\n2031-01-31T12:30:00.000Z");
    same(csv.stringify([{ at: NOON }], { schema }), "at\n2031-01-31T12:30:00Z\n");
  },
};
