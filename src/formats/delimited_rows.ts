import { ByteBuffer } from "../core/byte_buffer.ts";
import { type Grid, NO_CELL } from "../core/grid.ts";
import { pairTable } from "../core/marks.ts";
import { encode } from "../core/utf8.ts";
import { copyBytes, copyUntilSpecial } from "./copy_cell.ts";

/** How one column's cells are written. */
export interface CellFrame {
  /** What comes before the cell, null or not. */
  lead: string;
  /** What encloses a value. */
  open: string;
  close: string;
  /** Whether a value may hold characters to escape. */
  isText: boolean;
}

/** A format's escapes, from ASCII characters to their replacements. */
export class Escapes {
  /** By byte. */
  readonly table: Uint8Array[] = [];
  readonly pairs: Uint8Array;

  constructor(replacements: Record<string, string>) {
    for (const [character, text] of Object.entries(replacements)) this.table[character.charCodeAt(0)] = encode(text);
    this.pairs = pairTable(Object.keys(replacements).map((character) => character.charCodeAt(0)));
  }
}

/** No replacement is longer. */
const LONGEST_ESCAPE = 6;

/** Writes rows in which constant text surrounds each cell, as those of Tdb and JSON. */
export class DelimitedRows {
  readonly #constants = new ByteBuffer();
  /** For each column: where its text before a value starts, where that for null starts, and where that ends. */
  readonly #bounds: Int32Array;
  readonly #closers: Uint8Array;
  readonly #isText: Uint8Array;
  readonly #escapes: Escapes;

  constructor(frames: CellFrame[], nullText: string, rowEnd: string, escapes: Escapes) {
    const texts = [...frames.flatMap(({ lead, open }) => [lead + open, lead + nullText]), rowEnd, ""];
    this.#bounds = Int32Array.from(texts, (text) => {
      const start = this.#constants.length;
      this.#constants.appendText(text);
      return start;
    });
    this.#closers = Uint8Array.from(frames, ({ close }) => close.charCodeAt(0));
    this.#isText = Uint8Array.from(frames, ({ isText }) => Number(isText));
    this.#escapes = escapes;
  }

  /** The hot loop. It relies on the slack of each `ByteBuffer`. */
  write(grid: Grid, from: number, to: number, out: ByteBuffer): void {
    const { starts, ends, firstCells, text: { bytes: source, view: sourceView } } = grid;
    const constants = this.#constants.view, bounds = this.#bounds, closers = this.#closers, isText = this.#isText;
    const { pairs, table } = this.#escapes, width = closers.length, overhead = this.#constants.length + width + 16;
    let { bytes, view, length: at } = out, limit = bytes.length - overhead;
    for (let row = from, cell = firstCells[from]; row < to; row++) {
      for (let column = 0; column < width; column++, cell++) {
        const start = starts[cell], end = ends[cell];
        if (at + LONGEST_ESCAPE * (end - start) > limit) {
          out.length = at;
          out.reserve(LONGEST_ESCAPE * (end - start) + overhead);
          ({ bytes, view } = out);
          limit = bytes.length - overhead;
        }
        if (start === NO_CELL) {
          at = copyBytes(constants, bounds[2 * column + 1], bounds[2 * column + 2], view, at);
          continue;
        }
        at = copyBytes(constants, bounds[2 * column], bounds[2 * column + 1], view, at);
        if (isText[column] === 0) at = copyBytes(sourceView, start, end, view, at);
        else {
          for (let next = start;;) {
            const clean = copyUntilSpecial(sourceView, next, end, view, at, pairs);
            at += clean;
            if ((next += clean) === end) break;
            const escape = table[source[next++]];
            for (let i = 0; i < escape.length; i++) bytes[at++] = escape[i];
          }
        }
        if (closers[column] !== 0) bytes[at++] = closers[column];
      }
      at = copyBytes(constants, bounds[2 * width], bounds[2 * width + 1], view, at);
    }
    out.length = at;
  }
}
