import type { Source } from "../io/source.ts";
import type { InputFile } from "./input_file.ts";

async function* without(count: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let left = count;
  for await (const bytes of chunks) {
    if (bytes.length > left) yield bytes.subarray(left);
    left = Math.max(left - bytes.length, 0);
  }
}

/** A file's content from an offset. gzip must be inflated up to there. */
export function sourceFrom(input: InputFile, offset: number): Source {
  if (!input.isGzip) return input.source(offset);
  const open = input.source() as () => AsyncIterable<Uint8Array>;
  return () => without(offset, open());
}
