import assert from "node:assert/strict";
import { csv, open, t, table } from "../../mod.ts";
import { BARE_QUOTE, type Checks, INNER_CRLF, NOON, PARTS, peer, PLAIN, RAGGED, same } from "./support.ts";

const d3 = peer("d3-dsv");

// d3's arrays of rows have a property `columns`, which spreading leaves out.
export const D3_DSV: Checks = {
  "`csvParse(text)`"() {
    const text = PLAIN;
    same(csv.parse(text, { header: true }), [...d3.csvParse(text)]);
  },

  "`csvParseRows(text)`"() {
    const text = [RAGGED, BARE_QUOTE, INNER_CRLF].join("\n");
    same(csv.parse(text, { fieldsPerRecord: -1, lazyQuotes: "unquoted", keepCrlf: true }), d3.csvParseRows(text));
  },

  '`tsvParse`, `dsvFormat(";")`'() {
    same(csv.parse("a\tb\n1\t2\n", { header: true, separator: "\t" }), [...d3.tsvParse("a\tb\n1\t2\n")]);
    same(csv.parse("a;b\n1;2\n", { header: true, separator: ";" }), [...d3.dsvFormat(";").parse("a;b\n1;2\n")]);
  },

  async "`columns` of the result"() {
    await using reader = csv.read(PLAIN, { header: true });
    same(await reader.header(), d3.csvParse(PLAIN).columns);
  },

  "A short row is filled, and a long one cut"() {
    const read = (text: string) => csv.parse(text, { header: true, fieldsPerRecord: -1 });
    same(read("a,b\n1\n"), [...d3.csvParse("a,b\n1\n")]);
    same([...d3.csvParse("a,b\n1,2,3\n")], [{ a: "1", b: "2" }]);
    assert.throws(() => read("a,b\n1,2,3\n"), { code: "field-count" });
  },

  "Of two columns with one name, the last wins"() {
    const text = "NAME,NAME\nfirst,last\n";
    same([...d3.csvParse(text)], [{ NAME: "last" }]);
    same(csv.parse(text, { header: true }), [{ NAME: "first", NAME_2: "last" }]);
  },

  async "`autoType`, or a row function"() {
    const text = "count,paid,day\n2,true,2031-01-31\n";
    const typed = [...d3.csvParse(text, d3.autoType)];
    const guessed = await open(text);
    same(await guessed.readAll(), typed);
    same(csv.parse(text, { schema: table({ count: t.int() }) }), [
      ...d3.csvParse(text, (row: { count: string }) => ({ count: Number(row.count) })),
    ]);
  },

  "`csvFormat(rows, columns)`, `csvFormatRows(rows)`"() {
    const columns = ["name", "id"];
    same(csv.stringify(PARTS, { columns }), `${d3.csvFormat(PARTS, columns)}\n`);
    const rows = PARTS.map(Object.values);
    same(csv.stringify(rows), `${d3.csvFormatRows(rows)}\n`);
  },

  "`csvFormatBody(rows)`"() {
    same(csv.stringify(PARTS, { header: false }), `${d3.csvFormatBody(PARTS)}\n`);
  },

  "A `Date` is written as a day, or with `Z`"() {
    const rows = [{ day: new Date("2031-01-31"), at: NOON }];
    const schema = table({ day: t.date(), at: t.instant() });
    same(d3.csvFormatBody(rows), "2031-01-31,2031-01-31T12:30Z");
    same(csv.stringify(rows, { schema, header: false }), "2031-01-31,2031-01-31T12:30:00Z\n");
  },
};
