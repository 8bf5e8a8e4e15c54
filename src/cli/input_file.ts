import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import process from "node:process";
import { setImmediate } from "node:timers";
import type { Source } from "../core/source.ts";
import { messageOf } from "../core/wording.ts";
import { about, codeOf, Failure } from "./failure.ts";
import { Progress } from "./progress.ts";

const READ_BYTES = 1 << 18;
/** Reads are synchronous, which is fastest. This often they make way for signals and timers. */
const BREATH_MS = 50;

/** Lets the event loop turn once. A zero timer would take a millisecond. */
export function breathe(): Promise<void> {
  return new Promise((resume) => setImmediate(resume));
}

function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** By `node:zlib`, since `DecompressionStream` stops at the second member of a gzip file. */
async function* gunzipped(chunks: AsyncIterable<Uint8Array>, name: string): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  const copies = async function* () {
    for await (const chunk of chunks) yield new Uint8Array(chunk);
  };
  try {
    yield* pipeline(copies, createGunzip({ chunkSize: 1 << 16 }), () => {});
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    throw new Failure(`${name}: the gzip data is damaged or cut off (${messageOf(error)})`);
  }
}

/** An input of the command line: a file, or a stream that can be read once. gzip is known by its content. */
export class InputFile {
  /** As messages show it. */
  readonly name: string;
  /** Undefined for standard input. */
  readonly path?: string;
  /** Undefined for a stream. */
  readonly size?: number;
  readonly isGzip: boolean = false;
  readonly #showsProgress: boolean;

  constructor(path: string, showsProgress: boolean) {
    this.#showsProgress = showsProgress;
    if (path !== "-" && path !== "/dev/stdin") this.path = path;
    this.name = this.path ?? "stdin";
    const status = this.path === undefined ? undefined : about(path, () => statSync(path));
    if (status?.isDirectory()) throw new Failure(`${path}: it is a folder`);
    if (!status?.isFile()) return;
    this.size = status.size;
    this.isGzip = about(path, () => {
      const descriptor = openSync(path, "r"), head = new Uint8Array(2);
      readSync(descriptor, head, 0, 2, 0);
      closeSync(descriptor);
      return isGzip(head);
    });
  }

  /** The input, or for a plain file the bytes from `from` up to `to`. */
  source(from: number = 0, to: number = Infinity): Source {
    const size = this.size === undefined ? undefined : Math.min(this.size, to) - from;
    const progress = this.#showsProgress ? new Progress(size) : undefined;
    if (size === undefined) return this.#stream(progress);
    return () => this.isGzip ? gunzipped(this.#read(from, to, progress), this.name) : this.#read(from, to, progress);
  }

  async *#read(from: number, to: number, progress?: Progress): AsyncGenerator<Uint8Array> {
    const descriptor = openSync(this.path!, "r"), buffer = new Uint8Array(READ_BYTES);
    let breathed = performance.now();
    progress?.startPass();
    try {
      for (
        let at = from, count;
        at < to && (count = readSync(descriptor, buffer, 0, Math.min(READ_BYTES, to - at), at));
      ) {
        at += count;
        progress?.update(at - from);
        yield buffer.subarray(0, count);
        if (performance.now() - breathed < BREATH_MS) continue;
        await breathe();
        breathed = performance.now();
      }
    } finally {
      closeSync(descriptor);
    }
  }

  async *#stream(progress?: Progress): AsyncGenerator<Uint8Array> {
    const stream: AsyncIterable<Uint8Array> = this.path === undefined ? process.stdin : createReadStream(this.path);
    const iterator = stream[Symbol.asyncIterator](), first = await iterator.next();
    progress?.startPass();
    const chunks = (async function* () {
      for (let step = first, done = 0; !step.done; step = await iterator.next()) {
        progress?.update(done += step.value.length);
        yield step.value;
      }
    })();
    yield* !first.done && isGzip(first.value) ? gunzipped(chunks, this.name) : chunks;
  }
}
