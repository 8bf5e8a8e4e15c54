// No value is changed, dropped or shifted in silence: it is read right, or a note or an error names the cause.
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { convert, csv, database, fixed, open, t, table, tdb } from "../mod.ts";
import { all, assert, bytes, bytesOf, converted, many, pause, refuses, same, test, textOf } from "./support.ts";

const hex = (text) => new Uint8Array(Buffer.from(text, "hex"));
const one = (field, more = {}) => ({ schema: table({ v: field }), ...more });

test("a number that the line's end cuts is an error, whatever `length` allows", async () => {
  const fields = [
    t.int({ width: 6, pad: "0" }),
    t.real({ width: 6, scale: 2 }),
    t.int({ width: 6, sign: "overpunch" }),
    t.int({ width: 6, align: "right" }),
    t.str({ width: 6, pad: "0" }),
  ];
  for (const field of fields) {
    for (const length of ["fit", "any"]) {
      await refuses(() => fixed.parse("123456\n1234\n", one(field, { length })), {
        code: "record-length",
        line: 2,
        field: "v",
      });
    }
  }
  await refuses(() => fixed.parse("0009\n", one(t.int({ width: 6 }))), { code: "record-length" });
  await refuses(
    () => fixed.parse("é12\n", { schema: table({ s: t.str({ width: 2 }), n: t.int({ width: 2, pad: "0" }) }) }),
    {},
    /--unit bytes/,
  );
});

test("a line may end in text, before a number, or in a number that is not padded", () => {
  const schema = table({ s: t.str({ width: 3 }), n: t.int({ width: 4, pad: "0", nullable: true }) });
  same(fixed.parse("a\nabc \n", { schema }), [{ s: "a", n: null }, { s: "abc", n: null }]);
  same(fixed.parse("12\n", one(t.int({ width: 6 }))), [{ v: 12 }]);
  same(fixed.parse("12\n", one(t.real({ width: 6, scale: 1, align: "left" }))), [{ v: 1.2 }]);
});

test("digits that a declared real cannot hold get a note, on every way in", async () => {
  const schema = table({ v: t.real() });
  const long = "90071992547409.93";
  const cases = [
    [`v\n1\n${long}\n`, { schema }, 3],
    [`v\n1e-400\n`, { schema }, 2],
    [`v\n${long}\n`, { read: { types: { v: "real" } } }, 2],
    [`{"v":${long}}\n`, { schema }, 1],
    [`[t v real %\n${long} ]`, {}, 2],
    ["v\n9007199254740993\n", { schema: table({ v: t.bigint() }), write: { schema } }, 2],
  ];
  for (const [text, options, line] of cases) {
    assert.match(
      (await converted(text, { to: "jsonl", ...options })).notes,
      new RegExp(`line ${line}: .*"v" has more digits`),
      text,
    );
  }
  same((await converted("v\n0.30000000000000004\n1.500000000000000000\n", { to: "jsonl", schema })).notes, "");
  same(await converted(`v\n${long}\n`, { to: "csv", schema }), { text: `v\n${long}\n`, notes: "" });
});

test("implied decimals keep every digit, or are refused", async () => {
  await refuses(() => csv.parse("v\n123456789012345678\n", one(t.real({ scale: 2 }))), { code: "overflow" });
  same(csv.stringify([{ v: 0.1 }], one(t.real({ scale: 18 }))), "v\n100000000000000000\n");
});

test("a null that is spelled with padding reads back as null, and no value takes its place", async () => {
  for (const [word, value] of [["0000", 0], ["-001", -1]]) {
    const options = one(t.int({ width: 4, pad: "0", nullable: true, missingValues: [word] }));
    same(fixed.stringify([{ v: null }, { v: 7 }], options), `${word}\n0007\n`);
    same(fixed.parse(`${word}\n0007\n`, options), [{ v: null }, { v: 7 }]);
    await refuses(() => fixed.stringify([{ v: value }], options), { code: "invalid-value" }, /read back as null/);
  }
  same(fixed.parse("NA  \n", one(t.str({ width: 4, nullable: true, missingValues: ["NA  "] }))), [{ v: null }]);
});

test("a first row of dashes stays a row, and a ruler gets a note", async () => {
  for (const rows of [[{ a: "-", b: "--" }, { a: "x", b: "y" }], [{ name: "====", n: "___" }]]) {
    same(fixed.parse(fixed.stringify(rows)), rows);
  }
  assert.match((await converted("a    b\n---  ---\n1    2\n", { to: "csv" })).notes, /ruler/);
});

