import { checkOptions, FUNCTION, type Rule, TEXT, wholeNumber } from "../base/options.ts";
import type { Outcome } from "../batch/cell_batch.ts";
import type { DialectOptions } from "../formats/format.ts";
import { FORMAT, type Format, formatOf, withImplied } from "../formats/registry.ts";
import { checkSource, type Source } from "../io/source.ts";
import type { RunOptions } from "../read/read_plan.ts";
import { ReadState } from "../read/read_state.ts";
import {
  type Pieces,
  RUN_SCAN,
  scanHere,
  type ScanPlan,
  type ScanRunner,
  type Task,
  type WorkerPool,
} from "../read/scan.ts";
import type { Schema } from "../schema/types.ts";
import { Coordinator } from "./coordinator.ts";
import { mapColumns } from "./map.ts";
import { type PoolStats, WorkerSet } from "./worker_set.ts";

/** The options of a {@linkcode Pool}. */
export interface PoolOptions {
  /** How many workers to run. The default is one for each core, up to 8. */
  workers?: number;
  /** How many bytes of input a worker gets at a time. The default is 1 MiB. */
  chunkSize?: number;
  /** Starts a worker that runs this package's `/worker` entry. It is for bundlers, which move files. */
  createWorker?: () => Worker;
  /** The milliseconds after which a worker that has not started, or not answered, is given up. The default is 10,000. */
  timeout?: number;
}

/** The options of {@linkcode Pool.map}: these, and the format's reading options. */
export interface MapOptions extends DialectOptions, Omit<RunOptions, "pool"> {
  /** The default is `"csv"`. */
  format?: Format;
  /** The types of the columns, none of them custom. */
  schema: Schema;
  /** The one table to read. */
  table?: string;
  /** The URL of a module whose default export takes a batch of columns. What it returns is cloned. */
  module: URL | string;
}

const MODULE: Rule = [(url) => url instanceof URL || URL.canParse(url as string), "an absolute URL"];

export function usualWorkers(): number {
  return Math.min(globalThis.navigator?.hardwareConcurrency ?? 2, 8);
}

const crews = new WeakMap<object, WorkerSet>();

/**
 * For a program that only waits for the pool: `threads` in all, of which the calling one is the first. The others start
 * at once. `breathe` must let the event loop turn.
 */
export function poolOfThreads(threads: number, chunkSize: number | undefined, breathe: () => Promise<void>): Pool {
  const pool = new Pool({ workers: threads - 1, chunkSize });
  const crew = crews.get(pool)!;
  crew.afterHelping = breathe;
  crew.start();
  return pool;
}

/**
 * Web Workers that share the parsing of large inputs. Rows, order, positions and errors are those of one thread, which
 * is also what does the work where there is no `Worker`.
 *
 * @example
 * ```ts
 * import { csv, Pool, t, table } from "@tabwire/tabwire";
 *
 * await using pool = new Pool({ workers: 2 });
 * const schema = table({ n: t.int() });
 * for await (const batch of csv.read("n\n1\n2\n", { schema, pool }).columns()) console.log(batch.values.n);
 * ```
 */
export class Pool implements WorkerPool, AsyncDisposable {
  /** How many workers it runs. */
  readonly workers: number;
  readonly #crew: WorkerSet;

  /** Starts no worker yet. They start when there is work, and end when there has been none for a moment. */
  constructor(options: PoolOptions = {}) {
    checkOptions(
      options,
      {
        workers: wholeNumber(1, 256),
        chunkSize: wholeNumber(1, 1 << 28),
        createWorker: FUNCTION,
        timeout: wholeNumber(1, 2 ** 31 - 1),
      },
      "Pool",
    );
    const { workers = usualWorkers(), chunkSize = 1 << 20, createWorker, timeout = 10_000 } = options;
    const crew = this.#crew = new WorkerSet(this.workers = workers, timeout, createWorker);
    crews.set(this, crew);
    (this as unknown as ScanRunner)[RUN_SCAN] = async function* <Result extends Outcome>(
      pieces: Pieces,
      plan: ScanPlan,
      task: Task<Result>,
    ) {
      if (!crew.usable) {
        crew.stats.locally++;
        return yield* scanHere(pieces, plan, task);
      }
      const coordinator = new Coordinator(crew, chunkSize, plan, task);
      try {
        yield* coordinator.run(pieces);
      } finally {
        coordinator.release();
      }
    };
  }

  /** Where the chunks of all reads so far were scanned. */
  get stats(): PoolStats {
    return { ...this.#crew.stats };
  }

  /**
   * Runs a module's default export on each batch of columns, inside the workers, and yields the results in file order.
   */
  map<Result = unknown>(source: Source, options: MapOptions): AsyncIterable<Result> {
    checkSource(source);
    const { format = "csv", module, ...rest } = options;
    checkOptions({ format, module: module ?? "" }, { format: FORMAT, module: MODULE }, "pool.map");
    const reading = ReadState.of(formatOf(format).reading, { ...withImplied(formatOf(format), rest), pool: this }, {
      table: TEXT,
    });
    reading.checkColumnar("pool.map");
    if (!reading.decoder.recipe) throw new TypeError("pool.map cannot send a custom type to its workers");
    return mapColumns(source, reading, `${module}`, this.#crew) as AsyncIterable<Result>;
  }

  /** Ends the workers. A read that still uses the pool goes on on its own thread. */
  close(): Promise<void> {
    this.#crew.close();
    return Promise.resolve();
  }

  /** The same as `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
