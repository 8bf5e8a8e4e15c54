import type { Fault, Run } from "../batch/cell_batch.ts";
import { TableError } from "../base/table_error.ts";
import { option, show, showAll } from "../base/wording.ts";
import { type Binder, type Binding, foldName } from "../schema/binder.ts";
import { isDatabase } from "../schema/types.ts";

/** Gets each bad record, which is then skipped. Throw in it to stop. */
export type ErrorHandler = (error: TableError) => void;

export function errorOf(fault: Fault, lineShift: number): TableError {
  const shifted = (line?: number) => line === undefined ? line : line + lineShift;
  const issues = fault.issues?.map((issue) => ({ ...issue, line: shifted(issue.line) }));
  return new TableError({ ...fault, line: shifted(fault.line), startLine: shifted(fault.startLine), issues });
}

/** Throws the fault, or hands it to `onError` if reading can go on. */
export function report(fault: Fault, lineShift: number, onError?: ErrorHandler): void {
  if (fault.fatal || !onError) throw errorOf(fault, lineShift);
  onError(errorOf(fault, lineShift));
}

export function severalTables(names: string[]): string {
  return `the input has several tables (${showAll(names)}); ${option("table")} chooses one`;
}

/** Keeps account of a file's tables. It runs on the calling thread, which alone sees them all. */
export class TableTracker {
  /** The tables that were met and are read, by key. */
  readonly tables: Map<string, Pick<Binding, "table" | "layout">> = new Map();
  readonly #binder: Binder;
  readonly #single: boolean;
  readonly #names = new Set<string>();

  /** With `single`, a second table that would be read is an error. */
  constructor(binder: Binder, single: boolean) {
    this.#binder = binder;
    this.#single = single;
  }

  /** Notes an announced layout. */
  meet({ layout, at, opens }: Run, lineShift: number): void {
    const { name } = layout;
    const binding = layout.width < 0 ? undefined : this.#binder.bind(layout);
    const refuse = (code: "duplicate-name" | "unknown-name", reason: string) => {
      const line = at!.line + lineShift;
      throw new TableError({ code, reason, ...at, line, startLine: line, table: name });
    };
    const key = binding?.table.key;
    if (opens && layout.types && (this.#names.has(name!) || this.tables.has(key!))) {
      refuse("duplicate-name", `the table ${show(name)} is repeated`);
    }
    const earlier = this.tables.get(key!)?.layout.name;
    if (earlier !== undefined && earlier !== name) {
      refuse("duplicate-name", `the tables ${showAll([earlier, name!])} both bind to ${show(key)}`);
    }
    if (name !== undefined) this.#names.add(name);
    if (!binding) return;
    // A copy, so that the binder can forget the rest once the table is over.
    this.tables.set(key!, { table: binding.table, layout: { ...layout } });
    if (this.#single && this.tables.size > 1) refuse("unknown-name", severalTables([...this.tables.keys()]));
  }

  /** Refuses a whole Tdb file that lacks a table. */
  checkComplete(): void {
    const fold = isDatabase(this.#binder.selection.schema) ? String : foldName;
    const met = new Set([...this.tables.values()].map(({ table }) => fold(table.name)));
    const table = this.#binder.required.find((name) => !met.has(fold(name)));
    if (table === undefined) return;
    const reason = `there is no table ${show(table)}; the tables are ${showAll([...this.#names])}`;
    throw new TableError({ code: "missing-table", reason, table });
  }
}
