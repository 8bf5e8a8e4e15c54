import type { CellBatch } from "./cell_batch.ts";
import { UnitMap } from "./unit_map.ts";
import { decode } from "../base/utf8.ts";

const sharedUnits = new UnitMap();
let measured: CellBatch | undefined;

/** Gives the cells of a batch as strings: slices of the batch's text, which is decoded once and only on demand. */
export class CellTexts {
  readonly #batch: CellBatch;
  readonly #copies: boolean;

  /** With `copies`, no string holds on to the batch's text. */
  constructor(batch: CellBatch, copies: boolean = false) {
    this.#batch = batch;
    this.#copies = copies || batch.damaged;
  }

  get(cell: number): string {
    const batch = this.#batch;
    const start = batch.starts[cell];
    const end = batch.ends[cell];
    if (this.#copies) return decode(batch.bytes, start, end);
    if (end > batch.inputSize) return this.#unescaped(start, end);
    if (batch.ascii) return this.#text().slice(batch.textStart + start, batch.textStart + end);
    const units = this.#units();
    return this.#text().slice(units.unitAt(start), units.unitAt(end));
  }

  /** `count` cells, `step` apart. */
  list(cell: number, step: number, count: number): string[] {
    const { starts, ends, ascii, inputSize, textStart } = this.#batch;
    const texts = new Array<string>(count);
    if (this.#copies) {
      for (let i = 0; i < count; i++, cell += step) texts[i] = this.get(cell);
      return texts;
    }
    const text = this.#text();
    const units = ascii ? undefined : this.#units();
    for (let i = 0; i < count; i++, cell += step) {
      const start = starts[cell];
      const end = ends[cell];
      if (end > inputSize) texts[i] = this.#unescaped(start, end);
      else if (units) texts[i] = text.slice(units.unitAt(start), units.unitAt(end));
      else texts[i] = text.slice(textStart + start, textStart + end);
    }
    return texts;
  }

  /** The cells of each record in a range. */
  records(from: number, to: number): string[][] {
    const { firstCells, starts, ends, ascii, inputSize, size, textStart } = this.#batch;
    const records = new Array<string[]>(to - from);
    const text = ascii && size === inputSize && !this.#copies ? this.#text() : undefined;
    for (let record = from, cell = firstCells[from]; record < to; record++) {
      const width = firstCells[record + 1] - cell;
      if (text === undefined) records[record - from] = this.list(cell, 1, width);
      else {
        const texts = records[record - from] = new Array<string>(width);
        for (let i = 0; i < width; i++) {
          texts[i] = text.slice(textStart + starts[cell + i], textStart + ends[cell + i]);
        }
      }
      cell += width;
    }
    return records;
  }

  #text(): string {
    return this.#batch.text ??= decode(this.#batch.bytes, 0, this.#batch.inputSize);
  }

  /** The copies have a string of their own: joining it to a source's text would copy all of that. */
  #unescaped(start: number, end: number): string {
    const batch = this.#batch;
    const { inputSize } = batch;
    const text = batch.unescapedText ??= decode(batch.bytes, inputSize, batch.size);
    if (batch.ascii) return text.slice(start - inputSize, end - inputSize);
    const units = this.#units();
    const before = units.unitAt(inputSize);
    return text.slice(units.unitAt(start) - before, units.unitAt(end) - before);
  }

  #units(): UnitMap {
    if (measured !== this.#batch) {
      sharedUnits.measure((measured = this.#batch).bytes, measured.size, measured.textStart);
    }
    return sharedUnits;
  }
}
