import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Committer } from "../../write/write_format.ts";

/** A committer of lines that holds each line end back until another line follows it. */
export function withoutFinalNewline(inner: Committer, newline: Uint8Array, hasRows: boolean): Committer {
  const joined = new ByteBuffer();
  let isHolding = hasRows;

  function shifted(lines: Uint8Array): Uint8Array {
    if (lines.length === 0) return lines;
    joined.length = 0;
    if (isHolding) joined.append(newline);
    joined.append(lines.subarray(0, lines.length - newline.length));
    isHolding = true;
    return joined.content();
  }

  return {
    ...inner,
    beginTable(table, out) {
      const header = new ByteBuffer();
      inner.beginTable(table, header);
      out.append(shifted(header.content()));
    },
    commit: (encoded) => shifted(inner.commit(encoded)),
  };
}
