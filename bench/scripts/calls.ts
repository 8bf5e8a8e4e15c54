// One contender of a race of calls: WORK CONTENDER INPUT TURN_BYTES
// It prints its checksum, and then times a turn for each line that it is sent. A turn repeats the run until it has read
// TURN_BYTES, so that no turn gets by without collecting garbage.
import process from "node:process";
import { createInterface } from "node:readline";
import { Checksum } from "../checksum.ts";
import { Sample } from "../sample.ts";
import { printUsage } from "../usage.ts";
import { WORKS } from "../works.ts";

const [work, contender, input, turnBytes] = process.argv.slice(2);
const sample = new Sample(input);
const run = await WORKS[work][contender](sample);
const repeats = Math.ceil(Number(turnBytes) / sample.bytes.length);

const checksum = new Checksum();
await run(checksum);
console.log(`${checksum}`);

for await (const _ of createInterface({ input: process.stdin })) {
  const start = performance.now();
  for (let count = 0; count < repeats; count++) await run();
  printUsage({ ms: (performance.now() - start) / repeats });
}
process.exit(0);
