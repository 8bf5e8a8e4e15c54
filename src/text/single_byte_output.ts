import type { Rule } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { codePointAt, sequenceLength } from "../base/utf8.ts";
import { show } from "../base/wording.ts";
import { codePointsOf, ENCODING, encodingOf, NEXT_LINE, UTF_8 } from "../io/encoding.ts";
import type { Grid } from "./grid.ts";
import { type TableWriter, WriteProblem } from "./table_writer.ts";

export const OUT_ENCODING: Rule = [
  (label) => ENCODING[0](label) && ["utf-8", "single-byte"].includes(encodingOf(label as string)!.kind),
  "UTF-8 or a single-byte encoding",
];

/** Turns a writer's UTF-8 into a single-byte encoding. */
export class SingleByteOutput {
  readonly #label: string;
  readonly #bytes = new Map<number, number>();
  /** A character that the encoding has, but that would read back as a line end. */
  readonly #lineEnd: number;

  /** Undefined for UTF-8. */
  static of(label: string = UTF_8.name, hasLines: boolean = true): SingleByteOutput | undefined {
    return encodingOf(label) === UTF_8 ? undefined : new SingleByteOutput(label, hasLines);
  }

  private constructor(label: string, hasLines: boolean) {
    this.#label = label;
    const encoding = encodingOf(label)!;
    // WHATWG reads ASCII and three ISO encodings as Windows code pages, which have characters that they lack.
    const isIso = /^windows-(1252|1254|874)$/.test(encoding.name) && !/125[24]|874/.test(label);
    const isAscii = /ascii|ansi_x/i.test(label);
    codePointsOf(encoding).forEach((point, byte) => {
      const isExtra = isAscii ? byte >= 0x80 : isIso && byte < 0xa0 && point !== byte;
      if (!isExtra) this.#bytes.set(point, byte);
    });
    this.#lineEnd = encoding.isEbcdic && hasLines ? NEXT_LINE : -1;
  }

  /** Why a text cannot be written, if it has a character that the encoding lacks. */
  lackIn(text: string): string | undefined {
    const lacking = [...text].find((character) => !this.#bytes.has(character.codePointAt(0)!));
    return lacking && this.#lacks(lacking.codePointAt(0)!);
  }

  /** Encodes in place, and returns the part of `bytes` that is left. */
  encode(bytes: Uint8Array): Uint8Array {
    let length = 0;
    for (let at = 0, size; at < bytes.length; at += size) {
      const point = codePointAt(bytes, at);
      const byte = this.#bytes.get(point);
      if (byte === undefined) throw new TableError({ code: "encoding", reason: this.#lacks(point) });
      size = sequenceLength(bytes[at]);
      bytes[length++] = byte;
    }
    return bytes.subarray(0, length);
  }

  /** The writer, refusing each row that has a character which the encoding lacks. */
  guard(writer: TableWriter): TableWriter {
    return {
      begin: (out) => writer.begin(out),
      end: (out) => writer.end(out),
      rows: (grid, from, to, out) => {
        for (let row = from; row < to; row++) {
          this.#check(grid, row);
          writer.rows(grid, row, row + 1, out);
        }
      },
    };
  }

  #check({ text: { bytes }, starts, ends, firstCells }: Grid, row: number): void {
    for (let cell = firstCells[row]; cell < firstCells[row + 1]; cell++) {
      for (let at = starts[cell]; at < ends[cell]; at += sequenceLength(bytes[at])) {
        if (bytes[at] >= 0x80 && codePointAt(bytes, at) === this.#lineEnd) {
          throw new WriteProblem("encoding", `U+0085 ends a line in ${this.#label}`, row, cell - firstCells[row]);
        }
        if (bytes[at] < 0x80 || this.#bytes.has(codePointAt(bytes, at))) continue;
        throw new WriteProblem("encoding", this.#lacks(codePointAt(bytes, at)), row, cell - firstCells[row]);
      }
    }
  }

  #lacks(point: number): string {
    return `${this.#label} has no ${point === 0xfeff ? "byte order mark" : show(String.fromCodePoint(point))}`;
  }
}
