import { Grid } from "../text/grid.ts";
import { LIMIT_RULES, limitsOf, pastLimit, PIECE_BYTES } from "../base/limits.ts";
import { checkOptions, OBJECT, type Rules, SIGNAL, SOME_STRINGS } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { show, showAll } from "../base/wording.ts";
import { OUT_ENCODING } from "../text/single_byte_output.ts";
import { type OutTable, type WriteFormat, WriteProblem, type Writer } from "../formats/format.ts";
import { detailsOf, Output } from "./output_writer.ts";
import { checkSchema } from "../schema/check_schema.ts";
import { isDatabase, type Schema, type TableSchema } from "../schema/types.ts";
import { cellSpeller } from "../text/cell_formatter.ts";
import { fieldsOfRows, foundTypeSpeller, ownTypeSpeller } from "./plain_values.ts";
import type { ReadState } from "../read/read_state.ts";
import { RowSpeller } from "./row_collector.ts";
import { isDefinedTable, isTagged, type Section } from "./sections.ts";
import { snapshot } from "./snapshot.ts";
import { SourceTables } from "./source_tables.ts";

/** The writing options of every format. */
export interface WriteOptions {
  /** The columns' names, in order. Other keys are left out. */
  columns?: readonly string[];
  /** UTF-8, the default, or a single-byte encoding. */
  encoding?: string;
  /** The most bytes of a stream that are held where all rows must be seen first. The default is 64 MiB. */
  maxBufferBytes?: number;
  /** Stops a stream. */
  signal?: AbortSignal;
}

export interface AnyWriteOptions extends WriteOptions {
  schema?: Schema;
  table?: string;
}

const WRITE_RULES: Rules = {
  schema: OBJECT,
  columns: SOME_STRINGS,
  encoding: OUT_ENCODING,
  maxBufferBytes: LIMIT_RULES.maxBufferBytes,
  signal: SIGNAL,
};

/** The columns of a stream without a schema come from about this many cells. */
const SAMPLE_CELLS = 1 << 14;

/** Turns rows of any shape into one format's bytes, synchronously. `stringify` and the streams all drive it. */
export class RowWriter {
  readonly output: Output;
  readonly options: AnyWriteOptions;
  /** Whether rows may be `{ table, row }`. */
  readonly takesTags: boolean;
  readonly #format: string;
  readonly #writer: Writer;
  /** Set where the rows come from a `Reader` and there is no schema. */
  readonly #source?: SourceTables;
  readonly #spellers = new Map<string, RowSpeller | undefined>();
  readonly #grid = new Grid();
  #section: Section = { rows: [] };
  #key?: string;
  #speller?: RowSpeller;
  /** Copies of the first rows of a stream, until its columns are settled. */
  #held: unknown[] = [];
  #heldCells = 0;
  /** The index in its section of the first row that is not written yet. */
  #written = 0;
  #tags?: boolean;