test("an offset that a datetime applies gets a note", async () => {
  const notesOn = async (cell, format = undefined) =>
    (await converted(`v\n${cell}\n`, { to: "jsonl", schema: table({ v: t.datetime({ format }) }) })).notes;
  assert.match(await notesOn("2031-02-25T23:34:56-07:00"), /line 2: .*"v".*UTC/);
  assert.match(await notesOn("25.02.2031 23:34 +0100", "dd.MM.yyyy HH:mm xx"), /UTC/);
  same(await notesOn("2031-02-25T23:34:56Z"), "");
});

test("a column, key or table that the schema leaves out gets a note", async () => {
  const schema = table({ id: t.int() });
  assert.match((await converted("id,fee\n1,2\n", { to: "csv", schema })).notes, /no field for "fee"/);
  assert.match((await converted('{"id":1}\n{"id":2,"fee":3}\n', { to: "csv", schema })).notes, /no field for "fee"/);
  const both = "[a id int % 1 ] [b id int % 2 ]";
  assert.match((await converted(both, { to: "csv", schema: database({ a: schema }) })).notes, /no table "b"/);
  const reader = await open("id,fee\n1,2\n", { schema });
  await reader.readAll();
  assert.match(reader.notes.join(), /"fee"/);
});

test("what a lenient option lets pass gets a note with its line", async () => {
  const notesOn = async (text, read) => (await converted(text, { to: "jsonl", read })).notes;
  assert.match(await notesOn("a,b\n1,\n2,x,\n", { ragged: true }), /line 3: a row has more fields/);
  assert.match(await notesOn("ab\ncd e\n", { widths: [2], length: "any" }), /line 2: text after the last field/);
  assert.match(await notesOn('a,b\n1,"Go" on\n2,x\n', { lazyQuotes: true }), /line 2: .*--quote none/);
  assert.match(await notesOn('a,b\n1,"Go" on\n2,"x"\n3,y\n', { lazyQuotes: true }), /line 2: .*--quote none/);
  same(await notesOn('a,b\n1,"x\ny"\n2,"a "b" c"\n', { lazyQuotes: true }), "");
});

test("a record that never ends is named by its cause", async () => {
  const rest = "1,2\n".repeat(40_000);
  const limit = { maxRecordBytes: 1000 };
  await refuses(() => csv.parse(`a,"b\n${rest}`, limit), { code: "limit", line: 1 }, /quote is not closed/);
  await refuses(() => tdb.parse(`[t s str % <a\n${rest}`, limit), { code: "limit" }, /string is not closed/);
});

test("tables and keys whose names differ in case stay apart", async () => {
  const tagged = '{"table":"A","row":{"n":1}}\n{"table":"a","row":{"n":2}}\n';
  same((await converted(tagged, { to: "tdb" })).text, "[A n int\n%\n1\n]\n[a n int\n%\n2\n]\n");
  const schema = database({ A: table({ n: t.int() }), a: table({ n: t.int() }) });
  same(tdb.parse("[A n int % 1 ] [a n int % 2 ]", { schema, table: "a" }), [{ n: 2 }]);
  await refuses(() => tdb.parse("[A n int % 1 ]", { schema }), { code: "missing-table", table: "a" });
  const merged = { to: "csv", schema: table({ n: t.int() }, { name: "a" }) };
  await refuses(() => converted(tagged, merged), {}, /"A", "a"/);
});

test("each JSON record binds its own keys", async () => {
  const reader = await open('{"id":1}\n{"ID":2}\n{"ID":0,"id":3}\n', { schema: table({ id: t.int() }) });
  same(await reader.readAll(), [{ id: 1 }, { id: 2 }, { id: 3 }]);
});

test("EBCDIC's NL ends a line, and so cannot stand in a cell", async () => {
  same(csv.parse(hex("816b8215f16bf215"), { encoding: "cp037" }), [["a", "b"], ["1", "2"]]);
  await refuses(() => csv.stringify([["a\x85b"]], { encoding: "cp037" }), { code: "encoding" });
  const unbroken = one(t.str({ width: 1 }), { encoding: "cp037", recordLength: 1 });
  same(
    fixed.parse(await bytesOf(fixed.write([{ v: "\x85" }], unbroken)), unbroken),
    [{ v: "\x85" }],
  );
});

