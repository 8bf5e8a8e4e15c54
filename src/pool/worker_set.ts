import { webLocks } from "./locks.ts";
import type { Request, WorkerMessage } from "./protocol.ts";

/** Counts of chunks. */
export interface PoolStats {
  /** Scanned by a worker, whose result was used. */
  accepted: number;
  /** Sent to a worker, and scanned again because it had guessed the wrong start or gave no answer. */
  rescanned: number;
  /** Scanned by the calling thread alone. */
  locally: number;
  /** Set if workers could not run, or were given up: why. */
  fallback?: string;
}

/** Deno's workers cannot be unreferenced, so idle ones end after this long, and start again on demand. */
const IDLE_MS = 400;

/** Lets `deno cache` find the worker. It is never called. */
export const findWorker = (): Promise<unknown> => import("./worker.ts");

function defaultWorker(): Worker {
  // The npm package has `.js` files.
  return new Worker(new URL(import.meta.url.endsWith(".ts") ? "./worker.ts" : "./worker.js", import.meta.url), {
    type: "module",
  });
}

/** One worker. No request to it is ever rejected or left open: if it dies, the reply is undefined. */
export class WorkerHandle {
  /** Whether it started. */
  readonly ready: Promise<boolean>;
  alive = true;
  starting = true;
  /** Whether it ended without being told to. */
  failed = false;
  readonly #pending = new Map<number, { resolve(reply: unknown): void; isTimed: boolean }>();
  readonly #onChange: () => void;
  readonly #watch = new AbortController();
  #worker?: Worker;
  #started!: (ready: boolean) => void;
  #timer?: ReturnType<typeof setTimeout>;
  #nextId = 0;

  constructor(create: () => Worker, readonly timeout: number, onChange: () => void) {
    this.#onChange = onChange;
    this.ready = new Promise((resolve) => this.#started = resolve);
    try {
      const worker = this.#worker = create();
      worker.addEventListener("message", ({ data }) => this.#receive(data));
      for (const type of ["error", "messageerror", "close"]) {
        worker.addEventListener(type, (event) => (event.preventDefault?.(), this.#fail()));
      }
      this.#timer = setTimeout(() => this.#fail(), timeout);
    } catch {
      this.#fail();
    }
  }

  get load(): number {
    return this.#pending.size;
  }

  ask<Reply>(request: Request, transfer: Transferable[] = []): Promise<Reply | undefined> {
    if (!this.alive) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const id = this.#nextId++;
      // A user's function may take as long as it likes.
      if (request.kind !== "forget") {
        this.#pending.set(id, { resolve: resolve as (reply: unknown) => void, isTimed: request.kind === "scan" });
      }
      try {
        this.#worker!.postMessage({ id, request }, transfer);
      } catch {
        this.#fail();
      }
      this.#rearm();
    });
  }

  end(): void {
    if (!this.alive) return;
    this.alive = false;
    clearTimeout(this.#timer);
    this.#watch.abort();
    this.#worker?.terminate();
    this.#started(false);
    for (const { resolve } of this.#pending.values()) resolve(undefined);
    this.#pending.clear();
  }

  #fail(): void {
    if (!this.alive) return;
    this.failed = true;
    this.end();
    queueMicrotask(this.#onChange);
  }

  #receive(message: WorkerMessage): void {
    if (!this.alive) return;
    if (message?.kind === "ready") {
      const { lock } = message;
      const { signal } = this.#watch;
      if (lock) webLocks()?.request(lock, { signal }, () => this.#fail()).catch(() => {});
      this.starting = false;
      this.#started(true);
    } else if (message?.kind === "reply") {
      this.#pending.get(message.id)?.resolve(message.reply);
      this.#pending.delete(message.id);
    } else return this.#fail();
    this.#rearm();
  }

  #rearm(): void {
    clearTimeout(this.#timer);
    if (!this.alive) return;
    const requests = [...this.#pending.values()];
    if (requests.length && requests.every(({ isTimed }) => isTimed)) {
      this.#timer = setTimeout(() => this.#fail(), this.timeout);
    }
    this.#onChange();
  }
}

/** A pool's workers: started on demand, and ended when idle. */
export class WorkerSet {
  readonly size: number;
  closed = false;
  /**
   * Set where the calling thread has nothing else to do: it then scans a chunk itself when all workers are busy or still
   * starting, and calls this afterwards to let their messages in.
   */
  afterHelping?: () => Promise<void>;
  readonly #create?: () => Worker;
  #members: WorkerHandle[] = [];
  #ready: Promise<unknown> = Promise.resolve();
  #idleTimer?: ReturnType<typeof setTimeout>;

  readonly stats: PoolStats = { accepted: 0, rescanned: 0, locally: 0 };

  constructor(size: number, readonly timeout: number, create?: () => Worker) {
    this.size = size;
    this.#create = create ?? (typeof Worker === "function" ? defaultWorker : undefined);
  }

  /** Whether there are workers, or may be. One that failed is not replaced until the others end. */
  get usable(): boolean {
    return !!this.#create && !this.closed && !(this.#members.length && this.#members.every(({ failed }) => failed));
  }

  start(): void {
    if (!this.usable || this.#members.some(({ alive }) => alive)) return;
    this.#members = Array.from(
      { length: this.size },
      () => new WorkerHandle(this.#create!, this.timeout, () => this.#watchIdleness()),
    );
    this.#ready = Promise.all(this.#members.map(({ ready }) => ready)).then(() => this.#watchIdleness());
  }

  /** The worker with the least to do; undefined if there is none. */
  async pick(): Promise<WorkerHandle | undefined> {
    this.start();
    if (!this.afterHelping) await this.#ready;
    const members = this.#members;
    // They take turns where they are equally free.
    if (members.length) members.push(members.shift()!);
    return members.reduce<WorkerHandle | undefined>(
      (best, one) => one.alive && !one.starting && (!best || one.load < best.load) ? one : best,
      undefined,
    );
  }

  close(): void {
    this.closed = true;
    this.#dismiss();
  }

  #watchIdleness(): void {
    clearTimeout(this.#idleTimer);
    const alive = this.#members.filter(({ alive }) => alive);
    if (alive.length && alive.every(({ load, starting }) => load === 0 && !starting)) {
      this.#idleTimer = setTimeout(() => this.#dismiss(), IDLE_MS);
    }
  }

  #dismiss(): void {
    clearTimeout(this.#idleTimer);
    for (const member of this.#members) member.end();
  }
}
