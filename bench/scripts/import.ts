// The time to import a module.
import process from "node:process";
import { peakMemory } from "../memory.ts";

const start = performance.now();
await import(process.argv[2]);
console.log(
  JSON.stringify({ ms: performance.now() - start, memory: peakMemory() }),
);
