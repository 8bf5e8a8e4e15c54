import type { Position } from "./batch.ts";
import { type Encoding, sourceLength, UTF_8 } from "./encoding.ts";
import { PIECE_BYTES } from "./limits.ts";
import { LineTrimmer, type Trimming } from "./line_trimmer.ts";
import type { Chunk } from "./source.ts";
import { TableError } from "./table_error.ts";
import { byteTranscoder, NO_BYTES, textTranscoder, type Transcoder } from "./transcoder.ts";
import { INVALID_BYTE, startsWith } from "./utf8.ts";

export const BYTE_ORDER_MARKS: readonly (readonly [number[], Encoding])[] = [
  [[0xef, 0xbb, 0xbf], UTF_8],
  [[0xff, 0xfe], { name: "utf-16le", kind: "utf-16" }],
  [[0xfe, 0xff], { name: "utf-16be", kind: "utf-16" }],
];

export interface InputPlan extends Trimming {
  encoding: Encoding;
  /** Where in the file the source starts. */
  position: Position;
  /** Where in the file to stop, for a part. */
  end?: number;
}

/** Turns a source's chunks into the pieces of UTF-8 that a scanner takes. Each piece is valid until the next. */
export class Input {
  /** Final once the first piece is out, as is `position`. */
  encoding: Encoding;
  /** Where the first piece lies in the file. */
  readonly position: Position;
  /** The last piece as the source had it, if that was a string. It saves decoding the piece again. */
  text?: string;
  readonly #trimmer: LineTrimmer;
  readonly #fromText = textTranscoder();
  #fromBytes?: Transcoder<Uint8Array>;
  /** The first bytes, while they may yet become a byte order mark. */
  #head?: Uint8Array;
  /** The source's bytes that are still wanted. */
  #wanted: number;

  constructor(plan: InputPlan) {
    const position = this.position = { ...plan.position };
    this.encoding = plan.encoding;
    this.#wanted = (plan.end ?? Infinity) - position.offset;
    if (position.offset === 0) this.#head = NO_BYTES;
    this.#trimmer = new LineTrimmer(plan, (bytes, from, to) => {
      position.offset += sourceLength(this.encoding, bytes, from, to);
      position.line++;
    });
  }

  /** Whether a part has all its bytes. */
  get satisfied(): boolean {
    return this.#wanted === 0;
  }

  *push(chunk: Chunk): Generator<Uint8Array> {
    for (let at = 0; at < chunk.length && !this.satisfied; at += PIECE_BYTES) {
      if (typeof chunk === "string" && !this.#fromBytes) this.encoding = UTF_8;
      const text = typeof chunk === "string" ? chunk.slice(at, at + PIECE_BYTES) : undefined;
      const bytes = text === undefined ? (chunk as Uint8Array).subarray(at, at + PIECE_BYTES) : this.#fromText(text);
      const wanted = bytes.length > this.#wanted ? bytes.subarray(0, this.#wanted) : bytes;
      this.#wanted -= wanted.length;
      const piece = this.#trimmer.push(this.#transcode(wanted), this.encoding, false);
      // A lone half of a surrogate pair, held from the slice before, would show as an invalid byte.
      this.text = piece === bytes && bytes[0] !== INVALID_BYTE && text?.isWellFormed() ? text : undefined;
      if (piece.length) yield piece;
    }
  }

  *end(): Generator<Uint8Array> {
    if (this.#wanted > 0 && this.#wanted < Infinity) {
      throw new TableError({ code: "syntax", reason: `the input ends ${this.#wanted} bytes before its part does` });
    }
    const head = this.#head ?? NO_BYTES;
    this.#head = this.text = undefined;
    const rests = [() => this.#transcode(head), this.#fromText, () => this.#fromBytes!()];
    for (const rest of rests) {
      const piece = this.#trimmer.push(rest(), this.encoding, rest === rests.at(-1));
      if (piece.length) yield piece;
    }
  }

  #transcode(bytes: Uint8Array): Uint8Array {
    if (this.#head) {
      const head = this.#head.length ? Uint8Array.from([...this.#head, ...bytes]) : bytes;
      const found = BYTE_ORDER_MARKS.find(([mark]) => startsWith(head, 0, mark.slice(0, head.length)));
      if (found && head.length < found[0].length) {
        this.#head = Uint8Array.from(head);
        return NO_BYTES;
      }
      this.#head = undefined;
      if (found) [this.position.offset, this.encoding] = [found[0].length, found[1]];
      bytes = found ? head.subarray(found[0].length) : head;
    }
    return (this.#fromBytes ??= byteTranscoder(this.encoding))(bytes);
  }
}
