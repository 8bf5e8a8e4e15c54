import { encodeInto, putText } from "./utf8.ts";

/** Hot loops read and write whole words, up to this far past the bytes that they mean. */
export const SLACK = 64;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** From this length on, one call of the runtime's encoder is faster than a loop. */
export const LONG_TEXT = 32;

/** Bytes that grow by doubling. A hot loop calls `reserve`, writes to `bytes` or `view`, and sets `length`. */
export class ByteBuffer {
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  constructor(bytes: Uint8Array = new Uint8Array(SLACK)) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /** Makes room for `count` more bytes. It may replace `bytes` and `view`. */
  reserve(count: number): void {
    const needed = this.length + count + SLACK;
    if (needed <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(needed, this.bytes.length * 2));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Appends `text` as UTF-8. With a lone surrogate it appends nothing and returns false. */
  appendText(text: string): boolean {
    this.reserve(text.length * 3);
    const { bytes, length } = this;
    const end = text.length < LONG_TEXT
      ? putText(bytes, length, text)
      : text.isWellFormed()
      ? length + encodeInto(text, bytes.subarray(length), true)
      : -1;
    if (end >= 0) this.length = end;
    return end >= 0;
  }

  /** The content, valid until the next change. */
  content(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** Drops the first `count` bytes. */
  discard(count: number): void {
    if (count === 0) return;
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
  }
}
