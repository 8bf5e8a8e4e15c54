// Two processes that each convert a file of half the size and share nothing: INPUT OUTPUT RUNTIME...
// No pool can gain more from the machine's second core than they do.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import process from "node:process";
import { here } from "../data.ts";

const [input, output, program, ...flags] = process.argv.slice(2);
const outputs = [`${output}-1`, `${output}-2`];
const start = performance.now();
const children = outputs.map((path) =>
  spawn(program, [
    ...flags,
    here("../cli.ts"),
    "convert",
    input,
    path,
    "--to",
    "jsonl",
    "--workers",
    "1",
  ])
);
const ends = await Promise.all(children.map((child) => once(child, "exit")));
const ms = performance.now() - start;
if (ends.some(([status]) => status !== 0)) {
  throw new Error("a conversion failed");
}
for (const path of outputs) rmSync(path);
console.log(JSON.stringify({ ms, memory: 0 }));
