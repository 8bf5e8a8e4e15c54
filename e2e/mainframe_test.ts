// Checks binary records against programs that know nothing of tabwire: GnuCOBOL's `cobc`, and `iconv`.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { copybook, fixed } from "../mod.ts";
import { inFolder, ROOT, run, RUNTIMES } from "./support.ts";

/** Each field's name and clauses, and its value in each record. */
const FIELDS = [
  ["F-TEXT", "PIC X(8)", '"Oslo"', '""'],
  ["F-RIGHT", "PIC X(4) JUSTIFIED", '"ab"', '"abcd"'],
  ["F-ZONED", "PIC S9(5)V99", "-123.45", "0.07"],
  ["F-LEADING", "PIC S999 SIGN LEADING", "-907", "15"],
  ["F-SEPARATE", "PIC S999 SIGN TRAILING SEPARATE", "-1", "999"],
  ["F-PACKED", "PIC S9(20)V9(4) COMP-3", "-12345678901234567890.1234", "0.0001"],
  ["F-UNSIGNED", "PIC 9(4) COMP-3", "1234", "0"],
  ["F-SCALED", "PIC 99PP", "1200", "100"],
  ["F-HALF", "PIC S9(4) COMP SYNC", "-2", "9999"],
  ["F-WORD", "PIC S9(7)V99 BINARY SYNC", "-1234567.89", "0.10"],
  ["F-LONG", "PIC S9(18) COMP", "-999999999999999999", "4294967296"],
  ["F-NATIVE", "PIC 9(4) COMP-5", "65535", "258"],
  ["F-SINGLE", "COMP-1", "-118.625", "0.5"],
  ["F-DOUBLE", "COMP-2", "0.15625", "-4096"],
  ["F-MONEY", "PIC $$,$$9.99CR", "-1234.50", "5.00"],
  ["F-STARS", "PIC +**,**9.99", "12.00", "-54321.99"],
  ["F-FLOATING", "PIC ---,--9", "-123", "0"],
  ["F-BLANK", "PIC ZZ9.9 BLANK WHEN ZERO", "0.0", "12.5"],
  ["F-COUNT", "PIC 9", "2", "0"],
];
const TABLES = [[-5, 123], []];

const inColumns = (lines: string[]) => lines.map((line) => `       ${line}\n`).join("");

const COPYBOOK = inColumns([
  "01 REC.",
  ...FIELDS.map(([name, clauses]) => `05 ${name} ${clauses}.`),
  "05 F-ITEM PIC S999 COMP-3 OCCURS 0 TO 3 DEPENDING ON F-COUNT.",
]);

const LINES = TABLES.map((items, record) => {
  const members = FIELDS.map(([name, , ...values]) => `"${name}":${values[record]}`);
  return `{${members.join()},"F-ITEM":${JSON.stringify(items)}}\n`;
}).join("");

/** A program for a file of records of the greatest length. `EXPECTED` is a second record, with `W-` for `F-`. */
function programOf(statements: string[]): string {
  return inColumns([
    "IDENTIFICATION DIVISION. PROGRAM-ID. RECORDS-TEST.",
    "ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.",
    'SELECT DATA-FILE ASSIGN TO "data.bin".',
    "DATA DIVISION. FILE SECTION. FD DATA-FILE.",
    "01 WHOLE PIC X(114).",
    "WORKING-STORAGE SECTION.",
    'COPY "rec.cpy".',
    'COPY "rec.cpy" REPLACING ==REC== BY ==EXPECTED==',
    "  LEADING ==F-== BY ==W-==.",
    "PROCEDURE DIVISION.",
    "MOVE 3 TO F-COUNT.",
    "IF FUNCTION LENGTH(REC) NOT = 114 STOP RUN RETURNING 1.",
    ...statements,
    "CLOSE DATA-FILE. STOP RUN.",
  ]);
}

function movesOf(record: number, prefix: string): string[] {
  const fields = FIELDS.map(([name, , ...values]) => [values[record].replace('""', "SPACES"), name]);
  const items = TABLES[record].map((item, index) => [item, `F-ITEM(${index + 1})`]);
  return [...fields, ...items].map(([value, name]) => `MOVE ${value} TO ${`${name}`.replace("F-", prefix)}.`);
}

