import { streamIterator } from "../io/source.ts";
import type { StreamPair } from "../read/parse_stream.ts";
import { RowReader } from "../read/reader.ts";
import type { RowWriter } from "./row_writer.ts";
import { isTagged, type Section } from "./sections.ts";
import { snapshot } from "./snapshot.ts";

export function stringifySections(encoder: RowWriter, sections: Section[]): string {
  const { schema, columns } = encoder.options;
  const copyOf = (row: unknown) =>
    encoder.takesTags && isTagged(row) ? { table: row.table, row: snapshot(row.row, columns) } : snapshot(row, columns);
  let text = "";
  for (const section of sections) {
    if (!(Symbol.iterator in section.rows)) throw new TypeError("stringify cannot wait for rows; use write");
    // Without a schema the columns come from all the rows, so these are gathered first.
    const isReady = Array.isArray(section.rows) || schema;
    const rows = isReady ? section.rows : Array.from(section.rows, copyOf);
    encoder.open({ ...section, rows: Array.isArray(rows) ? rows : [] });
    for (const row of rows) {
      encoder.add(row);
      if (encoder.full) text += encoder.output.drainText();
    }
  }
  encoder.end();
  return text + encoder.output.drainText();
}

/**
 * The readable side of a writer. It hands out a chunk when one is full, and on a zero-delay timer when rows stop
 * coming; a microtask would give a chunk for each row. An error comes after the rows before it.
 */
class Outlet {
  readonly readable: ReadableStream<Uint8Array>;
  /** Set while the next row must wait for the reader. */
  paused?: Promise<void>;
  readonly #encoder: RowWriter;
  readonly #onStop: (reason: unknown) => void;
  readonly #abort = () => this.fail(this.#encoder.options.signal!.reason);
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #wanted = false;
  #timer?: ReturnType<typeof setTimeout>;
  #overdue = false;
  #outcome?: { error: unknown } | "done" | "cancelled";
  #resume?: () => void;

  /** `onStop` is told when no more rows are wanted. `onDemand` is told of each pull. */
  constructor(encoder: RowWriter, onStop: (reason: unknown) => void, onDemand?: () => void) {
    this.#encoder = encoder;
    this.#onStop = onStop;
    this.readable = new ReadableStream({
      start: (controller) => void (this.#controller = controller),
      pull: () => {
        this.#wanted = true;
        this.#deliver();
        if (!this.#outcome) onDemand?.();
      },
      cancel: (reason) => {
        if (!this.#outcome) onStop(reason);
        this.#stop("cancelled");
      },
    }, { highWaterMark: 0 });
    const { signal } = encoder.options;
    if (signal?.aborted) queueMicrotask(this.#abort);
    else signal?.addEventListener("abort", this.#abort);
  }

  get stopped(): boolean {
    return this.#outcome !== undefined;
  }

  /** Takes rows from `next` on until a chunk is full, and returns the index of the first that it left. */
  add(rows: readonly unknown[], next: number): number {
    const encoder = this.#encoder;
    if (this.#outcome) return next;
    do encoder.add(rows[next++]); while (next < rows.length && !encoder.full);
    this.#timer ??= setTimeout(() => this.#flush(), 0);
    if (!encoder.full) return next;
    this.paused = new Promise<void>((resolve) => this.#resume = () => resolve(this.paused = undefined));
    if (this.#wanted) this.#enqueue();
    return next;
  }

  end(): void {
    if (this.#outcome) return;
    this.#encoder.end();
    this.#stop("done");
  }

  fail(error: unknown): void {
    if (this.#outcome) return;
    try {
      this.#encoder.flush();
    } catch {
      // What could be written is; the first error is the one to report.
    }
    this.#stop({ error });
    this.#onStop(error);
  }

  #flush(): void {
    this.#timer = undefined;
    this.#overdue = true;
    try {
      this.#encoder.flush();
      this.#deliver();
    } catch (error) {
      this.fail(error);
    }
  }

  #stop(outcome: { error: unknown } | "done" | "cancelled"): void {
    clearTimeout(this.#timer);
    this.#encoder.options.signal?.removeEventListener("abort", this.#abort);
    this.#outcome = outcome;
    this.#deliver();
    this.#resume?.();
  }

  #deliver(): void {
    const outcome = this.#outcome;
    if (!this.#wanted || outcome === "cancelled") return;
    const isDue = outcome || this.#overdue || this.#encoder.full;
    if (isDue && this.#encoder.output.buffer.length) this.#enqueue();
    else if (outcome === "done") this.#controller.close();
    else if (outcome) this.#controller.error(outcome.error);
    this.#resume?.();
  }

  #enqueue(): void {
    this.#wanted = this.#overdue = false;
    try {
      this.#controller.enqueue(this.#encoder.output.drain().slice());
    } catch (error) {
      this.#controller.error(error);
      this.#onStop(error);
      this.#stop("cancelled");
    }
  }
}

export function writeSections(encoder: RowWriter, sections: Section[]): ReadableStream<Uint8Array> {
  let current: { return?(reason?: unknown): unknown } | undefined;
  let started = false;
  const iteratorOf = ({ rows }: Section) =>
    rows instanceof RowReader
      ? rows.batches()[Symbol.asyncIterator]()
      : Array.isArray(rows)
      ? [rows].values()
      : "getReader" in rows
      ? streamIterator(rows as ReadableStream<unknown>)
      : Symbol.asyncIterator in rows
      ? rows[Symbol.asyncIterator]()
      : rows[Symbol.iterator]();
  const release = async (reason: unknown) =>
    await (current ?? (sections[0] && iteratorOf(sections[0])))?.return?.(reason);
  const pump = async () => {
    for (const section of sections) {
      const iterator = current = iteratorOf(section);
      const isBatched = section.rows instanceof RowReader || Array.isArray(section.rows);
      encoder.open(section);
      while (!outlet.stopped) {
        let step = iterator.next();
        if ("then" in step) step = await step;
        if (step.done) break;
        const rows = isBatched ? step.value as unknown[] : [step.value];
        for (let next = 0; next < rows.length && !outlet.stopped;) {
          next = outlet.add(rows, next);
          if (outlet.paused) await outlet.paused;
        }
      }
      if (outlet.stopped) return;
    }
    outlet.end();
  };
  const outlet = new Outlet(encoder, (reason) => void release(reason).catch(() => {}), () => {
    if (started) return;
    started = true;
    pump().catch((error) => outlet.fail(error));
  });
  return outlet.readable;
}

/** Rows in, bytes out. */
export function stringifyPair<Row>(encoder: RowWriter): StreamPair<Row, Uint8Array> {
  let control!: WritableStreamDefaultController;
  const outlet = new Outlet(encoder, (reason) => control.error(reason));
  const reporting = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      outlet.fail(error);
      throw error;
    }
  };
  encoder.open({ rows: new Set() });
  const writable = new WritableStream<Row>({
    start(controller) {
      // An abort waits for the write in progress, so that must not wait for a reader.
      (control = controller).signal?.addEventListener(
        "abort",
        () => queueMicrotask(() => outlet.fail(controller.signal.reason)),
      );
    },
    write: (row) => reporting(() => (outlet.add([row], 0), outlet.paused)),
    close: () => reporting(() => outlet.end()),
    abort: (reason) => outlet.fail(reason),
  });
  return { readable: outlet.readable, writable };
}
