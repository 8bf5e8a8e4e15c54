import { ByteBuffer } from "../base/byte_buffer.ts";
import { type ErrorDetails, TableError } from "../base/table_error.ts";
import { decode } from "../base/utf8.ts";
import { show } from "../base/wording.ts";
import { severalTables } from "../read/table_tracker.ts";
import { SingleByteOutput } from "../text/single_byte_output.ts";
import { type OutTable, type TableWriter, WriteProblem, type Writer } from "../formats/format.ts";

/** A writer's problem, with the names of its table and field. */
export function detailsOf({ code, reason, column, cause }: Omit<WriteProblem, "row">, table: OutTable): ErrorDetails {
  const field = table.fields[column]?.name;
  const about = field === undefined ? "" : `field ${show(field)}: `;
  return { code, reason: about + reason, field, table: table.name, ...cause !== undefined && { cause } };
}

/** A table's writer that refuses what the encoding lacks. */
export function tableWriterOf(writer: Writer, table: OutTable, encoding?: SingleByteOutput): TableWriter {
  return encoding?.guard(writer.table(table)) ?? writer.table(table);
}

/** One output file: its start and end, the order of its tables, and its encoding. */
export class Output {
  /** UTF-8 that is not taken yet. */
  readonly buffer: ByteBuffer = new ByteBuffer();
  readonly #writer: Writer;
  readonly #several: boolean;
  readonly #encoding?: SingleByteOutput;
  readonly #begun = new Map<string, TableWriter | undefined>();
  #current?: { key: string; writer: TableWriter };

  /** `several` allows more than one table. `continues` says that the file's start is written elsewhere. */
  constructor(writer: Writer, several: boolean, encoding?: string, continues: boolean = false) {
    this.#writer = writer;
    this.#several = several;
    this.#encoding = SingleByteOutput.of(encoding, !writer.lineless);
    if (!continues) this.buffer.appendText(writer.prologue ?? "");
  }

  has(key: string): boolean {
    return this.#begun.has(key);
  }

  /** Makes this the table whose rows follow. With `continues`, its header is written elsewhere. */
  enter(table: OutTable, continues: boolean = false): TableWriter {
    const { key } = table;
    const { grouped } = this.#writer;
    if (this.#current?.key === key) return this.#current.writer;
    if (this.has(key) ? grouped : this.#begun.size && !this.#several) {
      const reason = this.has(key)
        ? `the table ${show(table.name)} is closed already; a table's rows must follow each other`
        : severalTables([...this.#begun.keys(), key]);
      throw new TableError({ code: this.has(key) ? "duplicate-name" : "unknown-name", reason, table: table.name });
    }
    this.leave();
    const writer = this.#begun.get(key) ?? tableWriterOf(this.#writer, table, this.#encoding);
    try {
      if (!continues && !this.has(key)) writer.begin(this.buffer);
    } catch (problem) {
      throw problem instanceof WriteProblem ? new TableError(detailsOf(problem, table)) : problem;
    }
    this.#begun.set(key, grouped ? undefined : writer);
    this.#current = { key, writer };
    return writer;
  }

  leave(): void {
    this.#current?.writer.end(this.buffer);
    this.#current = undefined;
  }

  close(): void {
    this.leave();
    this.buffer.appendText(this.#writer.epilogue ?? "");
  }

  /** The bytes so far, valid until the next write. */
  drain(): Uint8Array {
    const bytes = this.encode(this.buffer.content());
    this.buffer.length = 0;
    return bytes;
  }

  /** The text so far, once it is known to fit the encoding. */
  drainText(): string {
    const text = decode(this.buffer.content());
    this.drain();
    return text;
  }

  /** Turns UTF-8 into the file's encoding, in place. */
  encode(bytes: Uint8Array): Uint8Array {
    return this.#encoding?.encode(bytes) ?? bytes;
  }
}
