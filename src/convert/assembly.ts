import { PIECE_BYTES } from "../base/limits.ts";
import { TableError } from "../base/table_error.ts";
import { show } from "../base/wording.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { formatOf } from "../formats/registry.ts";
import { strictNames } from "../formats/tdb/names.ts";
import type { NamedTable } from "../schema/types.ts";
import type { OutTable } from "../text/table_writer.ts";
import { OutputWriter } from "../write/output_writer.ts";
import type { FileWriter } from "../write/write_format.ts";
import type { Extras } from "./plan.ts";
import { type Shaping, targetOf } from "./target.ts";

/** Bytes of output, valid until the next are asked for; or with `separate`, the name of the table that they start. */
export type Delivery = Uint8Array | { table: string };

/** What another process needs in order to go on with an output. */
export interface AssemblyState {
  entered: string[];
  takenNames: string[];
  hasRows: boolean;
  committer?: unknown;
}

/** What the output has before this assembly's part of it. */
export interface AssemblyStart {
  /** Whether earlier parts of the file have rows. */
  hasRows: boolean;
  state?: AssemblyState;
}

/** Puts encoded rows in order, with what starts and ends each table. */
export class Assembly {
  readonly #shaping: Shaping;
  readonly #extras: Extras;
  readonly #note: (text: string) => void;
  readonly #format: FormatDefinition;
  readonly #writer: FileWriter;
  /** The keys of the tables that were entered. */
  readonly #entered: Set<string>;
  /** By key, the tables that may get more rows. */
  readonly #open = new Map<string, OutTable>();
  readonly #takenNames: Set<string>;
  readonly #earlier?: AssemblyState;
  #output?: OutputWriter;
  #hasRows: boolean;

  constructor(shaping: Shaping, extras: Extras, { hasRows, state }: AssemblyStart, note: (text: string) => void) {
    this.#shaping = shaping;
    this.#extras = extras;
    this.#note = note;
    this.#format = formatOf(shaping.to);
    this.#writer = this.#format.writing.writer({ ...shaping.write, schema: shaping.outSchema }, shaping.tagged, note);
    this.#earlier = state;
    this.#entered = new Set(state?.entered);
    this.#takenNames = new Set(state?.takenNames ?? extras.takenNames);
    this.#hasRows = state?.hasRows ?? (hasRows && !this.isSealed);
  }

  /** Whether outputs of this format cannot be joined, so that each part is a whole file. */
  get isSealed(): boolean {
    return !!this.#format.isSealed;
  }

  get hasTable(): boolean {
    return this.#entered.size > 0;
  }

  /** Whether the next encoded rows of the open table may go straight into the file. */
  get takesRowsAsTheyAre(): boolean {
    return this.#hasRows && !this.#writer.windowBytes && !!this.#output?.isPlain;
  }

  /** Whether it holds enough to be drained. */
  get isFull(): boolean {
    return (this.#output?.buffer.length ?? 0) >= PIECE_BYTES;
  }

  /** To be asked when all is drained. */
  state(): AssemblyState {
    return {
      entered: [...this.#entered],
      takenNames: [...this.#takenNames],
      hasRows: this.#hasRows,
      committer: structuredClone(this.#openOutput().state()),
    };
  }

  /** Makes this the table whose rows follow. With `continues`, an earlier part has started it. */
  *enter(read: NamedTable, continues: boolean = false): Generator<Delivery> {
    let table = this.#open.get(read.key);
    const isBegun = !!this.#shaping.existing || !!this.#earlier?.entered.includes(read.key);
    if (!table) {
      table = targetOf(read, this.#shaping, this.#writer, this.#note).table;
      if (!isBegun) table = this.#uniquelyNamed(table);
      if (!this.#shaping.tagged) this.#open.clear();
      this.#open.set(read.key, table);
      this.#entered.add(read.key);
      if (this.#extras.separate) yield* this.#nextFile(read.name);
    }
    this.#openOutput().enter(table, continues || isBegun);
  }

  leave(): void {
    this.#output?.leave();
  }

  *append(rows: Uint8Array): Generator<Delivery> {
    const output = this.#output!;
    if (rows.length === 0) return;
    this.#hasRows = true;
    if (rows.length < PIECE_BYTES / 4) return output.append(rows);
    yield* this.drain();
    yield output.pass(rows);
  }

  *drain(): Generator<Delivery> {
    if (this.#output?.buffer.length) yield this.#output.drain();
  }

  *end(): Generator<Delivery> {
    const { part, separate } = this.#extras;
    if (this.#format.writing.cells === "declared" && this.#entered.size === 0 && !part) {
      const reason = `the input has no columns, and a table in ${this.#format.name} needs one`;
      throw new TableError({ code: "missing-table", reason });
    }
    if (!separate) this.#openOutput();
    const goesOn = !!this.#shaping.existing || (part?.partial && !this.isSealed);
    if (!goesOn) this.#output?.close();
    yield* this.drain();
    for (const name of this.#takenNames) this.#extras.takenNames?.add(name);
  }

  #openOutput(): OutputWriter {
    if (this.#output) return this.#output;
    const { writing } = this.#format;
    const { tagged, existing } = this.#shaping;
    this.#output = new OutputWriter(writing, this.#writer, {
      several: tagged || (writing.tables === "sections" && !existing),
      continues: !!existing || !!this.#earlier || (!!this.#extras.part?.offset && !this.isSealed),
      hasRows: this.#hasRows,
      state: structuredClone(this.#earlier?.committer),
    });
    return this.#output;
  }

  *#nextFile(table: string): Generator<Delivery> {
    this.#output?.close();
    yield* this.drain();
    this.#output = undefined;
    this.#hasRows = false;
    yield { table };
  }

  /** Several inputs may go into one file of sections, and have tables of the same name. */
  #uniquelyNamed(table: OutTable): OutTable {
    if (this.#format.writing.tables !== "sections" || this.#extras.separate) return table;
    let { name } = table;
    for (let number = 2; this.#takenNames.has(name); number++) {
      name = `${strictNames([table.name], () => "data")[0].slice(0, 26)}_${number}`;
    }
    this.#takenNames.add(name);
    if (name !== table.name) {
      this.#note(`the output has a table ${show(table.name)} already, so this one is ${show(name)}`);
    }
    return { ...table, name };
  }
}
