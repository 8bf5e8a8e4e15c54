import { type Pool, poolOfThreads, usualWorkers } from "../pool/pool.ts";
import type { PoolStats } from "../pool/worker_set.ts";
import type { Arguments } from "./arguments.ts";
import { breathe, type InputFile } from "./input_file.ts";

/** Below this size, starting workers takes longer than they save. */
const POOL_BYTES = 24 << 20;
const GZIP_RATIO = 4;

/** The pool of one command, if it needs one. */
export class Threads {
  readonly #args: Arguments;
  readonly #note: (text: string) => void;
  #pool?: Pool;

  constructor(args: Arguments, note: (text: string) => void) {
    this.#args = args;
    this.#note = note;
  }

  get stats(): PoolStats | null {
    return this.#pool?.stats ?? null;
  }

  /** `size` is how much of the input will be read. */
  poolFor(input: InputFile, size: number = input.size ?? 0): Pool | undefined {
    const workers = this.#args.count("workers", 1, 256);
    const chunkSize = this.#args.count("chunk-size", 1, 1 << 28);
    const isLarge = size * (input.isGzip ? GZIP_RATIO : 1) >= POOL_BYTES;
    if (workers === undefined && chunkSize === undefined && !isLarge) return undefined;
    const threads = workers ?? usualWorkers();
    if (threads === 1) return undefined;
    this.#pool ??= poolOfThreads(threads, chunkSize, breathe);
    return this.#pool;
  }

  finish(): void {
    const reason = this.stats?.fallback;
    if (reason) this.#note(`the work was done on fewer threads, since ${reason}; --workers 1 asks for one`);
  }
}
