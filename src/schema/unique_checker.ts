import { getOrAdd } from "../base/maps.ts";
import { counted, option, show, showAll } from "../base/wording.ts";
import type { CellBatch, Run } from "../batch/cell_batch.ts";
import { type ColumnBatch, isNull, storedAt, textAt } from "../batch/column_batch.ts";
import type { CellFault } from "../batch/locator.ts";
import { recordNumberAt } from "../batch/numbering.ts";
import { typeOf } from "../types/registry.ts";
import { type Binding, cellIndexOf, type ColumnPlan } from "./binding.ts";
import { KeySet, type Occurrence } from "./key_set.ts";
import { type Schema, tablesOf } from "./types.ts";
import { type FieldPath, uniqueFieldsOf } from "./unique_fields.ts";

/** Entries are found by 32-bit offsets, in a buffer that grows by doubling. */
const MOST_BYTES = 2 ** 30;

/** A text that two rows share only if their values in this field are equal. It is undefined for a null. */
function keyAt({ columns, text }: ColumnBatch, { field, indexes }: FieldPath, row: number): string | undefined {
  let column = columns[indexes[0]];
  for (let depth = 1; depth < indexes.length && !isNull(column, row); depth++) {
    column = column.children![indexes[depth]];
  }
  const stored = storedAt(column, row, text);
  if (stored === null) return undefined;
  const { logical, callsUser } = typeOf(field);
  if (callsUser) {
    // The user's objects cannot be compared, but their cells can.
    const { value } = stored as { value: unknown };
    if (value === null || value === undefined) return undefined;
    if (typeof value !== "object") return String(value);
    return column.spans ? textAt(column.spans, row, text) : JSON.stringify(value);
  }
  // A moment may be a number of milliseconds or a bigint of nanoseconds.
  const key = typeof stored === "bigint" && logical !== "int64" ? `${stored} ns` : String(stored);
  // 1.5 is 1.50.
  const hasFraction = (logical === "decimal128" || logical === "time64") && key.includes(".");
  return hasFraction ? key.replace(/\.?0*$/, "") : key;
}

function placeOf({ line, recordNumber }: Occurrence): string {
  if (!line) return recordNumber ? `in record ${recordNumber}` : "in an earlier record";
  return recordNumber && recordNumber !== line ? `on line ${line}, in record ${recordNumber}` : `on line ${line}`;
}

function duplicateFault(
  batch: CellBatch,
  record: number,
  run: Run,
  plan: ColumnPlan,
  paths: FieldPath[],
  first: Occurrence,
): CellFault {
  const leaves = paths.map(({ key }) => plan.leaves.find(({ field }) => field.key === key));
  const names = paths.map(({ key }, index) => leaves[index]?.field.name ?? key);
  const index = cellIndexOf(batch, record, run, plan, leaves[0]?.source ?? -1);
  const subject = names.length > 1
    ? `fields ${showAll(names)}: the values are`
    : `field ${show(names[0])}: the value is`;
  return { index, code: "duplicate-key", reason: `${subject} the same as ${placeOf(first)}`, field: names[0] };
}

/** Refuses the records that repeat an earlier one's key. It must see all records of a read, in order. */
export class UniqueChecker {
  readonly #limit: number;
  /** By a table's key: its sets of unique fields, each with the keys met so far. */
  readonly #tables = new Map<string, { paths: FieldPath[]; keys: KeySet }[]>();
  #size = 0;

  constructor(schema: Schema, limit: number) {
    // A wrong key is then told before anything is read.
    tablesOf(schema).forEach(uniqueFieldsOf);
    this.#limit = Math.min(limit, MOST_BYTES);
  }

  /** A key with a null in it is not compared. That covers the cells that could not be read, which are null too. */
  check(
    { table, plan }: Binding,
    batch: CellBatch,
    runs: Run[],
    refuse: (record: number, fault: CellFault) => void,
  ): void {
    const start = () => uniqueFieldsOf(table).map((paths) => ({ paths, keys: new KeySet() }));
    const sets = getOrAdd(this.#tables, table.key, start);
    for (const run of runs) {
      for (let record = run.from; record < run.to; record++) {
        const line = batch.encoding.isRaw ? 0 : batch.lines[record];
        const recordNumber = recordNumberAt(batch.numbering, batch.lines[record], record) ?? 0;
        for (const { paths, keys } of sets) {
          const parts = paths.map((path) => keyAt(run.values!, path, run.row + record - run.from));
          if (parts.includes(undefined)) continue;
          const key = parts.length > 1 ? JSON.stringify(parts) : parts[0]!.toWellFormed();
          this.#size -= keys.size;
          const first = keys.add(key, line, recordNumber);
          this.#size += keys.size;
          if (first) refuse(record, duplicateFault(batch, record, run, plan, paths, first));
        }
        if (this.#size > this.#limit) return refuse(record, this.#pastLimit());
      }
    }
  }

  #pastLimit(): CellFault {
    const help = this.#limit < MOST_BYTES
      ? `${option("maxBufferBytes")} raises the limit`
      : "no higher one is possible";
    const reason = `the keys for "unique" are past their limit of ${counted(this.#limit, "byte")}; ${help}`;
    return { index: -1, code: "limit", reason };
  }
}
