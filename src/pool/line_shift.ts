// A worker counts lines from the start of its chunk. Its results get their true lines here, before anyone sees them.

import type { CellBatch, Outcome } from "../batch/cell_batch.ts";
import type { Survey } from "../infer/type_sampler.ts";
import type { Position } from "../io/input.ts";

function shiftLine(place: { line?: number } | undefined, shift: number): void {
  if (place?.line !== undefined) place.line += shift;
}

function shiftSurvey({ tables }: Survey, shift: number): void {
  for (const table of tables.values()) {
    table.firstLine += shift;
    table.lastLine += shift;
    for (const { shapes } of table.columns.values()) for (const sample of shapes.values()) shiftLine(sample, shift);
  }
}

export function shiftLines(result: Outcome | CellBatch | Survey, shift: number): void {
  for (const note of result.notes) shiftLine(note, shift);
  // The record types of one schema are all announced at one position.
  const positions = new Set<Position | undefined>();
  for (const step of result.steps) {
    if (step.kind === "run") {
      positions.add(step.at);
      continue;
    }
    shiftLine(step, shift);
    if (step.startLine !== undefined) step.startLine += shift;
    for (const issue of step.issues ?? []) shiftLine(issue, shift);
  }
  for (const position of positions) shiftLine(position, shift);
  shiftLine(result.mark?.position, shift);
  if ("tables" in result) shiftSurvey(result, shift);
  if ("lines" in result) {
    const { lines } = result;
    for (let record = 0; record < lines.length; record++) lines[record] += shift;
  }
}
