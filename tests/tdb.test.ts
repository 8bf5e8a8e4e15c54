import fc from "fast-check";
import { database, t, table, tdb } from "../mod.ts";
import { assert, chunked, refuses, same, SEED, sweep, test, textOf, utc } from "./support.ts";

const T = { table: "t" };
const values = (...list) => list.map((v) => ({ v }));

sweep(tdb, [
  ["bools", "[t v bool % T f Yes NO 1 0 true ]", T, values(true, false, true, false, true, false, true)],
  ["ints", "[t v int % +5 -0 007 -9007199254740992]", T, values(5, 0, 7, -9007199254740992n)],
  ["reals", "[t v real % -0 1e-7 .5 0.1234567890123456789]", T, values(-0, 1e-7, 0.5, 0.12345678901234568)],
  [
    "datetimes",
    "[t v datetime % 2024-02-29T16 2024-02-29T161151]",
    T,
    values(utc("2024-02-29T16:00"), utc("2024-02-29T16:11:51")),
  ],
  ["strings", "[t v str?%<a &amp;lt; &x\r\n é>?<>]", T, values("a &lt; &x\r\n é", null, "")],
  ["bytes", "[t v bytes%(0A f\nF)()]", T, values(Uint8Array.of(10, 255), Uint8Array.of())],
  ["records across lines", "[t a int b str\n%1\n<x> 2 <y>\n]", T, [{ a: 1, b: "x" }, { a: 2, b: "y" }]],
  ["one of several tables", "[s v str % <]> ][t v int % 1 ][u v int % x ]", T, values(1)],
  ["a missing table", "[s v int % ]", T, { code: "missing-table", table: "t" }],
  ["a zone", "[t v datetime %\n 2024-02-29T16:00:00Z ]", T, { code: "invalid-value", line: 2, column: 2 }],
  ["a bare string", "[t a int b str % 1 x ]", T, { code: "invalid-value", field: "b", value: "x", column: 20 }],
  ["a string for bytes", "[t v bytes % <00> ]", T, { code: "invalid-value", value: "<00>" }],
  ["null without ?", "[t v str % ? ]", T, { code: "null-value" }],
  ["an incomplete record", "[t a int b int % 1 2 3 ]", T, { code: "syntax", table: "t", column: 24 }],
  ["a cut-off file", "[t v int % 1 2", T, { code: "syntax" }],
  ["a < in a string", "[t v str %\n<a\n<b> ]", T, { code: "syntax", startLine: 2, line: 3, column: 1 }],
  ["an unknown type", "[t a int\n b float % ]", T, { code: "syntax", line: 2, column: 4 }],
  ["a repeated field", "[t a int a int % ]", T, { code: "duplicate-name", field: "a" }],
  ["a repeated table", "[t a int % ] [t a int % ]", T, { code: "duplicate-name", column: 14 }],
  ["text between tables", "[t a int % ] x", T, { code: "syntax", column: 14 }],
  ["no table", " \n", T, { code: "syntax" }],
  ["an int for a real", "[t x str v int % <> 2 ]", { schema: table({ v: t.real() }) }, values(2)],
  ["another type than the schema's", "[t v real % ]", { schema: table({ v: t.int() }) }, { field: "v", line: 1 }],
  ["a shift in a skipped column", "[t v int w date % 1 2 ]", { schema: table({ v: t.int() }) }, { field: "w" }],
  ["two tables for one schema", "[a v int % ][b v int % ]", { schema: table({ v: t.int() }) }, {
    code: "unknown-name",
  }],
]);

const written = (type, value, options = {}) =>
  tdb.stringify([{ name: "t", fields: [{ name: "v", type, nullable: false }], rows: [[value]] }], options).split(
    "\n",
  )[2];

test("reals have the fewest digits and no exponent", () =>
  same([2, 1e-7, -0, 1.5e22].map((value) => written("real", value)), [
    "2",
    "0.0000001",
    "-0",
    "15000000000000000000000",
  ]));

