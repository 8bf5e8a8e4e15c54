import { PIECE_BYTES } from "../base/limits.ts";
import type { CellBatch, Layout, Outcome } from "../batch/cell_batch.ts";
import { sourceLength } from "../io/encoding.ts";
import type { Position } from "../io/input.ts";
import { feed, type Pieces, type ScanPlan, type Task } from "../read/scan.ts";
import type { Scanner, ScanStart } from "../text/scanner.ts";
import { Chunker, type Cut } from "./chunker.ts";
import { shiftLines } from "./line_shift.ts";
import type { Recipe, ScanReply } from "./protocol.ts";
import type { WorkerHandle, WorkerSet } from "./worker_set.ts";

/** How many chunks are in flight for each worker. */
const DEPTH = 2;
/** A careful guess tries this many starts, this far before the cut. */
const TRIAL_STARTS = 12;
const TRIAL_BYTES = 2048;

interface PendingChunk extends Cut {
  /** The source's bytes before it. */
  offset: number;
  /** What a worker makes of it, if it starts with a record of this layout. */
  guess?: { layoutKey: string; member: WorkerHandle; reply: Promise<ScanReply | undefined> };
}

/** A result, with the worker that it came from. */
export type Sourced<Result> = Result & { member?: WorkerHandle };

let lastJob = 0;

/**
 * Runs one scan on a pool. It cuts chunks at line ends, and has workers scan them as if a record started each. A result
 * counts only if the chunk before really ended in that state. Otherwise this thread scans the chunk from the true
 * state, so that a wrong guess or a dead worker costs time and nothing else.
 */
export class Coordinator<Result extends Outcome> {
  readonly #job: number = ++lastJob;
  readonly #crew: WorkerSet;
  readonly #chunkSize: number;
  readonly #plan: ScanPlan;
  readonly #task: Task<Result>;
  #start!: ScanStart;
  /** This thread's scanner. After a worker's chunk it is stale, and serves only to guess cuts. */
  #scanner!: Scanner;
  #isStale = false;
  /** The true state after the chunks that are done: the layout, and the line if they end between two records. */
  #layout?: Layout;
  #layoutKey = "";
  #cleanLine?: number;
  #isSettled = false;
  /** The guesses that failed in a row, whether any has, and the chunks to scan here before guessing again. */
  #misses = 0;
  #isCareful = false;
  #pause = 0;
  readonly #keepers = new Set<WorkerHandle>();
  readonly #spareChunks: ArrayBuffer[] = [];
  readonly #spareResults: ArrayBuffer[] = [];

  constructor(crew: WorkerSet, chunkSize: number, plan: ScanPlan, task: Task<Result>) {
    this.#crew = crew;
    this.#chunkSize = chunkSize;
    this.#plan = plan;
    this.#task = task;
  }

