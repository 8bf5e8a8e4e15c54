import type { Outcome } from "../batch/cell_batch.ts";
import type { MapReply } from "./protocol.ts";

/** The steps of a chunk whose cells stay in the worker. */
export interface KeptChunk extends Outcome {
  kept: number;
}

/** Runs a module's default export on each item, up to the first that throws. */
export async function applyModule(url: string, items: Iterable<unknown>): Promise<MapReply> {
  const results: unknown[] = [];
  try {
    const { default: apply } = await import(/* webpackIgnore: true */ /* @vite-ignore */ url);
    if (typeof apply !== "function") throw new TypeError(`pool.map: the default export of ${url} must be a function`);
    for (const item of items) results.push(await apply(item));
    return { results };
  } catch (value) {
    return { results, thrown: { value } };
  }
}
