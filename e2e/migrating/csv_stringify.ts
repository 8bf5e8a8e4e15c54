import { csv, t, table } from "../../mod.ts";
import { type Checks, NOON, PARTS, peer, same } from "./support.ts";

const { stringify } = peer("csv-stringify/sync");

export const CSV_STRINGIFY: Checks = {
  "`stringify(rows)`"() {
    const rows = PARTS;
    same(csv.stringify(rows, { header: false }), stringify(rows));
  },

  "`header: true`"() {
    same(csv.stringify(PARTS), stringify(PARTS, { header: true }));
  },

  "`columns: [{ key, header }]`"() {
    same(
      csv.stringify(PARTS, { schema: table({ id: t.str({ name: "Part number" }) }) }),
      stringify(PARTS, { header: true, columns: [{ key: "id", header: "Part number" }] }),
    );
  },

  "`delimiter`, `quote`, `bom`"() {
    const rows = [["a;b", "c"]];
    same(
      csv.stringify(rows, { separator: ";", quote: "'", bom: true }),
      stringify(rows, { delimiter: ";", quote: "'", bom: true }),
    );
  },

  '`record_delimiter: "windows"`'() {
    same(csv.stringify(PARTS, { crlf: true }), stringify(PARTS, { header: true, record_delimiter: "windows" }));
    const rows = [["two\nlines, kept"]];
    same(stringify(rows, { record_delimiter: "windows" }), '"two\nlines, kept"\r\n');
    same(csv.stringify(rows, { crlf: true }), '"two\r\nlines, kept"\r\n');
  },

  "`quoted: true` with `quoted_empty: true`"() {
    const rows = [["a", 1, "", null]];
    same(stringify(rows, { quoted: true, quoted_empty: true }), '"a","1","",""\n');
    same(csv.stringify(rows, { quoteAll: true }), '"a","1","",\n');
  },

  "`escape_formulas: true`"() {
    const rows = [["=1+1", "-5"]];
    same(stringify(rows, { escape_formulas: true }), "'=1+1,'-5\n");
    same(csv.stringify(rows, { escapeFormulas: true }), "'=1+1,-5\n");
  },

  "A boolean is written as 1 or nothing"() {
    const rows = [{ paid: true, sent: false }];
    const flag = t.bool({ trueValues: ["1"], falseValues: ["0"] });
    same(stringify(rows), "1,\n");
    same(csv.stringify(rows, { schema: table({ paid: flag, sent: flag }), header: false }), "1,0\n");
  },

  "A `Date` is written as milliseconds; `cast` changes that"() {
    const rows = [{ at: NOON }];
    const parse = (text: string) => new Date(text);
    const written = (format: (date: Date) => string) =>
      csv.stringify(rows, { schema: table({ at: t.custom({ parse, format }) }), header: false });
    same(
      written((date) => `${date.getTime()}`),
      stringify(rows),
    );
    const inWords = (date: Date) => date.toUTCString();
    same(written(inWords), stringify(rows, { cast: { date: inWords } }));
  },
};
