import { messageOf } from "../base/wording.ts";
import { Failure } from "./failure.ts";
import type { Gunzip } from "node:zlib";

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Inflates consecutive members, and stops without an error at a zero byte after one. */
class Inflater {
  readonly #gunzip: Gunzip;
  #output: Uint8Array[] = [];
  #failure?: Error;
  #wake = () => {};

  constructor(gunzip: Gunzip) {
    this.#gunzip = gunzip;
    gunzip.on("data", (bytes) => {
      // A small input can inflate to a huge output, so zlib waits until this has been taken.
      gunzip.pause();
      this.#output.push(bytes);
      this.#wake();
    });
    gunzip.on("error", (error) => {
      this.#failure = error;
      this.#wake();
    });
  }

  /** Returns the bytes that zlib left. */
  async *write(bytes: Uint8Array): AsyncGenerator<Uint8Array, Uint8Array> {
    const before = this.#gunzip.bytesWritten;
    yield* this.#outputUntil((done) => this.#gunzip.write(bytes, done));
    return bytes.subarray(this.#gunzip.bytesWritten - before);
  }

  async *end(): AsyncGenerator<Uint8Array> {
    if (!this.#gunzip.readableEnded) yield* this.#outputUntil((done) => this.#gunzip.once("end", done).end());
  }

  async *#outputUntil(start: (done: (error?: Error | null) => void) => void): AsyncGenerator<Uint8Array> {
    let isDone = false;
    start((error) => {
      this.#failure ??= error ?? undefined;
      isDone = true;
      this.#wake();
    });
    for (;;) {
      yield* this.#output.splice(0);
      if (this.#failure) throw new DamagedGzip(messageOf(this.#failure));
      if (this.#output.length) continue;
      if (isDone) return;
      const woken = new Promise<void>((resolve) => this.#wake = resolve);
      this.#gunzip.resume();
      await woken;
    }
  }
}

class DamagedGzip extends Error {}

function withoutLeadingZeros(bytes: Uint8Array): Uint8Array {
  const first = bytes.findIndex((byte) => byte !== 0);
  return bytes.subarray(first < 0 ? bytes.length : first);
}

/**
 * Every member of a gzip file, also one after zero padding. `DecompressionStream` stops at the second member, and
 * `node:zlib` at the padding.
 */
export async function* gunzipped(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import("node:zlib");
  let inflater: Inflater | undefined;
  try {
    for await (let bytes of chunks) {
      while (bytes.length > 0) {
        if (!inflater) bytes = withoutLeadingZeros(bytes);
        if (bytes.length === 0) break;
        inflater ??= new Inflater(createGunzip({ chunkSize: 1 << 16 }));
        bytes = yield* inflater.write(bytes);
        if (bytes.length === 0) break;
        yield* inflater.end();
        inflater = undefined;
      }
    }
    if (inflater) yield* inflater.end();
  } catch (error) {
    if (!(error instanceof DamagedGzip)) throw error;
    throw new Failure(`${name}: the gzip data is damaged or cut off (${error.message})`);
  }
}
