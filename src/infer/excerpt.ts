// Parts of an input that lie beyond its first sample, for a second look at a fault.

import { ByteBuffer } from "../base/byte_buffer.ts";
import { decode } from "../base/utf8.ts";
import { CSV_READING } from "../formats/csv/reading.ts";
import type { DialectOptions, Excerpt } from "../formats/format.ts";
import { Input } from "../io/input.ts";
import { ChunkReader, type Source } from "../io/source.ts";
import { planScan } from "../read/read_plan.ts";

const EXCERPT_BYTES = 1 << 16;

/** An input to read again, or the start of one. */
export interface Rereadable {
  open(): Source;
  isWhole: boolean;
  signal?: AbortSignal;
}

/** Some bytes from an offset on. */
export async function bytesAt({ open, signal }: Rereadable, offset: number): Promise<Uint8Array> {
  const chunks = new ChunkReader(open(), signal);
  const held = new ByteBuffer();
  try {
    for (let at = 0; held.length < EXCERPT_BYTES;) {
      const chunk = await chunks.next();
      if (!(chunk instanceof Uint8Array)) break;
      const from = Math.max(offset - at, 0);
      held.append(chunk.subarray(from, from + EXCERPT_BYTES - held.length));
      at += chunk.length;
    }
  } finally {
    chunks.close();
  }
  return held.content();
}

/** Some lines from a line on. They are the same however the source is cut into chunks. */
export async function excerptAt(
  input: Rereadable,
  options: DialectOptions,
  line: number,
): Promise<Omit<Excerpt, "faultLine">> {
  const { encoding, newline, maxRecordBytes, skipFooter } = options;
  const trimming = { encoding, newline, maxRecordBytes, skipLines: line - 1, skipFooter };
  const lines = new Input(planScan(CSV_READING, trimming));
  const chunks = new ChunkReader(input.open(), input.signal);
  const held = new ByteBuffer();
  try {
    for (let hasEnded = false; !hasEnded && held.length <= EXCERPT_BYTES;) {
      const chunk = await chunks.next();
      hasEnded = chunk === undefined;
      for (const piece of chunk === undefined ? lines.end() : lines.push(chunk)) {
        held.append(piece);
        if (held.length > EXCERPT_BYTES) break;
      }
    }
  } finally {
    chunks.close();
  }
  const isEnd = input.isWhole && held.length <= EXCERPT_BYTES;
  const text = decode(held.content().subarray(0, EXCERPT_BYTES));
  return {
    text: isEnd ? text : text.slice(0, Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1),
    line,
    isEnd,
  };
}
