// Node's decoders are not WHATWG's. What they would get wrong is corrected or refused.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { built, inFolder, ROOT, run } from "./support.ts";

const CASES: [encoding: string, bytes: number[], text: string][] = [
  ["ibm866", [0x1c, 0x7f, 0x80], "\x1c\x7fА"],
  ["koi8-u", [0xae, 0xbe], "ўЎ"],
  ["windows-1252", [0x80], "€"],
  ["shift_jis", [0x1c, 0x7f, 0x82, 0xa0], "\x1c\x7fあ"],
  ["gbk", [0xa2, 0xe3, 0x81, 0x30, 0x84, 0x36], "€¥"],
  ["euc-kr", [0xb0, 0xa1], "가"],
  ["big5", [0xa4, 0x40, 0xf9, 0xfe], "一￭"],
];
const LACKING: typeof CASES = [["euc-kr", [0x8c, 0x63], "똠"], ["big5", [0x87, 0x40], "䏰"]];

const script = (entry: string) => `
import { csv } from "${pathToFileURL(entry)}";
console.log(JSON.stringify(${JSON.stringify([...CASES, ...LACKING])}.map(([encoding, bytes]) => {
  try {
    return csv.parse(Uint8Array.from(bytes), { encoding })[0][0];
  } catch (error) {
    return error.code;
  }
})));`;

test("Node reads legacy encodings as Deno does, or refuses the character", () =>
  inFolder({ "node.mjs": script(built("mod.js")), "deno.mjs": script(`${ROOT}/mod.ts`) }, (folder) => {
    const right = CASES.map(([, , text]) => text);
    assert.deepEqual(JSON.parse(run(folder, "deno", "run", "deno.mjs")), [...right, "똠", "䏰"]);
    const found: string[] = JSON.parse(run(folder, "node", "node.mjs"));
    assert.deepEqual(found.slice(0, CASES.length), right);
    LACKING.forEach(([, , text], index) => assert.ok([text, "encoding"].includes(found[CASES.length + index])));
  }));