test("an output encoding refuses what only its Windows twin has", async () => {
  for (const encoding of ["iso-8859-1", "latin5", "iso-8859-9", "tis-620", "iso-8859-11", "ascii"]) {
    await refuses(() => csv.stringify([["€"]], { encoding }), { code: "encoding" });
  }
  same(await all(csv.write([["ğ"]], { encoding: "iso-8859-9" })), [hex("f00a")]);
  same(await all(csv.write([["€"]], { encoding: "windows-1254" })), [hex("800a")]);
});

test("a source that cannot be read again is no empty table", async () => {
  const lines = ["n\n", many(30_000, (n) => `${n}\n`)];
  const generator = lines.values();
  const stream = ReadableStream.from(lines);
  const response = new Response(lines.join(""));
  for (const spent of [generator, stream, response]) {
    await assert.rejects(textOf(convert(() => spent, { to: "csv" })), TypeError);
  }
  const once = ReadableStream.from(["a\n"]);
  await csv.read(once).readAll();
  same(once.locked, false);
  await assert.rejects(csv.read(once).readAll(), /read already/);
});

test("ParseStream copies an ArrayBuffer that is reused", async () => {
  const stream = new csv.ParseStream();
  const writer = stream.writable.getWriter();
  const buffer = new ArrayBuffer(2);
  const rows = all(stream.readable);
  for (const line of ["a\n", "b\n", "c\n"]) {
    new Uint8Array(buffer).set(bytes(line));
    await writer.write(buffer);
  }
  await writer.close();
  same(await rows, [["a"], ["b"], ["c"]]);
});

test("both stream classes work in Node's pipeline", async () => {
  const output = await pipeline(
    Readable.from(["a;b\n"]),
    new csv.ParseStream({ separator: ";" }),
    new csv.StringifyStream(),
    all,
  );
  same(Buffer.concat(output).toString(), "a,b\n");
});

test("write reads a stream without async iteration, and cancels it when it stalls", async () => {
  let reason;
  const rows = new ReadableStream({ start: (out) => out.enqueue(["a"]), cancel: (why) => void (reason = why) });
  Object.defineProperty(rows, Symbol.asyncIterator, { value: undefined });
  const reader = csv.write(rows).getReader();
  same((await reader.read()).value, bytes("a\n"));
  await reader.cancel("enough");
  await pause(0);
  same([reason, rows.locked], ["enough", false]);
});

test("no two rows share a default", () => {
  const defaults = [
    [t.custom({ parse: JSON.parse, default: { tags: [] } }), { tags: [] }],
    [t.custom({ parse: (text) => new Set(text), default: new Set("a") }), new Set("a")],
    [t.custom({ parse: (text) => new URL(text), format: String, default: new URL("a:b") }), new URL("a:b")],
    [t.bytes({ default: Uint8Array.of(1) }), Uint8Array.of(1)],
    [t.date({ default: new Date(0) }), new Date(0)],
  ];
  for (const [v, expected] of defaults) {
    const [first, second] = csv.parse("n,v\n1,\n2,\n", { schema: table({ v }) });
    same([first.v, second.v], [expected, expected]);
    assert.notEqual(first.v, second.v);
  }
});

test("a blank cell is written only for the value that it reads back as", async () => {
  const tags = (list) =>
    table({
      n: t.int(),
      tags: t.custom({ parse: (text) => text.split(";"), format: (value) => value.join(";"), default: list }),
    });
  same(csv.stringify([{ n: 1, tags: [] }], { schema: tags([]) }), "n,tags\n1,\n");
  await refuses(() => csv.stringify([{ n: 1, tags: [] }], { schema: tags(["a"]) }), { field: "tags" });
});

test("a value whose JSON is a string is written as that string, as it was when its row came", () => {
  same(tdb.stringify([{ link: new URL("https://example.com/") }]), "[data link str\n%\n<https://example.com/>\n]\n");
  function* reused() {
    const link = new URL("a:1");
    yield { link };
    link.href = "a:2";
    yield { link };
  }
  same(csv.stringify(reused()), "link\na:1\na:2\n");
});

test("text stays text in a spreadsheet", () => {
  for (const start of "=+-@\t\r\n＝＋－＠") {
    same(csv.parse(csv.stringify([[`${start}a`]], { escapeFormulas: true }))[0][0], `'${start}a`);
  }
  same(
    csv.stringify([["a;=1", "b,=2", "=c;d"]], { excel: true, separator: "\t", bom: false }),
    '"a;=1"\t"b,=2"\t"\'=c;d"\r\n',
  );
});

test("a string that looks like a path gets a note", async () => {
  assert.match((await open("exports/data.csv")).notes.join(), /file's name/);
  same((await open("data.csv\n")).notes, []);
});
