// Converts the mixed data set to JSON Lines with two workers, while the calling thread only coordinates: INPUT OUTPUT
import { openSync, writeFileSync } from "node:fs";
import process from "node:process";
import type { TableSchema } from "../../mod.ts";
import mixed from "../mixed.json" with { type: "json" };
import { loadTabwire } from "../subject.ts";
import { printUsage, watchShare } from "../usage.ts";

const { convert, fileSource, Pool } = await loadTabwire();

const [input, output] = process.argv.slice(2);
const file = openSync(output, "w");
const shareSoFar = watchShare();
await using pool = new Pool({ workers: 2 });
const options = {
  from: "csv",
  to: "jsonl",
  schema: mixed as TableSchema,
  read: { encoding: "utf-8" },
  pool,
} as const;
for await (const bytes of convert(fileSource(input), options)) {
  writeFileSync(file, bytes);
}
if (pool.stats.accepted === 0) throw new Error("the workers did nothing");
printUsage({ share: shareSoFar() });
