import type { TableSchema } from "../schema/types.ts";
import { unspelled } from "../types/field.ts";
import type { ReadState } from "../read/read_state.ts";

/** What a writer learns from the `Reader` that it is given: the tables' columns, types and order. */
export class SourceTables {
  readonly #reading: ReadState;
  #unwritten?: Iterator<string>;

  constructor(reading: ReadState) {
    this.#reading = reading;
  }

  get firstKey(): string | undefined {
    return this.#reading.tableTracker.tables.keys().next().value;
  }

  /** Undefined where the rows are arrays. */
  definitionOf(key: string): TableSchema | undefined {
    const read = this.#reading.tableTracker.tables.get(this.#reading.tagged ? key : this.firstKey!);
    if (!read || this.#reading.isBare(read)) return undefined;
    return { name: read.table.name, fields: read.table.fields.map(unspelled) };
  }

  /** The Tdb tables that lie between the one last asked for and `key`, or the end. None of them had a row. */
  *emptyBefore(key?: string): Generator<string> {
    const { tableTracker, plan, tagged } = this.#reading;
    if (!tagged || plan.format !== "tdb") return;
    // A Map's iterator also gets to the keys that are added after it is made.
    const keys = this.#unwritten ??= tableTracker.tables.keys();
    for (let next; !(next = keys.next()).done && next.value !== key;) yield next.value;
  }
}
