import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";
import { csv, database, t, table } from "../mod.ts";
import { all, assert, refuses, same, SEED, test, utc } from "./support.ts";

const options = (type) => ({ schema: table({ v: type, end: t.str() }), header: false, separator: "|" });
const read = (type, ...texts) =>
  csv.parse(texts.map((text) => `${text}|\n`).join(""), options(type)).map((row) => row.v);
const write = (type, v) => csv.stringify([{ v, end: "" }], options(type)).slice(0, -2);

/** A field, a value, how it is written, and other texts that give it. */
const SPELLINGS = [
  [t.int(), -7, "-7", " -07 "],
  [t.int(), 0, "0", "-0", "+0"],
  [t.int({ groupChar: "," }), 1234567, "1,234,567", "12,34,567", "1234567"],
  [t.int({ groupChar: " " }), -1000, "-1 000", "-1\u00a0000"],
  [t.bigint(), 5n, "5"],
  [t.bigint({ min: 0 }), 2n ** 63n - 1n, "9223372036854775807"],
  [t.real(), 1e21, "1e+21", "1000000000000000000000"],
  [t.real(), 1e-7, "0.0000001", "1E-7"],
  [t.real({ decimals: 0 }), 2, "2"],
  [t.real({ decimalChar: ",", groupChar: ".", sign: "trailing", decimals: 2 }), -1234.5, "1.234,50-", "-1234,5"],
  [t.real({ notation: "exponent", decimals: 1 }), 1200, "1.2e+03"],
  [t.real({ scale: 3 }), 0.07, "70", "0070"],
  [t.bool(), true, "true", "T", "YES", "y", "1"],
  [t.bool({ trueValues: ["X"], falseValues: [""] }), false, ""],
  [t.date(), utc("0001-02-03"), "0001-02-03"],
  [t.date({ format: "dd/MM/yyyy" }), utc("2031-04-03"), "03/04/2031", "3/4/2031"],
  [t.date({ format: "Mon, _2 January 06" }), utc("1969-07-02"), "Wed,  2 July 69", "WED, 2 jul 69"],
  [t.date({ format: "yyyyDDD" }), utc("2024-12-31"), "2024366"],
  [t.datetime(), utc("2031-01-02T03:04:05.250"), "2031-01-02T03:04:05.250", "2031-01-02 04:34:05.250000+01:30"],
  [
    t.datetime({ format: "yyyy-MM-dd'T'h:mm a XXX" }),
    utc("2031-01-02T12:04"),
    "2031-01-02T12:04 PM Z",
    "2031-01-02T7:04 am -05:00",
  ],
  [t.datetime({ format: "20060102 15:04:05.000" }), utc("2031-01-02T03:04:05.006"), "20310102 03:04:05.006"],
  [t.bytes(), Uint8Array.of(10, 255), "0aff", "0A FF"],
  [t.str({ nullable: true }), "", '""'],
  [t.str({ nullable: true, missingValues: ["\\N"] }), null, "\\N", ""],
  [t.real({ nullable: true, missingValues: ["-999.9"] }), null, "-999.9"],
  [t.int({ nullable: true }), null, "", '""', "  "],
];

for (const [type, value, ...texts] of SPELLINGS) {
  test(`${JSON.stringify(type)} spells ${texts[0]}`, () =>
    same([write(type, value), read(type, ...texts)], [texts[0], texts.map(() => value)]));
}

const REFUSALS = [
  [t.int(), "invalid-value", "1.0", "1e3", "0x1", "--1", "١"],
  [t.int(), "overflow", "9007199254740992", "9".repeat(5000)],
  [t.int({ min: 1, max: 5 }), "overflow", "0", "6"],
  [t.int({ groupChar: "," }), "invalid-value", "1,5", "1,2345", ",123"],
  [t.bigint(), "overflow", "9223372036854775808"],
  [t.real(), "invalid-value", "NaN", "Infinity", ".", "1,5", "1e"],
  [t.real(), "overflow", "1e999"],
  [t.real({ decimalChar: "," }), "invalid-value", "1.5"],
  [t.real({ scale: 2 }), "invalid-value", "1.5"],
  [t.bool(), "invalid-value", "2", "tru", "falsy", "on"],
  [t.date(), "invalid-value", "2023-02-29", "1900-02-29", "2024-13-01", "2024-1-01", "2024-01-01T00:00"],
  [t.date({ format: "yyyyDDD" }), "invalid-value", "2023366", "2023000"],
  [t.datetime(), "invalid-value", "2024-01-01T24:00:00", "2024-01-01T00:00:60", "2024-01-01T00:00:00.0001"],
  [t.bytes(), "invalid-value", "abc", "xy"],
  [t.str({ oneOf: ["a"] }), "invalid-value", "A", ""],
  [t.date(), "null-value", "", " "],
];

