import { viewOf } from "../base/byte_buffer.ts";

/** The UTF-16 units that the four bytes of `word` start: one for each but continuations, two for a four-byte lead. */
function unitsIn(word: number): number {
  const twoHighBits = word & word << 1;
  return ((~word | twoHighBits) >>> 7 & 0x01010101) + ((twoHighBits & twoHighBits << 2) >>> 7 & 0x01010101) | 0;
}

/** Where each byte of UTF-8 lies in the decoded string: the two part ways after the first non-ASCII character. */
export class UnitMap {
  /** The units before each block of 64 bytes, and from there to each byte. */
  #blocks = new Int32Array(0);
  #steps = new Uint8Array(0);

  /** `first` is the unit of the first byte. It reads up to 64 bytes past `size`. */
  measure(bytes: Uint8Array, size: number, first: number): void {
    const end = (size | 63) + 1;
    if (this.#steps.length < end || this.#steps.length > 4 * end + (1 << 20)) {
      this.#blocks = new Int32Array((end >> 6) + (end >> 8));
      this.#steps = new Uint8Array(this.#blocks.length << 6);
    }
    const source = viewOf(bytes);
    const steps = viewOf(this.#steps);
    const blocks = this.#blocks;
    for (let at = 0, sum = first; at < end;) {
      let step = 0;
      blocks[at >> 6] = sum;
      do {
        // The product holds the running totals of the four counts, one in each byte.
        const totals = Math.imul(unitsIn(source.getInt32(at, true)) + step | 0, 0x01010101);
        steps.setInt32(at, totals << 8 | step, true);
        step = totals >>> 24;
      } while ((at = at + 4 | 0) & 63);
      sum += step;
    }
  }

  unitAt(byte: number): number {
    return this.#blocks[byte >> 6] + this.#steps[byte] | 0;
  }
}
