import { addNote } from "../base/notes.ts";
import { show } from "../base/wording.ts";
import type { CellBatch, Run } from "../batch/cell_batch.ts";
import * as cellFlags from "../batch/cell_flags.ts";
import type { Scratch } from "../batch/scratch.ts";
import type { ColumnPlan } from "../schema/binding.ts";
import { AMBIGUOUS, type KeySlots, NO_SLOT } from "../schema/key_slots.ts";
import { ambiguousColumn, rivalColumns } from "../schema/other_names.ts";
import type { DecodeContext, Records } from "./read_format.ts";

const { PLACED } = cellFlags;

/** The cells of some records as a rectangle: the cell in row `r` and column `c` is `first + r * width + c`. */
export interface CellTable {
  starts: Int32Array;
  ends: Int32Array;
  flags: Uint8Array;
  first: number;
  width: number;
  length: number;
  /** The batch's record for each row, unless they simply follow each other from `firstRecord`. */
  records?: Int32Array;
  firstRecord: number;
  /** With keyed cells: where each cell stands in its record, or -1 if the record lacks it. */
  places?: Int32Array;
}

export function recordAt({ records, firstRecord }: CellTable, row: number): number {
  return records ? records[row] : firstRecord + row;
}

function emptyTable({ runs, length }: Records, width: number, scratch: Scratch): CellTable {
  const records = scratch.take(Int32Array, length);
  let row = 0;
  for (const { from, to } of runs) {
    for (let record = from; record < to; record++) records[row++] = record;
  }
  return {
    starts: scratch.take(Int32Array, length * width),
    ends: scratch.take(Int32Array, length * width),
    flags: scratch.take(Uint8Array, length * width),
    first: 0,
    width,
    length,
    records,
    firstRecord: 0,
    places: undefined,
  };
}

/** One run is a rectangle as it is. The cells of several are gathered, so that each column is decoded in one go. */
export function cellTableOf(records: Records, scratch: Scratch): CellTable {
  const { batch: { starts, ends, flags, firstCells }, runs, length } = records;
  const [{ layout: { width }, from }] = runs;
  if (runs.length === 1) {
    const first = firstCells[from];
    return { starts, ends, flags, first, width, length, records: undefined, firstRecord: from, places: undefined };
  }
  const table = emptyTable(records, width, scratch);
  let target = 0;
  for (const run of runs) {
    for (let cell = firstCells[run.from]; cell < firstCells[run.to]; cell++, target++) {
      table.starts[target] = starts[cell];
      table.ends[target] = ends[cell];
      table.flags[target] = flags[cell];
    }
  }
  return table;
}

/** Puts keyed cells in the columns of their slots. Where a record lacks a key, the cell is blank. */
export function keyedTableOf(records: Records, slots: KeySlots, { scratch, refuse }: DecodeContext): CellTable {
  const { starts, ends, flags, firstCells, keys, notes, lines } = records.batch;
  const names = records.runs[0].layout.names!;
  const slotOfKey = slots.slotsOf(names);
  const width = slots.names.length;
  const table = emptyTable(records, width, scratch);
  const places = scratch.take(Int32Array, table.length * width).fill(-1);
  table.places = places;
  table.starts.fill(0);
  table.ends.fill(0);
  table.flags.fill(PLACED);
  table.records!.forEach((record, row) => {
    for (let cell = firstCells[record]; cell < firstCells[record + 1]; cell++) {
      const slot = slotOfKey[keys![cell]];
      if (slot === NO_SLOT) continue;
      const index = cell - firstCells[record];
      const key = names[keys![cell]];
      if (slot === AMBIGUOUS) {
        refuse(record, { ...ambiguousColumn(key, slots.find!(key)), index });
        continue;
      }
      const target = row * width + slot;
      if (places[target] >= 0) {
        const name = slots.names[slot];
        const earlier = names[keys![firstCells[record] + places[target]]];
        if (slots.looseNames || slots.ownSlotOf(key) === undefined || slots.ownSlotOf(earlier) === undefined) {
          refuse(record, { ...rivalColumns(earlier, key, name), index });
        } else addNote(notes, `two keys stand for ${show(name)}, and one of them is left out`, lines[record]);
        if (key !== name) continue;
      }
      table.starts[target] = starts[cell];
      table.ends[target] = ends[cell];
      table.flags[target] = flags[cell];
      places[target] = index;
    }
  });
  return table;
}

/** Where the cell of a bound column's `source` stands in its record, or -1. */
export function cellIndexOf(
  batch: CellBatch,
  record: number,
  { layout }: Run,
  plan: ColumnPlan,
  source: number,
): number {
  const { keys, firstCells } = batch;
  if (!plan.slots || source < 0) return source;
  const slots = plan.slots.slotsOf(layout.names!);
  return keys!.subarray(firstCells[record], firstCells[record + 1]).findIndex((key) => slots[key] === source);
}