for (const [type, code, ...texts] of REFUSALS) {
  test(`${JSON.stringify(type)} refuses with ${code}`, async () => {
    for (const value of texts) await refuses(() => read(type, value), { code, value, field: "v", line: 1, column: 1 });
  });
}

test("writing checks each value", async () => {
  const wrong = [
    [t.int(), 1.5],
    [t.int(), "1"],
    [t.int(), undefined],
    [t.int({ max: 1 }), 2],
    [t.real(), Infinity],
    [t.str(), 1],
    [t.str({ default: "x" }), ""],
    [t.int({ nullable: true, default: 5 }), null],
    [t.date(), utc("2031-01-01T23:00")],
    [t.date({ format: "yy-MM-dd" }), utc("1950-01-01")],
    [t.str({ nullable: true, missingValues: ["NA"] }), "NA"],
  ];
  for (const [type, value] of wrong) await refuses(() => write(type, value), { row: 0, field: "v" });
});

test("reals are correctly rounded", () => {
  const digits = (maxLength) =>
    fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength, size: "max" });
  const decimal = fc.oneof(
    fc.tuple(digits(10), digits(14)).map((parts) => parts.join(".")),
    fc.double({ min: -1e9, max: 1e9, noNaN: true }).map(String),
  );
  fc.assert(
    fc.property(
      fc.array(decimal, { minLength: 50, maxLength: 100 }),
      (texts) => same(read(t.real(), ...texts), texts.map(Number)),
    ),
    { seed: SEED, numRuns: 300 },
  );
  const ties = [
    "9007199254740993",
    "9007199254740995",
    "4503599627370496.5",
    "4503599627370497.5",
    "1125899906842624.125",
    "9007199254740993.01",
  ];
  same(read(t.real(), ...ties), ties.map(Number));
});

test("numbers are written as JavaScript writes them", () => {
  const short = fc.tuple(fc.integer(), fc.nat(8)).map(([digits, decimals]) => digits / 10 ** decimals).filter((n) =>
    Math.abs(n) >= 1e-6
  );
  const numbers = fc.array(
    fc.oneof(short, fc.nat(9).map((power) => 10 ** power), fc.double({ min: 1e-6, max: 1e20, noNaN: true })),
    { minLength: 50 },
  );
  fc.assert(fc.property(numbers, (list) => same(csv.stringify([[0, -0, ...list]]), `0,-0,${list}\n`)), {
    seed: SEED,
    numRuns: 200,
  });
});

test("every day agrees with the runtime's calendar", () => {
  const days = Array.from(
    { length: 20_000 },
    (_, index) => new Date(utc("0000-01-01").getTime() + index * 181 * 86_400_000),
  );
  const texts = days.map((day) => day.toISOString().slice(0, 10));
  same(read(t.date(), ...texts), days);
  same(csv.stringify(days.map((v) => ({ v })), { schema: table({ v: t.date() }) }), `v\n${texts.join("\n")}\n`);
});

test("February has a 29th in leap years alone", () => {
  const years = [0, 4, 100, 400, 1900, 2000, 2023, 2024, 2100, 9996, 9999].map((year) => `${year}`.padStart(4, "0"));
  const input = years.map((year) => `${year}-02-29|\n${year}-02-30|\n`).join("");
  const rows = csv.parse(input, { ...options(t.date()), onError() {} });
  same(rows.map(({ v }) => v.getUTCFullYear()), [0, 4, 400, 2000, 2024, 9996]);
});

test("numbers of every length are read and written whole", () => {
  const digits = "9081726354091827364509";
  for (let whole = 1; whole <= digits.length; whole++) {
    const reals = [...digits.slice(whole)].map((_, last) =>
      `-${digits.slice(0, whole)}.${digits.slice(whole, whole + last + 1)}`
    );
    reals.push(digits.slice(0, whole));
    same(read(t.real(), ...reals), reals.map(Number));
    if (whole > 15) continue;
    const ints = [10 ** (whole - 1), 10 ** whole - 1, -digits.slice(0, whole)];
    same(read(t.int(), ...ints), ints);
    same(ints.map((int) => write(t.int(), int)), ints.map(String));
  }
});

test("a character next to the digits in ASCII is no digit, wherever it stands", () => {
  const samples = [
    [t.int(), "123456789012345"],
    [t.real(), "123456.789012"],
    [t.real(), "12345678901234567.8901"],
    [t.real(), "1.23456789012345678901"],
    [t.date(), "2031-01-02"],
    [t.datetime(), "2031-01-02T03:04:05"],
  ];
  for (const [type, text] of samples) {
    const spoiled = [...text].flatMap((kept, at) =>
      [..."/:°"].filter((stray) => stray !== kept).map((stray) =>
        `${text.slice(0, at)}${stray}${text.slice(at + 1)}|\n`
      )
    );
    let errors = 0;
    same(csv.parse(spoiled.join(""), { ...options(type), onError: () => void errors++ }), []);
    same(errors, spoiled.length);
  }
});

