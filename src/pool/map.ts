import type { CellBatch, Outcome } from "../batch/cell_batch.ts";
import type { Source } from "../io/source.ts";
import type { ReadState } from "../read/read_state.ts";
import { RowBuilder } from "../read/row_builder.ts";
import { Scan, type Task } from "../read/scan.ts";
import { applyModule, type KeptChunk } from "./mapping.ts";
import type { MapRecipe, MapReply, MapRequest } from "./protocol.ts";
import type { Sourced } from "./shared_scan.ts";
import type { WorkerSet } from "./worker_set.ts";

/** A batch that was scanned on this thread, with the columns of each of its steps. */
interface LocalColumns extends Outcome {
  columns: unknown[];
}

function taskOf(reading: ReadState): Task<LocalColumns | KeptChunk> {
  const recipe: MapRecipe = { kind: "map", decode: reading.decoder.recipe! };
  return {
    recipe,
    run(scanned: CellBatch) {
      const batch = reading.decoder.run(scanned);
      const { steps, notes } = batch;
      const builder = new RowBuilder(batch);
      const columns = steps.map((step) =>
        step.kind === "run" && !step.at ? builder.columns(step, reading.bindingOf(step)) : undefined
      );
      return { steps, notes, columns };
    },
  };
}

/** Runs a module on each batch of columns, in the workers if there are any, and yields the results in order. */
export async function* mapColumns(
  source: Source,
  reading: ReadState,
  module: string,
  workers: WorkerSet,
): AsyncGenerator<unknown> {
  const scan = new Scan<Sourced<LocalColumns | KeptChunk>>(source, reading.plan, taskOf(reading));
  const outcomes = scan[Symbol.asyncIterator]();
  const replies: Promise<MapReply | undefined>[] = [];
  let next: ReturnType<typeof outcomes.next> | undefined;
  let failure: { error: unknown } | undefined;
  let ended = false;
  /** Reports an outcome's faults, and has the module run on the steps before any that ends the reading. */
  const start = async (outcome: Sourced<LocalColumns | KeptChunk>) => {
    let steps = 0;
    try {
      for (; steps < outcome.steps.length; steps++) reading.pass(outcome.steps[steps]);
    } finally {
      const input: MapRequest["input"] = "kept" in outcome
        ? { kept: outcome.kept, steps }
        : { columns: outcome.columns.slice(0, steps).filter(Boolean) };
      if (!("columns" in input) || input.columns.length) {
        const assistant = outcome.assistant ?? await workers.pick();
        replies.push(
          assistant?.ask<MapReply>({ kind: "map", module, input }) ??
            applyModule(module, (input as { columns: unknown[] }).columns),
        );
      }
    }
  };
  try {
    while (!ended || replies.length) {
      if (!ended && replies.length <= 2 * workers.size) {
        try {
          const step = await Promise.race([
            next ??= outcomes.next(),
            ...replies.slice(0, 1).map((reply) => reply.then(() => null)),
          ]);
          if (step) {
            next = undefined;
            ended = !!step.done;
            if (step.done) reading.finish();
            else await start(step.value);
            continue;
          }
        } catch (error) {
          failure = { error };
          ended = true;
          continue;
        }
      }
      const reply = await replies.shift();
      reading.plan.signal?.throwIfAborted();
      if (!reply) {
        throw new Error(
          workers.closed ? "pool.map: the pool was closed" : "pool.map: a worker ended while it ran the module",
        );
      }
      yield* reply.results;
      if (reply.thrown) throw reply.thrown.value;
    }
    if (failure) throw failure.error;
  } finally {
    next?.catch(() => {});
    await scan.close();
  }
}
