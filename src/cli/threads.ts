import { ALL_MODULES } from "../pool/all_modules.ts";
import { Pool, usualWorkers, workersOf } from "../pool/pool.ts";
import type { PoolRequest, Recipe } from "../pool/protocol.ts";
import { Service } from "../pool/service.ts";
import type { PoolStats } from "../pool/worker_set.ts";
import type { Arguments } from "./arguments.ts";
import { breathe, type InputFile } from "./input_file.ts";

/** Below this size, starting workers takes longer than they save. */
const POOL_BYTES = 24 << 20;
const GZIP_RATIO = 4;

/** Lets `deno compile` find the worker. It is never called. */
export const findWorker = (): Promise<unknown> => import("../pool/lean_worker.ts");

/** `count` threads in all, of which this one is the first. The others start at once. */
function poolOfThreads(count: number, chunkSize: number | undefined, task: Recipe["kind"]): Pool {
  const pool = new Pool({ workers: count - 1, chunkSize });
  const workers = workersOf(pool);
  const service = new Service(ALL_MODULES, true);
  const ask = async <Reply>(request: PoolRequest) => (await service.answer(request))[0] as Reply | undefined;
  workers.helper = { alive: true, ask, breathe };
  workers.start(task);
  return pool;
}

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
    this.#pool ??= poolOfThreads(threads, chunkSize, this.#args.command === "convert" ? "convert" : "survey");
    return this.#pool;
  }

  finish(): void {
    const reason = this.stats?.fallback;
    if (reason) this.#note(`the work was done on fewer threads, since ${reason}; --workers 1 asks for one`);
  }
}
