// One contender in a process of its own. It prints its checksum, and then times a run for each line that it is sent.
import process from "node:process";
import { createInterface } from "node:readline";
import { Checksum } from "./checksum.ts";
import { peakMemory } from "./memory.ts";
import { Input, WORKS } from "./works.ts";

/** A turn repeats its run until it has read this much, so that no turn gets by without collecting garbage. */
const LEAST_BYTES = 12e6;

const [work, contender, path] = process.argv.slice(2);
const input = new Input(path);
const checksum = new Checksum();
const run = await WORKS[work][contender](input);
const repeats = Math.ceil(LEAST_BYTES / input.bytes.length);
await run(checksum);
console.log(JSON.stringify({ checksum: `${checksum}` }));
for await (const _ of createInterface({ input: process.stdin })) {
  const start = performance.now();
  for (let turn = 0; turn < repeats; turn++) await run();
  console.log(
    JSON.stringify({
      ms: (performance.now() - start) / repeats,
      memory: peakMemory(),
    }),
  );
}
process.exit(0);
