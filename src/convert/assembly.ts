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

/** Puts the encoded rows of one input in order, with what starts and ends each table. */
export class Assembly {
  readonly #shaping: Shaping;
  readonly #extras: Extras;
  readonly #note: (text: string) => void;
  readonly #format: FormatDefinition;
  readonly #writer: FileWriter;
  /** The keys of the tables that were entered. */
  readonly #entered = new Set<string>();
  /** By key, the tables that may get more rows. */
  readonly #open = new Map<string, OutTable>();
  #output?: OutputWriter;
  readonly #hasRows: boolean;

  /** `hasRows` says that earlier parts of the file have rows. */
  constructor(shaping: Shaping, extras: Extras, hasRows: boolean, note: (text: string) => void) {
    this.#shaping = shaping;
    this.#extras = extras;
    this.#note = note;
    this.#hasRows = hasRows;
    this.#format = formatOf(shaping.to);
    this.#writer = this.#format.writing.writer(shaping.write, shaping.tagged, note);
  }

  /** Makes this the table whose rows follow. With `continues`, an earlier part has started it. */
  *enter(read: NamedTable, continues: boolean = false): Generator<Delivery> {
    let table = this.#open.get(read.key);
    if (!table) {
      table = this.#uniquelyNamed(targetOf(read, this.#shaping, this.#writer, this.#note).table);
      if (!this.#shaping.tagged) this.#open.clear();
      this.#open.set(read.key, table);
      this.#entered.add(read.key);
      if (this.#extras.separate) yield* this.#nextFile(read.name);
    }
    this.#openOutput().enter(table, continues);
  }

  leave(): void {
    this.#output?.leave();
  }

  *append(rows: Uint8Array): Generator<Delivery> {
    const output = this.#output!;
    if (rows.length === 0) return;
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
    if (!part?.partial) this.#output?.close();
    yield* this.drain();
  }

  #openOutput(): OutputWriter {
    const { writing } = this.#format;
    const several = this.#shaping.tagged || writing.tables === "sections";
    const continues = !!this.#extras.part?.offset;
    this.#output ??= new OutputWriter(writing, this.#writer, { several, continues, hasRows: this.#hasRows });
    return this.#output;
  }

  *#nextFile(table: string): Generator<Delivery> {
    this.#output?.close();
    yield* this.drain();
    this.#output = undefined;
    yield { table };
  }

  /** Several inputs may go into one file of sections, and have tables of the same name. */
  #uniquelyNamed(table: OutTable): OutTable {
    const { takenNames, separate } = this.#extras;
    if (this.#format.writing.tables !== "sections" || separate) return table;
    let { name } = table;
    for (let number = 2; takenNames!.has(name); number++) {
      name = `${strictNames([table.name], () => "data")[0].slice(0, 26)}_${number}`;
    }
    takenNames!.add(name);
    if (name !== table.name) {
      this.#note(`the output has a table ${show(table.name)} already, so this one is ${show(name)}`);
    }
    return { ...table, name };
  }
}
