import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { csv, t, table, TableError } from "../../mod.ts";
import { BARE_QUOTE, type Checks, INNER_CRLF, peer, PLAIN, RAGGED, same } from "./support.ts";

const { parse, CsvError } = peer("csv-parse/sync");

export const CSV_PARSE: Checks = {
  "`parse(text)`"() {
    const text = PLAIN;
    same(csv.parse(text), parse(text));
  },

  "`columns: true`"() {
    same(csv.parse(PLAIN, { header: true }), parse(PLAIN, { columns: true }));
  },

  '`columns: ["a", "b"]`'() {
    same(csv.parse(PLAIN, { columns: ["a", "b"] }), parse(PLAIN, { columns: ["a", "b"] }));
  },

  "`delimiter`, `quote`, `escape`"() {
    const text = "'a|b'|'it\\'s'\n";
    same(
      csv.parse(text, { separator: "|", quote: "'", escape: "\\" }),
      parse(text, { delimiter: "|", quote: "'", escape: "\\" }),
    );
  },

  "`comment`, which may start inside a line"() {
    const text = "# note\na,b#c\n";
    same(parse(text, { comment: "#" }), [["a", "b"]]);
    same(csv.parse(text, { comment: "#" }), parse(text, { comment: "#", comment_no_infix: true }));
  },

  "`bom: true`, `skip_empty_lines: true`"() {
    const text = "\ufeffa,b\n\n1,2\n";
    same(csv.parse(text), parse(text, { bom: true, skip_empty_lines: true }));
  },

  "`relax_column_count: true`"() {
    same(csv.parse(RAGGED, { fieldsPerRecord: -1 }), parse(RAGGED, { relax_column_count: true }));
  },

  "`relax_quotes: true`"() {
    same(csv.parse(BARE_QUOTE, { lazyQuotes: "unquoted" }), parse(BARE_QUOTE, { relax_quotes: true }));
  },

  "`ltrim: true`"() {
    const text = ' a,  "b"\nc ,\td\n';
    same(csv.parse(text, { trimLeadingSpace: true }), parse(text, { ltrim: true }));
  },

  "`from_line: 3`"() {
    const text = `Title\nSubtitle\n${PLAIN}`;
    same(csv.parse(text, { skipLines: 2 }), parse(text, { from_line: 3 }));
  },

  "CRLF inside quotes is kept"() {
    same(csv.parse(INNER_CRLF, { keepCrlf: true }), parse(INNER_CRLF));
  },

  "`cast`, `cast_date`"() {
    const text = "count,price,day\n2,3.5,2031-01-31\n";
    const schema = table({ count: t.int(), price: t.real(), day: t.date() });
    same(csv.parse(text, { schema }), parse(text, { columns: true, cast: true, cast_date: true }));
  },

  "`encoding`, `max_record_size`"() {
    const bytes = Buffer.from("Größe,déjà\n", "latin1");
    same(csv.parse(bytes, { encoding: "latin1" }), parse(bytes, { encoding: "latin1" }));
    const long = `${"x".repeat(200)}\n`;
    assert.throws(() => parse(long, { max_record_size: 100 }), { code: "CSV_MAX_RECORD_SIZE" });
    assert.throws(() => csv.parse(long, { maxRecordBytes: 100 }), { code: "limit" });
  },

  "`skip_records_with_error`, `on_skip`"() {
    const text = "a,b\n1\n2,3\n";
    const theirLines: number[] = [];
    const ourLines: unknown[] = [];
    const onSkip = ({ lines }: { lines: number }) => void theirLines.push(lines);
    same(
      csv.parse(text, { onError: ({ line }) => ourLines.push(line) }),
      parse(text, { skip_records_with_error: true, on_skip: onSkip }),
    );
    same([ourLines, theirLines], [[2], [2]]);
  },

  "`CsvError`, with `code` and `lines`"() {
    assert.throws(() => parse(RAGGED), CsvError);
    assert.throws(() => parse(RAGGED), { code: "CSV_RECORD_INCONSISTENT_FIELDS_LENGTH", lines: 2 });
    assert.throws(() => csv.parse(RAGGED), TableError);
    assert.throws(() => csv.parse(RAGGED), { code: "field-count", line: 2 });
  },

  async "`stream.pipe(parse())`"() {
    const stream = () => Readable.from([PLAIN.slice(0, 13), PLAIN.slice(13)]);
    same(await csv.read(stream()).readAll(), await stream().pipe(peer("csv-parse").parse()).toArray());
  },
};
