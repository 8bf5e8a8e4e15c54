// The calling thread's share of the processor time of a conversion by two workers: INPUT OUTPUT. It needs Linux.
import { openSync, readFileSync, writeSync } from "node:fs";
import process from "node:process";
import { convert, Pool } from "../../mod.ts";
import { fileChunks, mixedSchema } from "../data.ts";
import { peakMemory } from "../memory.ts";

/** User and system time, in ticks. */
function ticks(path: string): number {
  const fields = readFileSync(path, "utf8").replace(/.*\) /, "").split(" ");
  return Number(fields[11]) + Number(fields[12]);
}

const [input, output] = process.argv.slice(2);
const descriptor = openSync(output, "w");
const schema = mixedSchema();
const own = `/proc/self/task/${process.pid}/stat`;
const [ownBefore, allBefore] = [ticks(own), ticks("/proc/self/stat")];
await using pool = new Pool({ workers: 2 });
const stream = convert(fileChunks(input), {
  from: "csv",
  to: "jsonl",
  schema,
  read: { encoding: "utf-8" },
  pool,
});
for await (const bytes of stream) writeSync(descriptor, bytes);
const percent = 100 * (ticks(own) - ownBefore) /
  (ticks("/proc/self/stat") - allBefore);
console.log(JSON.stringify({ ms: percent, memory: peakMemory() }));
