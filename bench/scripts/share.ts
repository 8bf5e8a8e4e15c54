// Converts CSV to JSON Lines with two workers, while the calling thread only coordinates: INPUT OUTPUT
// It does what the command line does, except that there the calling thread converts too, which would hide its share.
import { writeFileSync } from "node:fs";
import process from "node:process";
import { fileSource, Pool } from "../../mod.ts";
import { conversion } from "../../src/convert/conversion.ts";
import { checkConvertOptions } from "../../src/convert/options.ts";
import { writeAt } from "../../src/host/files.ts";
import type { OutputFile } from "../../src/read/scan.ts";
import { printUsage, watchShare } from "../usage.ts";

const [input, output] = process.argv.slice(2);
writeFileSync(output, "");
let reserved = 0;
const file: OutputFile = {
  path: output,
  reserve(length) {
    reserved += length;
    return reserved - length;
  },
  writeAt: (position, bytes) => writeAt(output, position, bytes),
};

const shareSoFar = watchShare();
await using pool = new Pool({ workers: 2 });
const job = checkConvertOptions({ to: "jsonl", pool });
const deliveries = conversion({ source: fileSource(input), job }, { undoable: true, outputFile: () => file });
for await (const delivery of deliveries) {
  if (delivery instanceof Uint8Array) {
    file.writeAt(file.reserve(delivery.length), delivery);
  }
}
if (pool.stats.written === 0) throw new Error("the workers wrote nothing");
printUsage({ share: shareSoFar() });