  constructor(format: WriteFormat, options: AnyWriteOptions = {}, more?: Rules, source?: ReadState) {
    checkOptions(options, { ...format.rules, ...more, ...WRITE_RULES }, format.name);
    // What `validate` gives need not have the reader's columns.
    if (source?.options.validate) source = undefined;
    const keepsLayout = format.name === "fixed" && source?.plan.format === "fixed";
    const schema = checkSchema(options.schema) ?? (keepsLayout ? source!.options.schema : undefined);
    const table = options.table ?? (keepsLayout ? source!.options.table : undefined);
    const several = table === undefined && (schema ? isDatabase(schema) : format.name === "tdb");
    this.options = { ...options, schema, table };
    this.takesTags = several || !!source?.tagged;
    if (source && !schema) this.#source = new SourceTables(source);
    this.#format = format.name;
    this.#writer = format.writer(options, several, () => {});
    this.output = new Output(this.#writer, several, options.encoding);
  }

  /** Whether a chunk of output is ready. */
  get full(): boolean {
    return this.output.buffer.length >= PIECE_BYTES;
  }

  open(section: Section): void {
    this.#finishTable();
    this.#section = section;
    this.#written = 0;
    this.#key = undefined;
    this.#tags = section.key === undefined && this.takesTags ? undefined : false;
    if (section.key === undefined) return;
    if (this.output.has(section.key)) {
      throw new TableError({
        code: "duplicate-name",
        reason: `the table ${show(section.key)} is repeated`,
        table: section.key,
      });
    }
    this.#enter(section.key);
  }

  add(row: unknown): void {
    try {
      if (this.#tags === undefined && isDefinedTable(row)) {
        throw new TypeError("whole tables must be given as an array");
      }
      if ((this.#tags ??= isTagged(row) || isDatabase(this.options.schema))) {
        if (!isTagged(row)) throw new WriteProblem("invalid-value", `expected { table, row }, found ${show(row)}`);
        if (row.table !== this.#key) {
          for (const key of this.#source?.emptyBefore(row.table) ?? []) this.#enter(key);
          this.#enter(row.table);
        }
        row = row.row;
      } else if (this.#key === undefined) this.#enter(this.#onlyKey(), row);
      if (!this.#speller) return this.#hold(row);
      this.#speller.add(row, this.#grid);
    } catch (problem) {
      if (!(problem instanceof WriteProblem)) throw problem;
      this.flush();
      throw this.#errorOf(problem, this.#grid.rows);
    }
    if (this.#grid.text.length + 4 * this.#grid.firstCells[this.#grid.rows] >= PIECE_BYTES) this.#writeGrid(false);
  }

  /** Writes what can be written. */
  flush(): void {
    if (this.#held.length) this.#settle();
    this.#writeGrid(false);
  }

  end(): void {
    const { schema, table, columns } = this.options;
    for (const key of this.#source?.emptyBefore() ?? []) this.#enter(key);
    const isKnown = schema ? !isDatabase(schema) || table : table ?? columns ?? this.#source?.firstKey;
    if (this.#key === undefined && isKnown && this.#spellers.size === 0) this.#enter(this.#onlyKey());
    if (isDatabase(schema) && this.#writer.grouped && table === undefined) {
      for (const { key } of schema.tables) if (key !== this.#key && !this.output.has(key)) this.#enter(key);
    }
    this.#finishTable();
    if (this.#format === "tdb" && this.#spellers.size === 0) {
      throw new TableError({
        code: "missing-table",
        reason: "there is no table to write; a `schema` gives an empty one",
      });
    }
    this.output.close();
  }

  #onlyKey(): string {
    const { table, schema } = this.options;
    return table ?? (schema as TableSchema | undefined)?.name ?? this.#source?.firstKey ?? "data";
  }

  #enter(key: string, firstRow?: unknown): void {
    this.#finishTable();
    this.#key = key;
    this.#speller = this.#spellers.get(key);
    if (this.#speller) return;
    const table = this.#definitionOf(key);
    const { rows } = this.#section;
    const { columns } = this.options;
    if (table) {
      const fields = (columns?.map((name) => fieldNamed(table, name)) ?? table.fields).map(this.#writer.spelling);
      this.#use(new RowSpeller({ ...table, key, name: table.name ?? key, fields }, fields.map(cellSpeller), false));
    } else if (this.#format === "csv" && Array.isArray(firstRow) && !columns) {
      this.#use(new RowSpeller({ key, name: key, fields: [] }, ownTypeSpeller(this.#writer.spelling), true));
    } else if (Array.isArray(rows) && !this.#tags) this.#useFound(rows);
  }

  #definitionOf(key: string): TableSchema | undefined {
    const { schema } = this.options;
    if (isDatabase(schema)) {
      const table = schema.tables.find((table) => table.key === key) ?? schema.tables.find(({ name }) => name === key);
      if (table) return table;
      throw new WriteProblem("unknown-name", `the table ${show(key)} is not in the schema`);
    }
    if (schema) return { ...schema, name: this.options.table ?? schema.name };
    const read = this.#source?.definitionOf(key);
    return read ? { ...read, name: this.options.table ?? read.name } : this.#section.table;
  }

  /** Takes the columns from rows. */
  #useFound(rows: readonly unknown[]): void {
    const key = this.#key!;
    const { columns } = this.options;
    const { spelling } = this.#writer;
    const fields = fieldsOfRows(rows, columns).map(spelling);
    const nameless = !columns && Array.isArray(rows[0]);
    const spell = this.#format === "tdb" ? fields.map(foundTypeSpeller) : ownTypeSpeller(spelling);
    this.#use(new RowSpeller({ key, name: key, fields, nameless }, spell, !columns));
  }

  #use(speller: RowSpeller): void {
    const broken = speller.table.fields.find(({ name }) => !name.isWellFormed());
    if (broken) {
      throw new TableError({ code: "encoding", reason: `the name ${show(broken.name)} has a lone surrogate` });
    }
    this.#spellers.set(this.#key!, this.#speller = speller);
  }

  #hold(row: unknown): void {
    this.#held.push(snapshot(row, this.options.columns));
    this.#heldCells += row instanceof Object ? Object.keys(row).length + 1 : 1;
    if (this.#heldCells >= SAMPLE_CELLS) this.#settle();
  }

  #settle(): void {
    const held = this.#held;
    const tags = this.#tags;
    this.#held = [];
    this.#heldCells = 0;
    this.#tags = false;
    this.#useFound(held);
    for (const row of held) this.add(row);
    this.#tags = tags;
  }

  #finishTable(): void {
    if (this.#key === undefined) return;
    if (!this.#speller) this.#settle();
    this.#writeGrid(true);
    // No row can follow, and a file may have a great many tables.
    if (this.#writer.grouped) this.#spellers.set(this.#key, undefined);
  }

  /** A table that is sized from its data waits for its `last` row. */
  #writeGrid(last: boolean): void {
    if (!this.#speller) return;
    const grid = this.#grid;
    let { table } = this.#speller;
    const measurer = this.#writer.measurer?.(table);
    if (measurer && !last) return this.#checkHeld();
    if (measurer && table.fields.length === 0 && grid.rows === 0) return;
    measurer?.add(grid, 0, grid.rows);
    try {
      this.output.enter(table = measurer?.result() ?? table).rows(grid, 0, grid.rows, this.output.buffer);
    } catch (problem) {
      if (problem instanceof TableError && grid.rows) throw new TableError({ ...problem, row: this.#written });
      throw problem instanceof WriteProblem ? this.#errorOf(problem, problem.row, table) : problem;
    }
    this.#written += grid.rows;
    grid.rows = grid.text.length = 0;
  }

  #checkHeld(): void {
    const limits = limitsOf(this.options);
    const { text, firstCells, rows } = this.#grid;
    if (Array.isArray(this.#section.rows) || text.length + firstCells[rows] <= limits.maxBufferBytes) return;
    const reason = pastLimit("without widths in a `schema` the stream is held, and it", "maxBufferBytes", limits);
    throw new TableError({ code: "limit", reason, row: rows });
  }

  #errorOf(problem: WriteProblem, row: number, table: OutTable | undefined = this.#speller?.table): TableError {
    return new TableError({ ...table ? detailsOf(problem, table) : problem, row: this.#written + row });
  }
}

function fieldNamed({ fields }: TableSchema, name: string): TableSchema["fields"][number] {
  const field = fields.find((field) => field.name === name) ?? fields.find(({ key }) => key === name);
  if (field) return field;
  throw new TypeError(`"columns" has ${show(name)}, but the fields are ${showAll(fields.map(({ name }) => name))}`);
}
