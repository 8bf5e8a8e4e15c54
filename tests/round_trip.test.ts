// Random rows of each type go through each format, and come back the same.
import fc from "fast-check";
import { convert, csv, fixed, loadSchema, open, t, table, tdb } from "../mod.ts";
import { arrow } from "../arrow.ts";
import { parquet } from "../parquet.ts";
import { bytes, bytesOf, same, SEED, test, withPool } from "./support.ts";

const DAY = 86_400_000;
const RUNS = { seed: SEED, numRuns: 6 };

const digits = (minLength, maxLength) => fc.stringMatching(new RegExp(`^[0-9]{${minLength},${maxLength}}$`));
const decimal = (fraction) =>
  fc.tuple(fc.bigInt(-(10n ** 20n), 10n ** 20n), fraction).map(([whole, rest]) =>
    rest ? `${whole}.${rest}` : `${whole}`
  );
const cents = decimal(digits(2, 2));
const moment = (unit) =>
  fc.integer({ min: Math.ceil(-2e12 / unit), max: Math.floor(4e12 / unit) }).map((count) => new Date(count * unit));
const clock = moment(1000).map((date) => date.toISOString().slice(11, 19));
const nanos = digits(8, 8).map((fraction) => `.${fraction}7`);
const word = fc.stringMatching(/^[a-zé"<,&]{1,6}$/);
const orNull = (values) => fc.option(values, { freq: 3 });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const EURO = { suffix: " €", decimalChar: ",", groupChar: "." };

/** By name: a field, and its values. */
const TYPES = {
  "decimal": [t.decimal(), decimal(digits(0, 17))],
  "decimal in dollars": [t.decimal({ decimals: 2, prefix: "$", groupChar: ",", sign: "parentheses" }), cents],
  "decimal in euros": [t.decimal({ ...EURO, sign: "trailing", nullable: true }), orNull(cents)],
  "decimal with words": [t.decimal({ sign: { positive: "CR", negative: "DR" } }), cents],
  "decimal with a scale": [t.decimal({ scale: 2, sign: "overpunch" }), cents],
  "decimal in units": [t.decimal({ decimals: 4, as: "units" }), fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n)],
  "int in dollars": [t.int({ prefix: "$", sign: "parentheses" }), fc.maxSafeInteger()],
  "real in euros": [t.real(EURO), fc.integer().map((value) => value / 8)],
  "instant": [t.instant({ nullable: true }), orNull(moment(1))],
  "instant in a zone": [t.instant({ timeZone: "Asia/Kolkata", format: "dd.MM.yyyy HH:mm:ss xxx" }), moment(1000)],
  "instant as a string": [
    t.instant({ as: "string" }),
    fc.tuple(moment(1000), nanos).map(([date, fraction]) => `${date.toISOString().slice(0, 19)}${fraction}Z`),
  ],
  "date as a string": [
    t.date({ as: "string", format: "d MMMM yyyy", locale: "pl" }),
    moment(DAY).map((date) => date.toISOString().slice(0, 10)),
  ],
  "time": [t.time(), fc.oneof(clock, fc.tuple(clock, nanos).map((parts) => parts.join("")))],
  "list in a cell": [t.list(t.decimal(EURO), { separator: ";" }), fc.array(cents, { maxLength: 3 })],
  "list as JSON": [t.list(t.list(t.str({ nullable: true }))), fc.array(fc.array(orNull(word), { maxLength: 2 }))],
  "list in columns": [t.list(t.instant(), { maxItems: 3 }), fc.array(moment(1), { maxLength: 3 })],
  "group": [
    t.group({ at: t.time(), sum: t.group({ net: t.decimal() }), tags: t.list(t.str(), { separator: "|" }) }),
    record({ at: clock, sum: record({ net: cents }), tags: fc.array(word, { maxLength: 3 }) }),
  ],
  "nullable group": [
    t.group({ city: t.str(), zip: t.int({ nullable: true }) }, { nullable: true, prefix: "home_" }),
    orNull(record({ city: word, zip: orNull(fc.nat()) })),
  ],
};

const rowsOf = (fields) => fc.array(record({ id: fc.nat(), ...fields }), { minLength: 1, maxLength: 8 });

for (const [name, [field, values]] of Object.entries(TYPES)) {
  test(`${name} comes back from every format`, () => {
    const schema = table({ id: t.int(), v: field }, { name: "m" });
    const stored = loadSchema(JSON.parse(JSON.stringify(schema)));
    const property = fc.asyncProperty(rowsOf({ v: values }), async (rows) => {
      for (const format of [csv, tdb, fixed]) {
        same(format.parse(format.stringify(rows, { schema }), { schema: stored }), rows);
      }
      const text = csv.stringify(rows, { schema });
      for (const to of ["tsv", "tdb", "jsonl", "json"]) {
        const output = await bytesOf(convert(text, { from: "csv", to, schema, write: { schema } }));
        same(await (await open(output, { format: to, schema })).readAll(), rows, to);
        const back = await bytesOf(convert(output, { from: to, to: "csv", schema, write: { schema } }));
        same(csv.parse(back, { schema }), rows, `from ${to}`);
      }
    });
    return fc.assert(property, RUNS);
  });
}

/** A binary column has one count of decimals, so a shorter fraction comes back with more zeros. */
const withoutZeros = (rows) =>
  rows.map(({ id, v }) => ({ id, v: /^-?\d+\.\d+$/.test(v) ? `${v}`.replace(/\.?0+$/, "") : v }));

for (const [name, [field, values]] of Object.entries(TYPES)) {
  test(`${name} comes back from Parquet and Arrow`, () => {
    const schema = table({ id: t.int(), v: field });
    const comparable = name === "decimal" ? withoutZeros : (rows) => rows;
    const property = fc.asyncProperty(rowsOf({ v: values }), async (rows) => {
      const text = csv.stringify(rows, { schema });
      for (const { format, read, write } of [parquet, arrow]) {
        for (const output of [write(rows, { schema }), convert(text, { from: "csv", to: format, schema })]) {
          same(comparable(await read(await bytesOf(output), { schema }).readAll()), comparable(rows));
        }
      }
    });
    return fc.assert(property, RUNS);
  });
}

test("every type reads and converts on the pool as it does alone", () => {
  const entries = Object.values(TYPES).map((type, index) => [`v${index}`, type]);
  const schema = table({ id: t.int(), ...Object.fromEntries(entries.map(([key, [field]]) => [key, field])) });
  const values = Object.fromEntries(entries.map(([key, [, arbitrary]]) => [key, arbitrary]));
  const rows = fc.sample(rowsOf(values), { seed: SEED, numRuns: 30 }).flat();
  const input = bytes(csv.stringify(rows, { schema }));
  return withPool({ workers: 2, chunkSize: 4096 }, async (pool) => {
    same(await csv.read(input, { schema, pool }).readAll(), rows);
    for (const to of ["jsonl", "tdb"]) {
      same(await bytesOf(convert(input, { to, schema, pool })), await bytesOf(convert(input, { to, schema })));
    }
  });
});
