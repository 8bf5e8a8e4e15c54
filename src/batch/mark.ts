import type { Encoding } from "../io/encoding.ts";
import type { Position } from "../io/input.ts";
import type { CellBatch, Layout } from "./cell_batch.ts";
import { Locator } from "./locator.ts";

/** A record boundary in a task's result, from which another process could go on. It is plain data. */
export interface Mark {
  /** How many of the result's steps lie before it. */
  steps: number;
  position: Position;
  layout: Layout;
  encoding: Encoding;
}

/** The end of a scanned batch, if a record ends it. `steps` is the count of the result's steps. */
export function markAfter(batch: CellBatch, steps: number): Mark | undefined {
  const last = batch.steps.at(-1);
  if (last?.kind !== "run" || last.from === last.to || !batch.recordEnds?.length) return undefined;
  return { steps, position: new Locator(batch).end(last.to - 1), layout: last.layout, encoding: batch.encoding };
}
