import { csv, infer, open, sniff, t, table } from "../mod.ts";
import { assert, bytes, chunked, converted, many, refuses, same, test, utc } from "./support.ts";

const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const utf16be = (text) => Uint8Array.from([...text].flatMap((character) => [0, character.charCodeAt(0)]));
const ROWS = '{"id":1,"city":"Malmö"}\n{"id":2,"city":"Lima"}\n';
const PLAIN = "id,city\n1,Malmö\n2,Lima\n";

/** The same table as people save it, with a pattern for the note. */
const FILES = [
  ["plain", PLAIN, /^$/],
  ["with a BOM and CRLF", `\ufeff${PLAIN.replaceAll("\n", "\r\n")}`, /^$/],
  ["with semicolons", PLAIN.replaceAll(",", ";"), /--separator/],
  ["with a sep= line", `sep=:\n${PLAIN.replaceAll(",", ":")}`, /":"/],
  ["with CR", PLAIN.replaceAll("\n", "\r"), /CR/],
  ["with mixed line ends", "id,city\n1,Malmö\r2,Lima\r\n", /CR/],
  ["in Windows-1252", latin1(PLAIN), /windows-1252/],
  ["in UTF-16 without a BOM", utf16be(PLAIN), /utf-16be/],
  ["with a title", `Branches\n${PLAIN}`, /--skip-lines/],
  ["with a padded title", `Branches,\n,\n${PLAIN},\n`, /--skip-lines/],
  ["with key: value lines", `Bank:,North\nDate: 2031-01-02\n\n${PLAIN}`, /3 lines/],
  ["with a title that has another separator", `Branches, May\n\n${PLAIN.replaceAll(",", ";")}`, /2 lines/],
  ["with lines of spaces", `  \n${PLAIN.replace("\n2", "\n \t\n2")}`, /without a value/],
  ["with spaces after separators", 'id, city\n1, "Malmö"\n2, Lima\n', /spaces/],
  ["with a final Ctrl-Z", `${PLAIN}\x1a`, /without a value/],
  ["with spaces round names", PLAIN.replace("id,city", " id ,city "), /spaces/],
  ["with a separator after each line", PLAIN.replaceAll("\n", ",\n"), /last column/],
  ["with a separator after the header", PLAIN.replace("\n", ",\n"), /last column/],
  ["as aligned text", "Branches\n\nid  city\n 1  Malmö\n 2  Lima\n", /fixed/],
  ["as Tdb", "[t id int city str % 1 <Malmö> 2 <Lima> ]", /tdb/],
  ["as pretty JSON", '[\n {\n "id": 1, "city": "Malmö" }, {"id": 2, "city": "Lima"}\n]', /json/],
];

for (const [name, input, note] of FILES) {
  test(`a file ${name}`, async () => {
    const { text, notes } = await converted(typeof input === "string" ? bytes(input) : input, { to: "jsonl" });
    same(text, ROWS);
    assert.match(notes, note);
  });
}

const REFUSALS = [
  ["nothing", "\ufeff \n", /empty/],
  ["a workbook", latin1("PK\x03\x04\x14\0"), /xlsx/],
  ["a PDF", bytes("%PDF-1.7\n"), /PDF/],
  ["binary data", Uint8Array.from({ length: 256 }, (_, byte) => byte), /binary/],
  ["a short header", "a,b\n1,2,3\n4,5,6\n", /line 2/],
  ["a header of one name", "a\n1,2\n3,4\n", /line 2/],
  ["a short row", "a,b,c\n1,2,3\n4,5\n", /--ragged.*--skip-footer/],
  ["a shifted row with a blank end", "a,b,c\n1,x,\n2,y,z\n3,Smith,Jo,\n", /line 4/],
  ["an unclosed quote", 'a,b\n1,"x\n2,y\n3,z\n', /opened on line 2/],
  ["UTF-8 with a bad byte", Uint8Array.of(...bytes("a\né\né\n"), 0xe9, 10), /line 4.*utf-8/],
];

for (const [name, input, message] of REFUSALS) {
  test(`${name} is refused`, () => refuses(() => converted(input, { to: "jsonl" }), {}, message));
}