test("decimals round exact ties to even", () => {
  same([0.125, 0.375, 1.005, -0.001, 1e21].map((value) => written("real", value, { decimals: 2 })), [
    "0.12",
    "0.38",
    "1.00",
    "-0.00",
    "1000000000000000000000.00",
  ]);
  same(written("real", 1.25, { decimals: 20 }), "1.25");
});

test("a fraction of a second needs truncate", async () => {
  await refuses(() => written("datetime", new Date(-1)), { row: 0, field: "v" }, /truncate/);
  same(written("datetime", new Date(-1), { truncate: true }), "1969-12-31T23:59:59");
});

test("the writer refuses what the reader would", async () => {
  await refuses(() => tdb.stringify({ t: [] }), { table: "t" });
  await refuses(() => tdb.stringify({}), { code: "missing-table" });
  await refuses(() => tdb.stringify({ t: [{ v: 1 }, { v: "x" }] }), { row: 1, field: "v" });
});

test("a stream refuses a row of a closed table, and stringify sorts it in", async () => {
  const rows = ["a", "b", "a"].map((table, v) => ({ table, row: { v } }));
  await refuses(() => textOf(tdb.write(rows.values())), { table: "a", row: 2 });
  await assert.rejects(textOf(tdb.write(tdb.parse("[a v int % ]").values())), /array/);
  same(tdb.stringify(rows), "[a v int\n%\n0\n2\n]\n[b v int\n%\n1\n]\n");
});

test("a database is one object, with every table written", async () => {
  const schema = database({ parts: table({ id: t.int() }, { name: "p" }), none: table({ s: t.str() }) });
  const text = "[p id int\n%\n1\n]\n[none s str\n%\n]\n";
  same(tdb.parse(text, { schema }), { parts: [{ id: 1 }], none: [] });
  same(await tdb.read(text, { schema }).readAll(), [{ table: "parts", row: { id: 1 } }]);
  same(await textOf(tdb.write([{ table: "parts", row: { id: 1 } }], { schema })), text);
  same(await textOf(tdb.write(tdb.read(text, { schema }))), text);
});

test("a reader lists the tables that it has met", async () => {
  const reader = tdb.read("[a v int? % ][b w str % <x> ]");
  await reader.read();
  same(reader.tables.map(({ name, fields }) => [name, fields[0].nullable]), [["a", true], ["b", false]]);
});

test("escape and unescape undo each other", () =>
  same([tdb.escape("<&amp;>"), tdb.unescape("&lt;&amp;amp;&gt;&x")], ["&lt;&amp;amp;&gt;", "<&amp;>&x"]));

test("what is written reads back the same", () => {
  const moment = (unit) =>
    fc.integer({ min: -62167219200000 / unit, max: 253402214400000 / unit }).map((count) => new Date(count * unit));
  const VALUES = {
    bool: fc.boolean(),
    bytes: fc.uint8Array({ maxLength: 4 }),
    date: moment(86_400_000),
    datetime: moment(1000),
    int: fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 80n)),
    real: fc.double({ noNaN: true, noDefaultInfinity: true }),
    str: fc.string({ unit: fc.constantFrom(..."a <>&;[]%?\r\n🌿", "&amp;") }),
  };
  const field = fc.record({ type: fc.constantFrom(...Object.keys(VALUES)), nullable: fc.boolean() });
  const anyTable = fc.array(field, { minLength: 1, maxLength: 5 }).chain((fields) =>
    fc.array(fc.tuple(...fields.map(({ type, nullable }) => nullable ? fc.option(VALUES[type]) : VALUES[type])), {
      maxLength: 4,
    })
      .map((rows) => ({ fields: fields.map((field, index) => ({ name: `é${index}`, ...field })), rows }))
  );
  return fc.assert(
    fc.asyncProperty(
      fc.array(anyTable, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: 40 }),
      async (list, size) => {
        const tables = list.map((one, index) => ({ name: `t${index}`, ...one }));
        const text = tdb.stringify(tables);
        same(tdb.parse(text), tables);
        same(await textOf(tdb.write(tdb.read(chunked(text, size)))), text);
      },
    ),
    { seed: SEED, numRuns: 300 },
  );
});
