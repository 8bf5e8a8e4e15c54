import { type Limits, pastLimit } from "../../base/limits.ts";
import { TableError } from "../../base/table_error.ts";
import type { PeekableSource } from "../../io/peekable_source.ts";
import { rangedOf, type RangedSource } from "../../io/ranged_source.ts";

/**
 * An input whose footer must be read first. One that has no ranges of its own is held in memory from now on.
 * `title` is the format's name in a sentence.
 */
export async function wholeFile(input: PeekableSource, limits: Limits, title: string): Promise<RangedSource> {
  const ranged = input.canReadTwice ? rangedOf(input.open()) : undefined;
  if (ranged) return ranged;
  const { bytes, whole } = await input.peek(limits.maxBufferBytes);
  if (input.isText) throw new TypeError(`${title} is read from bytes, not from a string`);
  if (whole) return rangedOf(bytes)!;
  const held = `${title} is read from its end, so a stream of it is held, and it`;
  throw new TableError({ code: "limit", reason: pastLimit(held, "maxBufferBytes", limits) });
}