test("defaults fill blank cells and absent columns, anew for each row", () => {
  const schema = table({
    n: t.int({ default: 7 }),
    day: t.date({ default: utc("2031-01-02") }),
    s: t.str({ default: "x" }),
  });
  const rows = csv.parse("N ,s\n,\n1,y\n", { schema });
  same(rows, [{ n: 7, day: utc("2031-01-02"), s: "x" }, { n: 1, day: utc("2031-01-02"), s: "y" }]);
  assert.notEqual(rows[0].day, rows[1].day);
});

test("binding refuses what is absent, unknown or ambiguous", async () => {
  const schema = table({ id: t.int() });
  const onError = () => {};
  await refuses(
    () => csv.parse("no,town\n", { schema, onError }),
    { code: "missing-column", field: "id", line: 1 },
    /"town"/,
  );
  await refuses(() => csv.parse("ID,Id\n", { schema }), { code: "missing-column" });
  await refuses(() => csv.parse("id,id\n", { schema }), { code: "duplicate-name" });
  await refuses(() => csv.parse("id,x\n", { schema, strict: true }), { code: "unknown-name", field: "x" });
  same(csv.parse("ID,id\n1,2\n", { schema }), [{ id: 2 }]);
});

test("custom types see their row, in file order, and share the record's one error", () => {
  const calls = [];
  const errors = [];
  const cause = new Error("no");
  const parse = (text, row) => {
    calls.push(text);
    if (text === "bad") throw cause;
    return [text, row.get("n"), row.at(9), row.header.length];
  };
  const schema = table({ n: t.int(), a: t.custom({ parse }), b: t.custom({ parse }) });
  const rows = csv.parse("a,b,n\n,p,1\nbad,q,x\n", { schema, onError: (error) => errors.push(error) });
  same([rows[0].a, calls], [["", "1", undefined, 3], ["", "p", "bad", "q"]]);
  same(errors.map((error) => [error.cause, error.issues.map(({ field, column }) => [field, column])]), [[cause, [[
    "a",
    1,
  ], ["n", 7]]]]);
});

test("a schema's JSON is a schema", () => {
  const one = table(
    { id: t.bigint({ name: "no", max: 9n, default: 1n }), raw: t.bytes({ default: Uint8Array.of(1) }) },
    { name: "t" },
  );
  const json = JSON.parse(JSON.stringify(one));
  same(json.fields[0], { key: "id", name: "no", type: "bigint", nullable: false, max: "9", default: "1" });
  same(csv.parse("x\n0\n", { schema: json }), [{ id: 1n, raw: Uint8Array.of(1) }]);
  same(database({ one }).tables.map(({ key, name }) => [key, name]), [["one", "t"]]);
});

test("a wrong schema is a TypeError that names the fault", () => {
  const wrong = [
    [() => t.int({ decimals: 2 }), /decimals/],
    [() => t.int({ default: "x" }), /default/],
    [() => t.int({ min: 2, max: 1 }), /min/],
    [() => t.date({ format: "YYYY-MM-DD" }), /YYYY/],
    [() => t.date({ format: "yyyy-mm-dd" }), /month/],
    [() => t.real({ groupChar: "." }), /groupChar/],
    [() => t.custom({}), /parse/],
    [() => table({ a: t.int }), /"a"/],
    [() => table({}), /fields/],
    [() => csv.parse("", { schema: { fields: [{ name: "a", type: "float" }] } }), /float/],
  ];
  for (const [make, message] of wrong) {
    assert.throws(make, (error) => error instanceof TypeError && message.test(error.message));
  }
});

const VALIDATORS = {
  Zod: z.object({ n: z.coerce.number().positive(), s: z.string() }),
  Valibot: v.object({ n: v.pipe(v.string(), v.transform(Number), v.minValue(1)), s: v.string() }),
  "an asynchronous schema": z.object({ n: z.coerce.number().refine((n) => Promise.resolve(n > 0)), s: z.string() }),
};

for (const [name, validate] of Object.entries(VALIDATORS)) {
  test(`validate takes ${name}`, async () => {
    const text = "s,n\na,1\nb,0\nc,3\n";
    const errors = [];
    const onError = (error) => errors.push([error.code, error.line, error.column, error.field]);
    const good = [{ n: 1, s: "a" }, { n: 3, s: "c" }];
    const reader = csv.read(text, { header: true, validate, onError });
    same([await reader.read(), reader.offset, errors.length], [good[0], 8, 0]);
    same([await all(reader), errors], [[good[1]], [["validation", 3, 3, "n"]]]);
    if (name.includes("asynchronous")) assert.throws(() => csv.parse(text, { header: true, validate }), /use read/);
    else same(csv.parse(text, { header: true, validate, onError }), good);
  });
}