  async *run(pieces: Pieces): AsyncGenerator<Sourced<Result>> {
    const chunker = new Chunker(pieces, await pieces.next());
    const queue: PendingChunk[] = [];
    this.#start = pieces.start();
    this.#scanner = this.#newScanner(this.#start);
    let offset = this.#start.position.offset;
    let cutting: Promise<Cut | undefined> | undefined;
    let ended = false;
    while (!ended || queue.length) {
      const head = queue.at(0);
      const isAhead = head?.guess || (this.#crew.afterHelping && this.#isSettled);
      if (!ended && (!head || (isAhead && queue.length <= this.#window))) {
        const size = this.#isSettled ? this.#chunkSize : Math.min(this.#chunkSize, PIECE_BYTES);
        cutting ??= chunker.next(size, (bytes, to) => this.#guessCut(bytes, to));
        // A slow source must not hold back a chunk that is done.
        const cut = await Promise.race(head?.guess ? [cutting, head.guess.reply.then(() => null)] : [cutting]);
        if (cut !== null) {
          cutting = undefined;
          ended = !cut;
        }
        if (cut) {
          queue.push(await this.#dispatch({ ...cut, offset }));
          offset += sourceLength(this.#start.encoding, cut.buffer.bytes, 0, cut.buffer.length);
        }
        if (cut !== null) continue;
      }
      this.#plan.signal?.throwIfAborted();
      yield* this.#finish(queue.shift()!);
      if (!head!.guess) await this.#crew.afterHelping?.();
      chunker.recycle(head!);
    }
    if (chunker.failure) throw chunker.failure.error;
    if (!pieces.whole) return;
    if (this.#isStale) this.#resumeAt({ offset, line: this.#cleanLine!, column: 1 });
    for (const batch of feed(this.#scanner)) yield this.#task.run(batch) as Sourced<Result>;
    yield* this.#flush();
  }

  /** Has the workers drop what they keep for this scan. */
  release(): void {
    for (const member of this.#keepers) member.ask({ kind: "forget", job: this.#job, upTo: Infinity });
  }

  /** How many chunks may wait behind the first. */
  get #window(): number {
    const { size, afterHelping } = this.#crew;
    return afterHelping ? (DEPTH + 1) * (size + 1) : DEPTH * size;
  }

  #newScanner(start: ScanStart): Scanner {
    return this.#plan.format.scanner(this.#plan.dialect, start);
  }

  *#flush(): Generator<Sourced<Result>> {
    const held = this.#task.flush?.();
    if (held) yield held as Sourced<Result>;
  }

  #startAt(position: Position): ScanStart {
    return { ...this.#start, position, top: false, layout: this.#layout };
  }

  #resumeAt(position: Position): void {
    this.#scanner = this.#newScanner({ ...this.#startAt(position), predecessor: this.#scanner, silent: true });
    this.#isStale = false;
  }

  /** After a miss, a short trial scan tells a line end between records from one inside a quoted field. */
  #guessCut(bytes: Uint8Array, to: number): number {
    const cut = this.#scanner.guessCut(bytes, 0, to);
    let from = cut - Math.min(TRIAL_BYTES, cut >> 1);
    for (let tries = this.#isCareful && !this.#pause ? TRIAL_STARTS : 0; tries > 0 && from > 0; tries--) {
      if ((from = this.#scanner.guessCut(bytes, 0, from - 1)) <= 0) break;
      const trial = this.#newScanner(this.#startAt({ offset: 0, line: 1, column: 1 }));
      const steps = [...feed(trial, bytes.subarray(from, cut), true)].flatMap((batch) => batch.steps);
      const { length, column } = trial.rest;
      if (steps.every(({ kind }) => kind === "run") && length < cut - from && column === 1) return cut - length;
    }
    return cut;
  }

  async #dispatch(chunk: PendingChunk): Promise<PendingChunk> {
    if (!this.#isSettled || !chunk.startsClean || !chunk.endsClean || (this.#pause > 0 && this.#pause--)) return chunk;
    const member = await this.#crew.pick();
    if (!member || (this.#crew.afterHelping && member.load > DEPTH)) return chunk;
    if (this.#task.recipe?.kind === "map") this.#keepers.add(member);
    // The worker gets a copy: this thread may yet have to scan the chunk itself.
    const bytes = chunk.buffer.content();
    const memory = this.#spareChunks.pop() ?? new ArrayBuffer(this.#chunkSize);
    const copy = new Uint8Array(memory, 0, bytes.length);
    const spare = this.#spareResults.pop();
    const { format, dialect } = this.#plan;
    copy.set(bytes);
    const start = { ...this.#startAt({ offset: chunk.offset, line: 1, column: 1 }), silent: true };
    const request = {
      job: this.#job,
      format: format.name,
      dialect,
      start,
      recipe: this.#task.recipe as Recipe,
      chunk: copy,
      spare,
    };
    const reply = member.ask<ScanReply>({ kind: "scan", ...request }, spare ? [memory, spare] : [memory]);
    return { ...chunk, guess: { layoutKey: this.#layoutKey, member, reply } };
  }

  async *#finish({ buffer, offset, guess, endsClean }: PendingChunk): AsyncGenerator<Sourced<Result>> {
    const line = this.#cleanLine;
    const holds = guess && line !== undefined && guess.layoutKey === this.#layoutKey;
    const reply = holds ? await guess.reply : undefined;
    if (guess) this.#count(!!holds);
    if (!reply || (this.#keepers.has(guess!.member) && !guess!.member.alive)) {
      this.#crew.stats[guess ? "rescanned" : "locally"]++;
      if (this.#isStale) this.#resumeAt({ offset, line: line!, column: 1 });
      return yield* this.#scanHere(buffer.content(), endsClean);
    }
    this.#crew.stats.accepted++;
    const lineShift = line! - 1;
    const { rest } = reply;
    const done = buffer.length - rest.length;
    yield* this.#flush();
    for (const result of reply.results) {
      shiftLines(result, lineShift);
      if (this.#task.recipe) yield Object.assign(result as Result, { member: guess!.member });
      else yield this.#task.run(result as CellBatch) as Sourced<Result>;
    }
    this.#spareChunks.push(reply.chunk.buffer as ArrayBuffer);
    this.#spareResults.push(reply.spare);
    this.#adopt(reply.layout);
    this.#isStale = true;
    this.#cleanLine = rest.line + lineShift;
    if (rest.length === 0 && rest.column === 1) return;
    this.#resumeAt({
      ...rest,
      line: rest.line + lineShift,
      offset: offset + sourceLength(this.#start.encoding, buffer.bytes, 0, done),
    });
    yield* this.#scanHere(buffer.bytes.subarray(done, buffer.length), endsClean);
  }

  *#scanHere(bytes: Uint8Array, endsClean: boolean): Generator<Sourced<Result>> {
    const scanner = this.#scanner;
    for (const batch of feed(scanner, bytes, endsClean)) yield this.#task.run(batch) as Sourced<Result>;
    const { length, line, column } = scanner.rest;
    this.#isSettled = scanner.settled;
    this.#cleanLine = length === 0 && column === 1 ? line : undefined;
    this.#adopt(scanner.carried);
  }

  #adopt(layout?: Layout): void {
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#layoutKey = JSON.stringify(layout) ?? "";
    }
  }

  /** Where guesses keep failing, the workers would only take time from this thread. */
  #count(holds: boolean): void {
    this.#misses = holds ? 0 : this.#misses + 1;
    this.#isCareful ||= !holds;
    if (this.#misses > 2 * DEPTH * this.#crew.size) this.#pause = Math.min(4 * this.#misses, 256);
  }
}
