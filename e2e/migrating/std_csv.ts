// `@std/csv` is not on npm, so these run tabwire's side alone.
import assert from "node:assert/strict";
import { csv, t, table, TableError } from "../../mod.ts";
import { type Checks, PARTS, PLAIN, RAGGED, same } from "./support.ts";

export const STD_CSV: Checks = {
  "`parse(text)`"() {
    const text = "a,b\n1,2\n";
    same(csv.parse(text), [
      ["a", "b"],
      ["1", "2"],
    ]);
  },

  "`skipFirstRow: true`"() {
    same(csv.parse(PLAIN, { header: true }), PARTS);
  },

  "`separator`, `comment`, `trimLeadingSpace`, `lazyQuotes`, `columns`"() {
    const options = { separator: ";", comment: "#", trimLeadingSpace: true, lazyQuotes: true, columns: ["a", "b"] };
    same(csv.parse('# note\n1; 3" pipe\n', options), [{ a: "1", b: '3" pipe' }]);
  },

  "The count of fields is not checked"() {
    same(csv.parse(RAGGED, { fieldsPerRecord: -1 }), [["a", "b"], ["1"], ["2", "3", "4"]]);
  },

  "`stringify(rows, { columns })`, with keys"() {
    const rows = PARTS;
    same(csv.stringify(rows, { columns: ["id"], crlf: true }), "id\r\n1\r\n2\r\n");
  },

  "A column of `{ prop, header }`"() {
    same(csv.stringify(PARTS, { schema: table({ id: t.str({ name: "Part number" }) }) }), "Part number\n1\n2\n");
  },

  'A column that is a path, `["home", "city"]`'() {
    same(csv.stringify([{ home: { city: "Oslo" } }], { columns: ["home.city"] }), "home.city\nOslo\n");
  },

  "`headers: false`"() {
    same(csv.stringify(PARTS, { columns: ["id"], header: false }), "1\n2\n");
  },

  async "`CsvParseStream`, `CsvStringifyStream`"() {
    const bytes = new Response(PLAIN).body!.pipeThrough(new csv.ParseStream()).pipeThrough(new csv.StringifyStream());
    same(await new Response(bytes).text(), PLAIN);
  },

  "`SyntaxError`"() {
    assert.throws(() => csv.parse('a,b"\n'), TableError);
    assert.throws(() => csv.parse('a,b"\n'), { code: "bare-quote", line: 1, column: 4 });
  },
};
