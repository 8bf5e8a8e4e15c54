import { closeSync, createReadStream, fstatSync, openSync, readSync, type Stats, statSync } from "node:fs";
import process from "node:process";
import { setImmediate } from "node:timers";
import { checkUnchanged, FileChanged, fileRanges, hasFiles } from "../host/files.ts";
import { type RangedSource, withRanges } from "../io/ranged_source.ts";
import type { Source } from "../io/source.ts";
import { about, Failure } from "./failure.ts";
import { gunzipped, isGzip } from "./gzip.ts";
import { Progress } from "./progress.ts";

const READ_BYTES = 1 << 18;
/** Reads are synchronous, which is fastest. This often they make way for signals and timers. */
const BREATH_MS = 50;

/** Lets the event loop turn once. A zero timer would take a millisecond. */
export function breathe(): Promise<void> {
  return new Promise((resume) => setImmediate(resume));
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
  /** As it was when the command started. Undefined for a stream. */
  readonly status?: Stats;
  /** In all passes together. */
  bytesRead = 0;
  readonly #showsProgress: boolean;

  constructor(path: string, showsProgress: boolean) {
    this.#showsProgress = showsProgress;
    if (path !== "-" && path !== "/dev/stdin") this.path = path;
    this.name = this.path ?? "stdin";
    const status = this.path === undefined ? undefined : about(path, () => statSync(path));
    if (status?.isDirectory()) throw new Failure(`${path}: it is a folder`);
    if (!status?.isFile()) return;
    this.status = status;
    this.size = status.size;
    this.isGzip = about(path, () => {
      const descriptor = openSync(path, "r");
      const head = new Uint8Array(2);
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
    if (this.isGzip) return () => gunzipped(this.#read(from, to, progress), this.name);
    return withRanges(() => this.#read(from, to, progress), this.#ranges(from, to, progress));
  }

  #ranges(from: number, to: number, progress?: Progress): RangedSource | undefined {
    if (!hasFiles()) return undefined;
    const { size, mtimeMs, ino } = this.status!;
    const ranges = fileRanges({ path: this.path!, size, mtimeMs, ino }, from, to);
    return {
      ...ranges,
      read: (from, to, into) => ranges.read(from, to, into).catch((error) => Promise.reject(this.#named(error))),
      onProgress: (count, position) => {
        this.bytesRead += count;
        progress?.update(position);
      },
    };
  }

  #named(error: unknown): unknown {
    return error instanceof FileChanged ? new Failure(`${this.name}: ${error.message}`) : error;
  }

  /** A file's bytes as they are on disk. */
  rawBytes(): AsyncIterable<Uint8Array> {
    return this.#read(0, Infinity);
  }

  async *#read(from: number, to: number, progress?: Progress): AsyncGenerator<Uint8Array> {
    const descriptor = openSync(this.path!, "r");
    const buffer = new Uint8Array(READ_BYTES);
    let breathed = performance.now();
    progress?.startPass();
    try {
      for (let at = from; at < to;) {
        const count = readSync(descriptor, buffer, 0, Math.min(READ_BYTES, to - at), at);
        checkUnchanged(this.status!, fstatSync(descriptor));
        if (count === 0) break;
        at += count;
        this.bytesRead += count;
        progress?.update(at - from);
        yield buffer.subarray(0, count);
        if (performance.now() - breathed < BREATH_MS) continue;
        await breathe();
        breathed = performance.now();
      }
    } catch (error) {
      throw this.#named(error);
    } finally {
      closeSync(descriptor);
    }
  }

  async *#stream(progress?: Progress): AsyncGenerator<Uint8Array> {
    const stream: AsyncIterable<Uint8Array> = this.path === undefined ? process.stdin : createReadStream(this.path);
    const iterator = stream[Symbol.asyncIterator]();
    const first = await iterator.next();
    progress?.startPass();
    const count = (bytes: Uint8Array) => {
      this.bytesRead += bytes.length;
      progress?.update(this.bytesRead);
    };
    const chunks = (async function* () {
      for (let step = first; !step.done; step = await iterator.next()) {
        count(step.value);
        yield step.value;
      }
    })();
    yield* !first.done && isGzip(first.value) ? gunzipped(chunks, this.name) : chunks;
  }
}
