// Sums up a file of the mixed data set with `pool.map`, or for 1 worker with `columns()`: INPUT WORKERS
import { createReadStream } from "node:fs";
import process from "node:process";
import type { TableSchema } from "../../mod.ts";
import mixed from "../mixed.json" with { type: "json" };
import { loadTabwire } from "../subject.ts";
import { printUsage, watchShare } from "../usage.ts";
import summary from "./summary.ts";

const { csv, fileSource, Pool } = await loadTabwire();

const input = process.argv[2];
const workers = Number(process.argv[3]);
const schema = mixed as TableSchema;
// An older copy of tabwire has no `fileSource`.
const source = fileSource
  ? fileSource(input)
  : createReadStream(input, { highWaterMark: 1 << 18 });

const totals: Record<string, number> = {};
function add(part: Map<string, number>): void {
  for (const [city, cents] of part) totals[city] = (totals[city] ?? 0) + cents;
}

if (workers === 1) {
  for await (const batch of csv.read(source, { schema }).columns()) {
    add(summary(batch as never));
  }
  printUsage({ totals });
} else {
  const shareSoFar = watchShare();
  await using pool = new Pool({ workers });
  const module = new URL("./summary.ts", import.meta.url);
  for await (
    const part of pool.map<Map<string, number>>(source, { schema, module })
  ) add(part);
  if (pool.stats.accepted === 0) throw new Error("the workers did nothing");
  printUsage({ totals, share: shareSoFar() });
}
