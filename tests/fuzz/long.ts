// The long run: deno task fuzz [COUNT] [FIRST_SEED]
import process from "node:process";
import { fuzz } from "./fuzzer.ts";
import { fuzzRecords } from "./records.ts";

const [count = 200_000, first = 1_000_000] = process.argv.slice(2).map(Number);
await fuzz(first, count);
await fuzzRecords(first, count);
console.log(`${2 * count} mutants from seed ${first} gave only results and TableErrors`);
