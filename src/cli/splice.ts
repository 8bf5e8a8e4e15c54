import { encode } from "../base/utf8.ts";
import { outline, type TableSpan } from "../formats/tdb/outline.ts";
import { bytesOf } from "./disk.ts";
import type { OldFile } from "./old_file.ts";
import type { Sink } from "./sink.ts";

const LINE_END = encode("\n");

/** Bytes that take the place of a range of a file. */
export interface Patch {
  from: number;
  to: number;
  content: () => Iterable<Uint8Array>;
}

/** Copies a file with patches, which are in order and apart. Those at `Infinity` follow its end on a line of their own. */
export async function splice(old: OldFile, patches: readonly Patch[], sink: Sink): Promise<void> {
  let next = 0;
  let offset = 0;
  /** All before this offset is copied or replaced. */
  let done = 0;
  let endsLine = true;
  const write = (bytes: Uint8Array) => {
    if (bytes.length) endsLine = bytes.at(-1) === LINE_END[0];
    return sink.write(bytes);
  };
  for await (const bytes of old.chunks()) {
    const end = offset + bytes.length;
    for (; patches[next]?.from < end; next++) {
      const { from, to, content } = patches[next];
      await write(bytes.subarray(done - offset, from - offset));
      for (const piece of content()) await write(piece);
      done = to;
    }
    if (done < end) await write(bytes.subarray(done - offset));
    done = Math.max(done, end);
    offset = end;
  }
  for (const { content } of patches.slice(next)) {
    if (!endsLine) await write(LINE_END);
    for (const piece of content()) await write(piece);
    await write(LINE_END);
  }
}

/** A patch for each table of the file at `path`: in place of the old table of its name, or else at the end. */
export async function tablePatches(old: readonly TableSpan[], path: string): Promise<Patch[]> {
  const byName = new Map(old.map((table) => [table.name, table]));
  const replacing: Patch[] = [];
  const adding: Patch[] = [];
  for await (const { name, start, close } of outline(bytesOf(path))) {
    const content = () => bytesOf(path, start, close + 1);
    const replaced = byName.get(name);
    if (replaced) replacing.push({ from: replaced.start, to: replaced.close + 1, content });
    else adding.push({ from: Infinity, to: Infinity, content });
  }
  return [...replacing.sort((a, b) => a.from - b.from), ...adding];
}
