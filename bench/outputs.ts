// Checksums of the files that contenders write.
import { createHash } from "node:crypto";
import {
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  readSync,
  writeFileSync,
} from "node:fs";
import { here } from "./paths.ts";
import { lastLineOf } from "./programs.ts";

const KNOWN_VALUES = here("data/value_checksums.json");

/** A checksum of the bytes of the files, joined. */
export function byteChecksum(paths: string[]): string {
  const hash = createHash("sha1");
  const buffer = new Uint8Array(1 << 22);
  for (const path of paths) {
    const file = openSync(path, "r");
    while (true) {
      const count = readSync(file, buffer);
      if (count === 0) break;
      hash.update(buffer.subarray(0, count));
    }
    closeSync(file);
  }
  return hash.digest("hex");
}

/** A checksum of a file's values, however they are spelled. It is slow, so it is kept under that of the bytes. */
async function valueChecksum(path: string, ofBytes: string): Promise<string> {
  const known = existsSync(KNOWN_VALUES)
    ? JSON.parse(readFileSync(KNOWN_VALUES, "utf8"))
    : {};
  known[ofBytes] ??= await lastLineOf("Bun", ["value_checksum.ts", path]);
  writeFileSync(KNOWN_VALUES, JSON.stringify(known));
  return known[ofBytes];
}

/** For each list of files, a checksum that is the same where they hold the same table. */
export async function tableChecksums(outputs: string[][]): Promise<string[]> {
  const ofBytes = outputs.map(byteChecksum);
  if (new Set(ofBytes).size === 1) return ofBytes;
  const checksums = [];
  for (const checksum of ofBytes) {
    // Several files can only be vouched for by one file that has the same bytes.
    const single = outputs.find((paths, index) =>
      paths.length === 1 && ofBytes[index] === checksum
    );
    checksums.push(
      single ? await valueChecksum(single[0], checksum) : checksum,
    );
  }
  return checksums;
}