/** The cells of a column, their values (by default the cells), and a pattern for the note. */
const COLUMNS = [
  [["1", "-2", ""], [1, -2, null]],
  [["1", "2.5", "1e3", ".5", " 7 "], [1, 2.5, 1000, 0.5, 7]],
  [["0.1", "0.30000000000000004"], [0.1, 0.30000000000000004]],
  [["1", "9223372036854775807"], [1n, 9223372036854775807n]],
  [["00417", "00501"]],
  [["00417", "10001", "94103"], undefined, /"00417" on line 2 keeps/],
  [["+1555", "+1666"]],
  [["9223372036854775808"], undefined, /digits/],
  [["0.10000000000000001"], undefined, /digits/],
  [["0.5", "9007199254740993"], undefined, /stays text/],
  [["1,5", "1.234,25"], [1.5, 1234.25], /decimal comma/],
  [["0,125", "1,234"], [0.125, 1.234], /decimal comma/],
  [["1,234.5", "12"], [1234.5, 12], /thousands/],
  [["1,234", "1,234,567"], [1234, 1234567], /thousands/],
  [["1'234", "5"], [1234, 5], /thousands/],
  [["1\u202f234,5"], [1234.5], /thousands/],
  [["1,234", "950"], undefined, /"1,234" on line 2.*--decimal-char/],
  [["10.100.200.250", "10.100.200.251"], undefined, /^/],
  [["1.5", "2,5"], undefined, /stays text/],
  [["$12.50", "$3"], undefined, /unit/],
  [["7%", "12,5 %"], undefined, /unit/],
  [["Yes", "FALSE", "n/a"], [true, false, null], /"n\/a"/],
  [["y", "n"]],
  [["NA", "DE", "-"]],
  [["2031/1/31", "2031/02/01"], [utc("2031-01-31"), utc("2031-02-01")], /yyyy\/MM\/dd/],
  [["31 Jan 2031", "1 February 2031"], [utc("2031-01-31"), utc("2031-02-01")], /MMM/],
  [["03/04/2031", "12/25/2031"], [utc("2031-03-04"), utc("2031-12-25")], /MM\/dd/],
  [["01.02.2031 13:05"], [utc("2031-02-01T13:05")], /HH:mm/],
  [["1/13/2031 1:05:00 PM"], [utc("2031-01-13T13:05")], /h:mm/],
  [["2031-01-02 03:04", "2031-01-02T03:04:05"], [utc("2031-01-02T03:04"), utc("2031-01-02T03:04:05")]],
  [["03/04/2031", "05/06/2031"], undefined, /--date-format/],
  [["03/04/31"], undefined, /short year/],
  [["2031-01-02T03:04:05Z", "2031-01-02T03:04:05.5"]],
  [["2031-02-28", "2031-02-27", "2031-02-30", "2031-02-26"], undefined, /"2031-02-30" on line 4/],
  [["1", "2", "Total"], undefined, /--skip-footer/],
  [["kg", "1", "2"], undefined, /second header/],
];

for (const [cells, values = cells, note = /^$/] of COLUMNS) {
  test(`the column ${cells.join(" | ")}`, async () => {
    const text = csv.stringify([["v", "w"], ...cells.map((cell) => [cell, "x"])]);
    const reader = await open(text);
    same((await reader.readAll()).map(({ v }) => v), values);
    assert.match(reader.notes.join("\n"), note);
    same(csv.parse(text, { schema: reader.schema }).map(({ v }) => v), values);
  });
}

test("what is known is not guessed", async () => {
  const first = async (text, options) => (await (await open(text, options)).readAll())[0];
  same(await first("a;b\n1,234;1.000\n", { decimalChar: "," }), { a: 1.234, b: 1000 });
  same(await first("a,b\n03/04/2031,007\n", { dateFormat: "MM/dd/yyyy", types: { B: "int" } }), {
    a: utc("2031-03-04"),
    b: 7,
  });
  same(await first("a,b\n-999,NA\n1,x\n", { nullValues: ["-999"] }), { a: null, b: "NA" });
  same(await first("1,2\n3\n", { header: false, ragged: true, infer: false }), { column_1: "1", column_2: "2" });
  same(await first("n;x\n1;2\n", { schema: table({ n: t.str() }) }), { n: "1" });
  await refuses(() => first("a\n03/04/2031\n", { types: { a: "date" } }), { line: 2 });
  await refuses(() => first("a\n1\n", { types: { b: "int" } }), { code: "missing-column" });
});

test("a first line that looks like data gets a note", async () =>
  assert.match((await open("1,Oslo\n2,Lima\n")).notes.join(), /--no-header/));

test("one column is not split by a stray separator or by spaces", async () => {
  for (const text of ["remark\nfine\nlate; twice\nok\n", "Full Name\nAnn Lee\nBob Ray\n"]) {
    same((await infer(text)).fields.map(({ name }) => name), [text.split("\n")[0]]);
  }
});

test("the whole input is evidence where it can be read twice", async () => {
  const start = `n,w,\n${many(30_000, (n) => `${n},tea,\n`)}`;
  const reader = await open(latin1(`${start}0.5,café,late\n`));
  same((await reader.readAll()).at(-1), { n: 0.5, w: "café", column_3: "late" });
  same((await sniff(latin1(`${start}1,café,\n`))).options.encoding, "windows-1252");
});

test("sniff gives options that the reader takes, and open replays what it saw", async () => {
  const text = `Report\nday;n\n${"31.01.2031;1\n".repeat(20_000)}`;
  const { format, options } = await sniff(chunked(text, 999));
  same([format, csv.parse(text, options).length], ["csv", 20_000]);
  same((await (await open(chunked(text, 999))).readAll()).length, 20_000);
});

test("damaged UTF-8 in Tdb is not taken for Windows-1252, however it is cut", () => {
  const input = Uint8Array.of(...bytes("[table text str % <"), 0xe9, ...bytes("> <é> <é> ]"));
  return refuses(() => converted(() => chunked(input, 3), { from: "tdb", to: "jsonl" }), { code: "encoding" });
});

test("a Tdb file gives its own types", async () => {
  const { tables } = await infer("[a n int % 9007199254740993 ][b s str? % ]");
  same(tables.map(({ name, fields: [{ type, nullable }] }) => [name, type, nullable]), [["a", "bigint", false], [
    "b",
    "str",
    true,
  ]]);
});

test("a header that is longer than the sample gets no false note, wherever the sample ends", async () => {
  const numbers = Array.from({ length: 12_000 }, (_, index) => index);
  for (let shift = 0; shift < 7; shift++) {
    const header = "x".repeat(shift) + numbers.map((number) => `c${number}`).join(",");
    const { notes } = await sniff(`${header}\n${numbers.join(",")}\n`);
    same(notes, []);
  }
});
