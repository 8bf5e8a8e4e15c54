// The checksum of a JSON Lines file.
import { createReadStream } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { Checksum } from "../checksum.ts";

const checksum = new Checksum();
for await (
  const line of createInterface({ input: createReadStream(process.argv[2]) })
) {
  checksum.addRows([JSON.parse(line)]);
}
console.log(JSON.stringify({ checksum: `${checksum}` }));
