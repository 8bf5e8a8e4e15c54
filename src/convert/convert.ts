import { canReadTwice, checkSource, ChunkReader, type Source } from "../io/source.ts";
import { conversion } from "./conversion.ts";
import { checkConvertOptions, type ConvertOptions, type Job } from "./options.ts";

/**
 * Converts one format to another, from bytes to bytes. What the options leave unset is guessed: from the whole input
 * where it can be read twice, and else from its first 8 MiB.
 *
 * @example
 * ```ts
 * import { convert } from "@tabwire/tabwire";
 *
 * const stream = convert("id,zip\n1,00417\n", { from: "csv", to: "tdb" });
 * await new Response(stream).text(); // "[data id int zip str\n%\n1 <00417>\n]\n"
 * ```
 */
export function convert(source: Source, options: ConvertOptions): ReadableStream<Uint8Array> {
  checkSource(source);
  const job = checkConvertOptions(options);
  return streamOf([source], options.signal, (signal) => conversion({ source, job: withSignal(job, signal) }));
}

export function withSignal(job: Job, signal: AbortSignal): Job {
  return { ...job, guess: { ...job.guess, signal } };
}

/** The bytes that a conversion of these sources delivers. Cancelling the stream releases them. */
export function streamOf(
  sources: readonly Source[],
  signal: AbortSignal | undefined,
  start: (signal: AbortSignal) => AsyncGenerator<unknown>,
): ReadableStream<Uint8Array> {
  const cancellation = new AbortController();
  const deliveries = start(signal ? AbortSignal.any([signal, cancellation.signal]) : cancellation.signal);
  let started = false;
  return new ReadableStream({
    async pull(controller) {
      started = true;
      const { done, value } = await deliveries.next();
      if (cancellation.signal.aborted) return;
      if (done) controller.close();
      else controller.enqueue((value as Uint8Array).slice());
    },
    async cancel(reason) {
      cancellation.abort(reason);
      for (const source of started ? [] : sources) if (!canReadTwice(source)) new ChunkReader(source).close(reason);
      await deliveries.return(undefined);
    },
  }, { highWaterMark: 0 });
}
