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

function searchOf(count: number, scratch: Scratch): Search {
  const firsts = scratch.take(Int32Array, Math.ceil(count * 0.75));
  const shift = Math.clz32(2 * firsts.length);
  const table = scratch.take(Int32Array, 2 ** (32 - shift)).fill(0);
  return { firsts, indices: scratch.take(Int32Array, count), table, shift };
}

function isHopeless(distinct: number, index: number, { firsts }: Search): boolean {
  return distinct === firsts.length || (index >= TRIAL && index < 2 * TRIAL && distinct > 0.98 * index);
}

/** For values of `width` words each. Undefined if too many differ. */
export function wordDictionary(words: Int32Array, width: number, scratch: Scratch): Dictionary | undefined {
  const search = searchOf(words.length / width, scratch);
  const { firsts, indices, table, shift } = search;
  let distinct = 0;
  for (let index = 0, at = 0; index < indices.length; index++, at += width) {
    let hash = 0;
    for (let word = 0; word < width; word++) hash = Math.imul(hash ^ hash >>> 15 ^ words[at + word], GOLDEN);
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
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ hash >>> 15 ^ view.getInt32(at, true), GOLDEN);
  return Math.imul(hash ^ hash >>> 15 ^ tailAt(view, at, end), GOLDEN);
}

function areEqual(view: DataView, start: number, end: number, other: number): boolean {
  const distance = other - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    if (view.getInt32(at, true) !== view.getInt32(at + distance, true)) return false;
  }
  return tailAt(view, at, end) === tailAt(view, at + distance, end + distance);
}

/** For values of any length. Undefined if too many differ. */
export function byteDictionary(
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  scratch: Scratch,
): Dictionary | undefined {
  const search = searchOf(starts.length, scratch);
  const { firsts, indices, table, shift } = search;
  let distinct = 0;
  for (let index = 0; index < indices.length; index++) {
    const start = starts[index];
    const end = ends[index];
    let slot = hashBytes(view, start, end) >>> shift;
    for (; table[slot] !== 0; slot = slot + 1 & table.length - 1) {
      const other = firsts[table[slot] - 1];
      if (ends[other] - starts[other] === end - start && areEqual(view, start, end, starts[other])) break;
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
