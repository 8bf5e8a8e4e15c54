import fc from "fast-check";
import { csv, infer, open, t, table } from "../mod.ts";
import { assert, bytes, converted, Folder, many, refuses, same, SEED, test, utc, withPool } from "./support.ts";

const columnOf = (cells) => csv.stringify([["v", "w"], ...cells.map((cell) => [cell, "x"])]);

async function opened(text, options) {
  const reader = await open(text, options);
  return { rows: await reader.readAll(), notes: reader.notes.join("\n"), schema: reader.schema };
}

/** The cells of a column, its type with `infer: "all"`, and its values. */
const COLUMNS = [
  [["$1,234.50", "($3.00)", "0.00"], "decimal", ["1234.50", "-3.00", "0.00"]],
  [["1.234,5 €", "-7€"], "decimal", ["1234.5", "-7"]],
  [["USD 5.00", "USD -1.25"], "decimal", ["5.00", "-1.25"]],
  [["7%", "12.5 %", "0"], "decimal", ["7", "12.5", "0"]],
  [["5.00 CR", "6.00DR", "0.00"], "decimal", ["5.00", "-6.00", "0.00"]],
  [["5.00", "6.00 DR"], "decimal", ["5.00", "-6.00"]],
  [["12,50-", "3,00"], "decimal", ["-12.50", "3.00"]],
  [["+5", "3", "-2"], "decimal", ["5", "3", "-2"]],
  [["0.10000000000000001", "2"], "decimal", ["0.10000000000000001", "2"]],
  [["2031-01-02 03:04:05+01", "2031-01-02T03:04Z"], "instant", [utc("2031-01-02T02:04:05"), utc("2031-01-02T03:04")]],
  [["2031-01-02T03:04:05.000001Z"], "instant", ["2031-01-02T03:04:05.000001Z"]],
  [["2031-01-02T03:04:05", "2031-01-02 03:04:05.5"], "datetime", [
    utc("2031-01-02T03:04:05"),
    utc("2031-01-02T03:04:05.5"),
  ]],
  [["08:00", "9:30 PM"], "time", ["08:00:00", "21:30:00"]],
];

for (const [cells, type, values] of COLUMNS) {
  test(`${cells.join(" | ")} is of the type ${type} on request`, async () => {
    const text = columnOf(cells);
    const { rows, schema } = await opened(text, { infer: "all" });
    same([schema.fields[0].type, rows.map(({ v }) => v)], [type, values]);
    same(csv.parse(text, { schema: await infer(text, { infer: "all" }) }), rows);
    const plain = await opened(text);
    same(plain.rows.map(({ v }) => v), cells);
    assert.match(plain.notes, new RegExp(`--infer-all\\) reads it as an? ${type}`));
  });
}

const TEXTS = [
  ["+4930123", "+4740123"],
  ["$5", "€6"],
  ["5%", "0", "0", "7"],
  ["5.00", "6.00 CR"],
  ["(5)", "6-"],
  ["TOP 10", "TOP 20"],
  ["007.50", "1.25"],
  ["$1,234", "$950"],
  ["1".repeat(39)],
  ["2031-01-02T03:04:05Z", "2031-01-02T03:04:05"],
  ["08:00", "25:00"],
];

for (const cells of TEXTS) {
  test(`${cells.join(" | ")} stays text on request too`, async () => {
    same((await opened(columnOf(cells), { infer: "all" })).rows.map(({ v }) => v), cells);
    assert.doesNotMatch((await opened(columnOf(cells))).notes, /--infer-all/);
  });
}

test("a constant count of decimals makes a decimal, and one cell that differs a real", async () => {
  const start = `v,n\n${many(500, (n) => `${n}.50,${n}\n`)}`;
  const typesOf = async (text) =>
    (await infer(text, { infer: "all" })).fields.map(({ type, decimals }) => [type, decimals]);
  same(await typesOf(start), [["decimal", 2], ["int", undefined]]);
  same(await typesOf(`${start}1.5,1\n`), [["real", undefined], ["int", undefined]]);
});

test("a guessed decimal has 18 digits unless a cell needs more", async () => {
  const precisionOf = async (last) => (await infer(columnOf(["1.50", last]), { infer: "all" })).fields[0].precision;
  same([await precisionOf(`${"9".repeat(16)}.00`), await precisionOf(`${"9".repeat(17)}.00`)], [18, undefined]);
});

