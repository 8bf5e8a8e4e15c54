import { PIECE_BYTES } from "../base/limits.ts";
import type { Chunk } from "../io/source.ts";
import type { ReadState } from "./read_state.ts";
import { RowReader } from "./reader.ts";

/** A pair of streams for `pipeThrough`. */
export interface StreamPair<In, Out> {
  /** What comes out. */
  readonly readable: ReadableStream<Out>;
  /** What goes in. */
  readonly writable: WritableStream<In>;
}

/** A `TransformStream` in name only, since Bun's `pipeline` takes no other pair. Its own two ends are not used. */
export class PairStream<In, Out> extends TransformStream<In, Out> {
  constructor({ readable, writable }: StreamPair<In, Out>) {
    super();
    Object.defineProperties(this, {
      readable: { value: readable, enumerable: true },
      writable: { value: writable, enumerable: true },
    });
  }
}

/** Chunks in, rows out. It is no `TransformStream`, which would drop the rows queued before an error. */
export function parsePair<Row>(reading: ReadState): StreamPair<Chunk, Row> {
  let inlet!: ReadableStreamDefaultController<Chunk>;
  let control!: WritableStreamDefaultController;
  let wake = () => {};
  let open = true;
  const chunks = new ReadableStream<Chunk>({
    start: (controller) => void (inlet = controller),
    pull: () => wake(),
    cancel(reason) {
      open = false;
      control.error(reason ?? new DOMException("the rows are no longer read", "AbortError"));
      wake();
    },
  }, { highWaterMark: PIECE_BYTES, size: (chunk) => chunk?.length || 1 });
  const writable = new WritableStream<Chunk>({
    start(controller) {
      // An abort waits for the write in progress, so that must not wait for a reader.
      (control = controller).signal?.addEventListener("abort", () => wake());
    },
    write(chunk) {
      if (!open) return;
      // Copied, since the writer may reuse its buffer once the write is done.
      const given = (chunk as unknown) instanceof ArrayBuffer ? new Uint8Array(chunk as never) : chunk;
      inlet.enqueue(given instanceof Uint8Array ? new Uint8Array(given) : given);
      if (inlet.desiredSize! <= 0) return new Promise<void>((resolve) => wake = resolve);
    },
    close: () => open ? inlet.close() : undefined,
    abort: (reason) => void (failure = { reason }, open && inlet.close()),
  });
  // The source's error comes after the chunks before it, which erroring `chunks` would drop.
  let failure: { reason: unknown } | undefined;
  const tap = chunks.getReader();
  const next = async () => {
    const step = await tap.read();
    if (step.done && failure) throw failure.reason;
    return step as IteratorResult<Chunk>;
  };
  const stop = (reason: unknown) => tap.cancel(reason).then(() => ({ done: true as const, value: undefined }));
  const reader = new RowReader<Row>(reading, { [Symbol.asyncIterator]: () => ({ next, return: stop }) });
  const batches = reader.batches()[Symbol.asyncIterator]();
  let cancelled = false;
  const readable = new ReadableStream<Row>({
    async pull(controller) {
      const { done, value } = await batches.next();
      if (cancelled) return;
      if (done) controller.close();
      else for (const row of value) controller.enqueue(row);
    },
    cancel: (reason) => (cancelled = true, reader.cancel(reason)),
  }, { highWaterMark: 0 });
  return { readable, writable };
}
