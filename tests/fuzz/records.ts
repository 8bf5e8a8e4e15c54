import { convert, copybook, fixed } from "../../mod.ts";
import { hex, ORDER_COPYBOOK, source, written } from "../records.ts";
import { assert, bytes, chunked, same, textOf, transcript } from "../support.ts";
import { attempt, mutated, randomOf } from "./fuzzer.ts";

const TOTAL = `${"f0".repeat(17)}c5`;

/** A copybook, its rules, and some of its records, each with a descriptor word. */
const SEEDS = [
  [
    ORDER_COPYBOOK,
    ["KIND=P:PERSON", "KIND=F:FIRM"],
    hex(
      `002b0000 d7 67a28540 40404040 f2 00100c 0001 81 00200d 0000 ${TOTAL} 00200000 c6 00000025 60f14bf5 f0 ${TOTAL}`,
    ),
  ],
  [
    source(
      "01 R. 05 A PIC X(4). 05 B REDEFINES A COMP-1.",
      "05 C REDEFINES A. 10 D PIC S9P OCCURS 2 LEADING SEPARATE.",
      "05 FILLER PIC X VALUE 'a'. 88 E VALUE 1 THRU 2.",
      "05 F PIC S9(4) COMP-5 SYNC. 05 G PIC $$9.9CR.",
    ),
    [],
    hex("00130000 4ef160f2 4040 fffe 405bf14bf5c3d9".repeat(2)),
  ],
  [
    source("01 H. 05 K PIC X. 05 A PIC 9(3) COMP-3.", "01 D. 05 FILLER PIC X. 05 B PIC X OCCURS 2 JUST."),
    ["K=H:H", "K=D:D"],
    hex("00070000 c8 123f 00070000 c4 8182"),
  ],
];
const WORDS = [
  ...["OCCURS 3", "OCCURS 99999", "DEPENDING ON N", "REDEFINES A", "COMP-3", "COMP", "SYNC", "FILLER", "."],
  ...["01 X.", "07 Y.", "49 Z PIC 9.", "PIC", "'"],
].map((word) => bytes(` ${word} `));
const COPYBOOK_SNIPPETS = [...WORDS, ...[..."9VPSZ*-+,()\t\n", "\n      -", "(99999)"].map(bytes)];
const RECORD_SNIPPETS = ["00", "40", "ff", "f9", "0c", "25", "0a", "00050000", "0000", "404040"].map(hex);
const FRAMINGS = ["rdw", "rdw", "rdw", "fixed", "lines", "bdw", undefined];

/** Undefined for a copybook that is refused. */
function schemaOf(text, when) {
  try {
    return copybook(text, { when });
  } catch (error) {
    assert.match(error.message, /^copybook: (line \d+|`when` \(--when\)): /);
    assert.doesNotMatch(error.message, /undefined|is not a function|is not iterable/);
  }
}

async function check(input, options, random) {
  const events = await transcript(fixed, input, options);
  same(await transcript(fixed, chunked(input, 1 + random(9)), options), events);
  const rows = events.flatMap(({ row }) => row ? [row] : []);
  const { schema, ...read } = options;
  const lines = await attempt(textOf(convert(input, { schema, read, to: "jsonl", onError() {} })));
  if (lines) same(lines.trimEnd().split("\n").map((line) => JSON.parse(line)).length, rows.length);
  // What is written must read back. A view that was null may parse then, since its bytes were not kept.
  const framed = { ...options, framing: "rdw" };
  const output = await attempt(written(rows, framed));
  if (output && !JSON.stringify(schema).includes('"redefines":"A"')) same(fixed.parse(output, framed), rows);
}

/** Reads `count` mutants of copybooks and of their records, and returns how many of the copybooks were accepted. */
export async function fuzzRecords(first, count) {
  let accepted = 0;
  for (let seed = first; seed < first + count; seed++) {
    const random = randomOf(seed);
    const [original, when, records] = SEEDS[seed % SEEDS.length];
    const text = random(2)
      ? original
      : new TextDecoder().decode(mutated(bytes(original), random, COPYBOOK_SNIPPETS, 2));
    const input = mutated(records, random, RECORD_SNIPPETS, 2);
    try {
      const schema = schemaOf(text, when);
      if (!schema) continue;
      accepted++;
      await check(input, { schema, encoding: "cp037", framing: FRAMINGS[random(FRAMINGS.length)] }, random);
    } catch (cause) {
      throw new Error(`seed ${seed}: ${JSON.stringify(text)}, [${input}]\n${cause.stack}`, { cause });
    }
  }
  return accepted;
}
