// Sums up a file of the mixed data set with `pool.map`, or for 1 worker with `columns()`: INPUT WORKERS
import { createReadStream } from "node:fs";
import process from "node:process";
import { loadTabwire } from "../subject.ts";
import { printUsage, watchShare } from "../usage.ts";
import summary from "./summary.ts";

const { csv, fileSource, Pool, t, table } = await loadTabwire();

const input = process.argv[2];
const workers = Number(process.argv[3]);
const schema = table({
  id: t.int(),
  name: t.str(),
  city: t.str(),
  price: t.real(),
  quantity: t.int(),
  day: t.date(),
  active: t.bool(),
  note: t.str(),
});
// An older copy of tabwire has neither `fileSource` nor `pool.stats`.
const source = fileSource ? fileSource(input) : createReadStream(input, { highWaterMark: 1 << 18 });

const totals: Record<string, number> = {};
function add(part: Map<string, number>): void {
  for (const [city, cents] of part) totals[city] = (totals[city] ?? 0) + cents;
}

if (workers === 1) {
  for await (const batch of csv.read(source, { schema }).columns()) {
    add(summary(batch));
  }
  printUsage({ totals });
} else {
  const shareSoFar = watchShare();
  await using pool = new Pool({ workers });
  const module = new URL("./summary.ts", import.meta.url);
  for await (const part of pool.map<Map<string, number>>(source, { schema, module })) add(part);
  if (pool.stats?.accepted === 0) throw new Error("the workers did nothing");
  printUsage({ totals, share: shareSoFar() });
}
