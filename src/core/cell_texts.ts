import type { Batch } from "./batch.ts";
import { viewOf } from "./byte_buffer.ts";
import { decode } from "./utf8.ts";

/** The UTF-16 units that the four bytes of `word` start: one for each but continuations, two for a four-byte lead. */
function unitsIn(word: number): number {
  const starts = (~word >>> 7 | word >>> 6) & 0x01010101;
  const pairs = (word & word << 1 & word << 2 & word << 3) >>> 7 & 0x01010101;
  return starts + pairs;
}

let sharedUnits = new Int32Array(0);
let sharedUnitsOwner: CellTexts | undefined;

/** Gives the cells of a batch as strings: slices of the batch's text, which is decoded once and only on demand. */
export class CellTexts {
  readonly #batch: Batch;
  readonly #copies: boolean;

  /** With `copies`, no string holds on to the batch's text. */
  constructor(batch: Batch, copies: boolean = false) {
    this.#batch = batch;
    this.#copies = copies || batch.damaged;
  }

  get(cell: number): string {
    const batch = this.#batch, start = batch.starts[cell], end = batch.ends[cell];
    if (this.#copies) return decode(batch.bytes, start, end);
    if (batch.ascii) return this.#text().substring(start, end);
    const units = this.#units();
    return this.#text().substring(units[start], units[end]);
  }

  /** `count` cells, `step` apart. */
  list(cell: number, step: number, count: number): string[] {
    const { starts, ends, ascii } = this.#batch, texts = new Array<string>(count);
    if (this.#copies) {
      for (let i = 0; i < count; i++, cell += step) texts[i] = this.get(cell);
    } else if (ascii) {
      const text = this.#text();
      for (let i = 0; i < count; i++, cell += step) texts[i] = text.substring(starts[cell], ends[cell]);
    } else {
      const text = this.#text(), units = this.#units();
      for (let i = 0; i < count; i++, cell += step) texts[i] = text.substring(units[starts[cell]], units[ends[cell]]);
    }
    return texts;
  }

  /** The cells of each record in a range. */
  records(from: number, to: number): string[][] {
    const { firstCells, starts, ends, ascii } = this.#batch, records = new Array<string[]>(to - from);
    const text = ascii && !this.#copies ? this.#text() : undefined;
    for (let record = from, cell = firstCells[from]; record < to; record++) {
      const width = firstCells[record + 1] - cell;
      if (text === undefined) records[record - from] = this.list(cell, 1, width);
      else {
        const texts = records[record - from] = new Array<string>(width);
        for (let i = 0; i < width; i++) texts[i] = text.substring(starts[cell + i], ends[cell + i]);
      }
      cell += width;
    }
    return records;
  }

  #text(): string {
    return this.#batch.text ??= decode(this.#batch.bytes, 0, this.#batch.size);
  }

  /** The string index of each byte: the two part ways after the first non-ASCII character. */
  #units(): Int32Array {
    if (sharedUnitsOwner === this) return sharedUnits;
    const { bytes, size } = this.#batch, view = viewOf(bytes);
    if (sharedUnits.length < size + 4 || sharedUnits.length > 4 * size + (1 << 20)) {
      sharedUnits = new Int32Array(size + (size >> 2) + 4);
    }
    const units = sharedUnits;
    for (let at = 0, sum = 0; at <= size; at += 4) {
      // The product holds the running totals of the four counts, one in each byte.
      const totals = Math.imul(unitsIn(view.getInt32(at, true)), 0x01010101);
      units[at] = sum;
      units[at + 1] = sum + (totals & 0xff);
      units[at + 2] = sum + (totals >> 8 & 0xff);
      units[at + 3] = sum + (totals >> 16 & 0xff);
      sum += totals >> 24;
    }
    sharedUnitsOwner = this;
    return units;
  }
}