test("money in any spelling is guessed back to its values", () => {
  const spellings = fc.tuple(
    fc.constantFrom({}, { prefix: "$" }, { prefix: "CHF " }, { suffix: " €" }, { suffix: "%" }),
    fc.constantFrom({}, { groupChar: "," }, { groupChar: "'" }, { decimalChar: ",", groupChar: "." }),
    fc.constantFrom("leading", "trailing", "parentheses", { positive: "CR", negative: "DR" }),
  );
  const amounts = fc.array(fc.bigInt(-(10n ** 9n), 10n ** 9n), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(spellings, amounts, async ([symbol, marks, sign], units) => {
    const field = t.decimal({ decimals: 2, as: "units", ...symbol, ...marks, sign });
    const text = csv.stringify(units.map((v) => ({ v, w: "x" })), { schema: table({ v: field, w: t.str() }) });
    const { rows } = await opened(text, { infer: "all", separator: ",", header: true });
    same(rows.map(({ v }) => BigInt(v.replace(".", ""))), units);
  });
  return fc.assert(property, { seed: SEED, numRuns: 150 });
});

test("a late cell of another spelling gives the output of a whole survey", () => {
  const text = `a,b,c\n${many(90_000, (n) => `${n % 7}.50 CR,1.50,08:00:00\n`)}3.00,2.5,late\n`;
  using folder = new Folder({ "in.csv": text });
  folder.run("convert in.csv out.jsonl --infer-all");
  const lines = folder.read("out.jsonl").split("\n");
  same([lines[0], lines.at(-2)], ['{"a":"0.50 CR","b":1.5,"c":"08:00:00"}', '{"a":"3.00","b":2.5,"c":"late"}']);
});

test("the pool guesses the same", () => {
  const input = bytes(
    `a,b\n${many(3000, (n) => `$${n}.25,2031-01-02T03:04:05Z\n`)}($1.00),2031-01-02T03:04:05.000001Z\n`,
  );
  const options = { to: "jsonl", read: { infer: "all" } };
  return withPool({ workers: 2, chunkSize: 4096 }, async (pool) => {
    const shared = await converted(input, { ...options, pool });
    same(shared, await converted(input, options));
    assert.ok(shared.text.endsWith('{"a":-1.00,"b":"2031-01-02T03:04:05.000001Z"}\n'));
  });
});

test("a chosen decimal finds its spelling, however late it shows", async () => {
  const options = { types: { v: "decimal" } };
  const { rows } = await opened(columnOf([...Array(300).fill("5 €"), "(1.234,5 €)", "007"]), options);
  same(rows.slice(-3).map(({ v }) => v), ["5", "-1234.5", "7"]);
  await refuses(() => opened(columnOf(["5.00", "6.00 CR"]), options), { line: 3 });
});

test("a chosen instant keeps digits that a Date would not", async () => {
  const { rows } = await opened(columnOf(["2031-01-31T10:00:00.123456+01:00"]), { types: { v: "instant" } });
  same(rows[0].v, "2031-01-31T09:00:00.123456Z");
});

/** A file, its first row, and a pattern for the note. */
const MARKS = [
  ["a;b\n3,50;1.200\n4;850\n", { a: 3.5, b: 1200 }, /"b" read with "\." between thousands, going by column "a"/],
  ["a;b\n3,50;1,659\n", { a: 3.5, b: 1.659 }, /going by column "a"/],
  ["a;b\n3,50 €;1.234.567\n", { a: "3,50 €", b: 1234567 }, /going by column "a"/],
  ["a;b\n3,50;10.100.200.250\n", { a: 3.5, b: "10.100.200.250" }, /"b" stays text/],
  ["a;b;c\n3.5;1.200;1,200\n", { a: 3.5, b: 1.2, c: 1200 }, /going by column "a"/],
  ["a;b;c\n3.5;3,5;1.200\n", { a: 3.5, b: 3.5, c: "1.200" }, /"c" stays text/],
  ["a;b\nx;12.400\n", { a: "x", b: "12.400" }, /--group-char/],
  ["a,b\nx,12.400\n", { a: "x", b: 12.4 }, /--group-char/],
  ["a,b\n0.5,12.400\n", { a: 0.5, b: 12.4 }, /^$/],
  ['{"a":12.400}\n', { a: 12.4 }, /^(?!.*thousands)/s],
  ["a,b\n4.1,x\n4.2,y\n4.10,z\n", { a: 4.1, b: "x" }, /"a" has "4\.1" and "4\.10"/],
];

for (const [text, row, note] of MARKS) {
  test(`the marks in ${JSON.stringify(text)}`, async () => {
    const { rows, notes } = await opened(text);
    same(rows[0], row);
    assert.match(notes, note);
  });
}

test("a schema without marks follows a proven decimal comma", async () => {
  const schema = table({ a: t.real(), b: t.group({ c: t.decimal({ suffix: "€" }) }) });
  const text = "A;b.c\n1.234;2.000€\n12,50;3€\n";
  const { rows, notes } = await opened(text, { schema });
  same(rows, [{ a: 1234, b: { c: "2000" } }, { a: 12.5, b: { c: "3" } }]);
  assert.match(notes, /"a" read with a decimal comma, which its cells prove/);
  const stated = table({ a: t.real({ decimalChar: "," }), b: t.real() });
  same((await opened("a;b\n1,5;1.250\n", { schema: stated })).rows, [{ a: 1.5, b: 1.25 }]);
  same((await opened("a;b\n1,5;1.250\n", { schema: table({ b: t.real() }) })).rows, [{ b: 1250 }]);
  const late = `a;b.c\n${"1.234;1\n".repeat(20_000)}12,50;1\n`;
  assert.ok((await converted(late, { to: "jsonl", schema })).text.startsWith('{"a":1234,'));
  await refuses(() => opened(text, { schema: table({ a: t.real({ decimalChar: "." }) }) }), { line: 3 });
  await refuses(() => opened("a;b\n1.5;x\n12,50;y\n", { schema: table({ a: t.real() }) }), { line: 3 });
});
