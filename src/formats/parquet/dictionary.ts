// Finds the distinct values of a column chunk, with open addressing over the values where they lie.

import type { Scratch } from "../../batch/scratch.ts";

/** If nearly all of the first so many values differ, the search ends there. */
const TRIAL = 4096;
const GOLDEN = 0x9e3779b1;

/** For each distinct value the index of its first occurrence, and for each value the number of its entry. */
export interface Dictionary {
  firsts: Int32Array;
  indices: Int32Array;
}

/** The state of one search. A slot of `table` has an entry's number plus 1, or 0. */
interface Search extends Dictionary {
  table: Int32Array;
  shift: number;
}

function searchOf(count: number, mostEntries: number, scratch: Scratch): Search {
  const firsts = scratch.take(Int32Array, Math.ceil(Math.min(count * 0.75, mostEntries)));
  const shift = Math.clz32(2 * firsts.length);
  const table = scratch.take(Int32Array, 2 ** (32 - shift)).fill(0);
  return { firsts, indices: scratch.take(Int32Array, count), table, shift };
}

function mix(hash: number, word: number): number {
  return Math.imul(hash ^ hash >>> 15 ^ word, GOLDEN);
}

function isHopeless(distinct: number, index: number, { firsts }: Search): boolean {
  return distinct === firsts.length || (index >= TRIAL && index < 2 * TRIAL && distinct > 0.98 * index);
}

/** For values of `width` words each. Undefined if too many differ. */
export function wordDictionary(
  words: Int32Array,
  width: number,
  mostEntries: number,
  scratch: Scratch,
): Dictionary | undefined {
  const search = searchOf(words.length / width, mostEntries, scratch);
  const { firsts, indices, table, shift } = search;
  let distinct = 0;
  for (let index = 0, at = 0; index < indices.length; index++, at += width) {
    let hash = 0;
    for (let word = 0; word < width; word++) hash = mix(hash, words[at + word]);
    let slot = hash >>> shift;
    for (; table[slot] !== 0; slot = slot + 1 & table.length - 1) {
      const other = firsts[table[slot] - 1] * width;
      let same = 0;
      while (same < width && words[other + same] === words[at + same]) same++;
      if (same === width) break;
    }
    if (table[slot] === 0) {
      if (isHopeless(distinct, index, search)) return undefined;
      firsts[distinct++] = index;
      table[slot] = distinct;
    }
    indices[index] = table[slot] - 1;
  }
  return { firsts: firsts.subarray(0, distinct), indices };
}

/** The last bytes before `end`, from `at` on, which are fewer than four. */
function tailAt(view: DataView, at: number, end: number): number {
  return view.getInt32(at, true) & (1 << 8 * (end - at)) - 1;
}

function hashBytes(view: DataView, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  return mix(hash, tailAt(view, at, end));
}

function areEqual(view: DataView, start: number, end: number, other: number): boolean {
  const distance = other - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    if (view.getInt32(at, true) !== view.getInt32(at + distance, true)) return false;
  }
  return tailAt(view, at, end) === tailAt(view, at + distance, end + distance);
}

/** A value's head is its first so many bytes, as four words. Most values are no longer, and so need no loop. */
const HEAD_BYTES = 16;

/** By a length up to `HEAD_BYTES`, and then by word: the bits of a head that belong to the value. */
const HEAD_MASKS = Int32Array.from({ length: 4 * (HEAD_BYTES + 1) }, (_, index) => {
  const bytes = (index >> 2) - 4 * (index & 3);
  return bytes >= 4 ? -1 : (1 << 8 * Math.max(bytes, 0)) - 1;
});

/** For values of any length. Undefined if too many differ. It reads up to `HEAD_BYTES` too many. */
export function byteDictionary(
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  mostEntries: number,
  scratch: Scratch,
): Dictionary | undefined {
  const search = searchOf(starts.length, mostEntries, scratch);
  const { firsts, indices, table, shift } = search;
  // For each entry, its head and its length.
  const keys = scratch.take(Int32Array, 5 * firsts.length);
  let distinct = 0;
  for (let index = 0; index < indices.length; index++) {
    const start = starts[index];
    const end = ends[index];
    const length = end - start;
    const masks = Math.min(length, HEAD_BYTES) << 2;
    const a = view.getInt32(start, true) & HEAD_MASKS[masks];
    const b = view.getInt32(start + 4, true) & HEAD_MASKS[masks + 1];
    const c = view.getInt32(start + 8, true) & HEAD_MASKS[masks + 2];
    const d = view.getInt32(start + 12, true) & HEAD_MASKS[masks + 3];
    const rest = start + HEAD_BYTES;
    const hash = mix(mix(mix(mix(rest < end ? hashBytes(view, rest, end) : 0, a), b), c), d);
    let slot = mix(hash, length) >>> shift;
    let entry = table[slot] - 1;
    while (entry >= 0) {
      const key = 5 * entry;
      const difference = keys[key] ^ a | keys[key + 1] ^ b | keys[key + 2] ^ c | keys[key + 3] ^ d |
        keys[key + 4] ^ length;
      if (difference === 0 && (rest >= end || areEqual(view, rest, end, starts[firsts[entry]] + HEAD_BYTES))) break;
      slot = slot + 1 & table.length - 1;
      entry = table[slot] - 1;
    }
    if (entry < 0) {
      if (isHopeless(distinct, index, search)) return undefined;
      entry = distinct;
      distinct++;
      firsts[entry] = index;
      table[slot] = distinct;
      const key = 5 * entry;
      keys[key] = a;
      keys[key + 1] = b;
      keys[key + 2] = c;
      keys[key + 3] = d;
      keys[key + 4] = length;
    }
    indices[index] = entry;
  }
  return { firsts: firsts.subarray(0, distinct), indices };
}
