import { Cache, getOrAdd } from "./maps.ts";

const pairTables = new Cache<string, Uint8Array>(16);

/**
 * A table indexed by two bytes read as a little-endian number: bit 0 is set if the first is one of `special`, bit 1 if
 * the second is. It tests two bytes a look-up, whatever the size of the set. What is no byte in `special` is ignored.
 */
export function pairTable(special: readonly number[]): Uint8Array {
  return getOrAdd(pairTables, special.join(), () => newPairTable(special.filter((byte) => byte >= 0)));
}

function newPairTable(special: readonly number[]): Uint8Array {
  const table = new Uint8Array(1 << 16);
  for (const byte of special) table[byte] = 1;
  for (let filled = 256; filled < table.length; filled *= 2) table.copyWithin(filled, 0, filled);
  const marked = table.slice(0, 256).map((bit) => bit | 2);
  for (const byte of special) table.set(marked, byte << 8);
  return table;
}

/**
 * Finds the special bytes of a text without a branch: bit `i & 31` of `marks[i >> 5]` is set for byte `i`. A scanner
 * then jumps from mark to mark. Reads up to 31 bytes on either side of the range, and reuses `marks` if it is large
 * enough.
 */
export function findMarks(view: DataView, from: number, to: number, pairs: Uint8Array, marks: Int32Array): Int32Array {
  const last = to - 1 >> 5;
  if (marks.length <= last) marks = new Int32Array((view.byteLength >> 5) + 1);
  for (let block = from >> 5; block <= last; block++) {
    let bits = 0;
    for (let i = 0, at = block << 5; i < 32; i += 8, at += 8) {
      const low = view.getInt32(at, true);
      const high = view.getInt32(at + 4, true);
      bits |= (pairs[low & 0xffff] | pairs[low >>> 16] << 2 | pairs[high & 0xffff] << 4 | pairs[high >>> 16] << 6) << i;
    }
    marks[block] = bits;
  }
  return marks;
}

/** The first mark from `at` on. There must be one. */
export function nextMark(marks: Int32Array, at: number): number {
  let bits = marks[at >> 5] >> at;
  while (bits === 0) bits = marks[(at = (at | 31) + 1 | 0) >> 5];
  return at + 31 - Math.clz32(bits & -bits) | 0;
}

/** The position of the first `byte` in a range, or `to`. It reads up to three bytes too many. */
export function findByte(view: DataView, byte: number, from: number, to: number): number {
  const bytes = Math.imul(byte, 0x01010101);
  // JavaScriptCore stops inlining `getInt32` once an offset has come as a double.
  for (from |= 0; from < to; from = from + 4 | 0) {
    const word = view.getInt32(from, true) ^ bytes;
    const zeros = word - 0x01010101 & ~word & 0x80808080;
    if (zeros !== 0) return Math.min(from + (31 - Math.clz32(zeros & -zeros) >> 3), to);
  }
  return to;
}

/** The position of the first byte from `at` on that is in the `pairTable`. There must be one. */
export function findSpecial(view: DataView, at: number, pairs: Uint8Array): number {
  for (;; at = at + 4 | 0) {
    const word = view.getInt32(at, true);
    const special = pairs[word & 0xffff] | pairs[word >>> 16] << 2;
    if (special !== 0) return at + 31 - Math.clz32(special & -special) | 0;
  }
}
