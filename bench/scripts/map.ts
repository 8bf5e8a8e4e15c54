// Sums up a file with pool.map, or with 1 worker with columns(): INPUT WORKERS. Starting the workers is timed too.
import process from "node:process";
import { csv, Pool } from "../../mod.ts";
import { fileChunks, mixedSchema } from "../data.ts";
import { peakMemory } from "../memory.ts";
import summary from "./summary.ts";

const [path, workers] = process.argv.slice(2);
const totals = new Map<string, number>();
const schema = mixedSchema();
const add = (part: Map<string, number>) => part.forEach((sum, city) => totals.set(city, (totals.get(city) ?? 0) + sum));

const start = performance.now();
if (workers === "1") {
  for await (const batch of csv.read(fileChunks(path), { schema }).columns()) {
    add(summary(batch));
  }
} else {
  await using pool = new Pool({ workers: Number(workers) });
  for await (
    const part of pool.map<Map<string, number>>(fileChunks(path), {
      schema,
      module: new URL("./summary.ts", import.meta.url),
    })
  ) add(part);
}
console.log(
  JSON.stringify({
    ms: performance.now() - start,
    memory: peakMemory(),
    checksum: `${[...totals].sort()}`,
  }),
);