function runCobol(folder: string, flags: string[]): string {
  run(folder, "cobc", "-x", "-std=ibm", ...flags, "program.cob");
  return run(folder, join(folder, "program"));
}

function tabwire(folder: string, ...args: string[]): string {
  const [program, ...first] = RUNTIMES.Deno;
  return run(folder, program, ...first, ...args, "--floats", "ieee", "--little-endian");
}

for (const [overpunch, flags] of [["ascii", ["-fsign=ASCII"]], ["ibm", ["-fsign=EBCDIC"]]] as [string, string[]][]) {
  Deno.test(`tabwire reads what GnuCOBOL wrote, with ${overpunch} signs`, () => {
    const writes = TABLES.flatMap((_, record) => [...movesOf(record, "F-"), "WRITE WHOLE FROM REC."]);
    const files = { "rec.cpy": COPYBOOK, "program.cob": programOf(["OPEN OUTPUT DATA-FILE.", ...writes]) };
    return inFolder(files, (folder) => {
      runCobol(folder, flags);
      assert.equal(tabwire(folder, "convert", "data.bin", "--copybook", "rec.cpy", "--to", "jsonl"), LINES);
    });
  });

  Deno.test(`GnuCOBOL reads what tabwire wrote, with ${overpunch} signs`, () => {
    const namesOf = (record: number) => [
      ...FIELDS.map(([name]) => name),
      ...TABLES[record].map((_, index) => `F-ITEM(${index + 1})`),
    ];
    const reads = TABLES.flatMap((_, record) => [
      ...movesOf(record, "W-"),
      "MOVE 3 TO F-COUNT. READ DATA-FILE INTO REC.",
      ...namesOf(record).map((name) => `IF ${name} = ${name.replace("F-", "W-")} DISPLAY "${name}".`),
    ]);
    const files = {
      "rec.cpy": COPYBOOK,
      "rows.jsonl": LINES,
      "program.cob": programOf(["OPEN INPUT DATA-FILE.", ...reads]),
    };
    return inFolder(files, (folder) => {
      tabwire(folder, "convert", "rows.jsonl", "data.bin", "--out-copybook", "rec.cpy", "--out-overpunch", overpunch);
      assert.deepEqual(runCobol(folder, flags).trim().split("\n"), TABLES.flatMap((_, record) => namesOf(record)));
    });
  });
}

const PAGES = "037 273 277 278 280 284 285 297 500 1047 1140 1141 1142 1143 1144 1145 1146 1147 1148 437 850";

Deno.test("every byte of every code page is what iconv says, both ways", async () => {
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const schema = copybook("01 R. 05 A PIC X(256).");
  for (const page of PAGES.split(" ")) {
    const rows = [{ A: spawnSync("iconv", ["-f", `IBM${page}`, "-t", "UTF-8"], { input: bytes }).stdout.toString() }];
    const options = { schema, encoding: `cp${page}` };
    assert.deepEqual(fixed.parse(bytes, options), rows, page);
    assert.deepEqual(await new Response(fixed.write(rows, options)).bytes(), bytes, page);
  }
});

Deno.test("the example's commands read its extract, and make it again", () => {
  const read = (name: string) => readFileSync(join(ROOT, "examples/mainframe", name));
  const commands = /```sh\n([^`]+)```/.exec(read("README.md").toString())![1].replaceAll("\\\n", "").trim().split("\n");
  const [program, ...first] = RUNTIMES.Deno;
  return inFolder({}, (folder) => {
    for (const name of ["account.cpy", "accounts.bin", "accounts.jsonl"]) {
      Deno.writeFileSync(join(folder, name), read(name));
    }
    const [lines] = commands.map((command) => run(folder, program, ...first, ...command.split(/ +/).slice(1)));
    assert.equal(lines, read("accounts.jsonl").toString());
    assert.deepEqual(readFileSync(join(folder, "again.bin")), read("accounts.bin"));
  });
});
