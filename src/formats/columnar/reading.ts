// A columnar file reaches the reader layer as batches whose records have no cells. The values travel beside them, in
// the file's own types, and the table decoder casts them to those of the schema.

import { type Limits, pastLimit } from "../../base/limits.ts";
import { addNote } from "../../base/notes.ts";
import { SOME_STRINGS } from "../../base/options.ts";
import { TableError } from "../../base/table_error.ts";
import { show } from "../../base/wording.ts";
import { allocateIndex, type CellBatch, keysOf, type Layout, type Run, runOf } from "../../batch/cell_batch.ts";
import { type Column, storedAt } from "../../batch/column_batch.ts";
import { NumberedLocator } from "../../batch/numbered_locator.ts";
import { textBlockOf } from "../../batch/text_block.ts";
import { UTF_8 } from "../../io/encoding.ts";
import type { Source } from "../../io/source.ts";
import { cellFaultOf } from "../../read/cell_decoder.ts";
import type { ReadFormat, TableDecoder } from "../../read/read_format.ts";
import type { ScanPlan } from "../../read/scan.ts";
import type { Binding } from "../../schema/binding.ts";
import { useAllTypes } from "../../types/all_types.ts";
import { buildColumn } from "../../types/build_column.ts";
import { type Cast, castOf } from "../../types/cast.ts";
import type { FieldSpec } from "../../types/field.ts";
import { codecOf, typeOf } from "../../types/registry.ts";
import { Problem, same } from "../../types/value_type.ts";
import { type ColumnarFile, decoding, namedField, type RowGroup } from "./columnar_file.ts";
import { UnsupportedType } from "./scalars.ts";
import { type ColumnarDialect, dialectOf, neededBy, selectedColumns, unsupportedColumn } from "./selection.ts";
import { COLUMNAR } from "./traits.ts";

/** A batch ends at about this size: a value counts for its length, or for `VALUE_SIZE`. */
const BATCH_SIZE = 1 << 18;
const VALUE_SIZE = 8;
const NO_TEXT = textBlockOf();

/** Reads a file's schema, and gives the file to `work`. It releases the source when that is done. */
export type FileOpener = <Item>(
  source: Source,
  options: { limits: Limits; signal?: AbortSignal },
  work: (file: ColumnarFile) => AsyncIterable<Item> | Iterable<Item>,
) => AsyncIterable<Item>;

/** One column of a batch. Where a value has a problem, its row is null. */
interface Decoded {
  field: FieldSpec;
  column: Column;
  problems: Map<number, Problem>;
}

interface ValueBatch extends CellBatch {
  /** By the index of the column in the layout. Those that no field can take are left out. */
  decoded: Decoded[];
  recordText(record: number): string;
}

/** A selected column. It has a field only if it is read. */
interface Chosen {
  index: number;
  name: string;
  field?: FieldSpec;
}

export function chosenColumns({ columns }: ColumnarFile, dialect: ColumnarDialect, limits: Limits): Chosen[] {
  useAllTypes();
  if (columns.length === 0) throw new TableError({ code: "missing-column", reason: "the input has no columns" });
  if (columns.length > limits.maxColumns) {
    throw new TableError({ code: "limit", reason: pastLimit("the table", "maxColumns", limits) });
  }
  const names = keysOf({ names: columns.map(({ name }) => name), width: columns.length });
  const isNeeded = neededBy(dialect);
  return selectedColumns(names, dialect).map((index) => {
    const name = names[index];
    try {
      return { index, name, field: isNeeded(name) ? namedField(name, columns[index].field()) : undefined };
    } catch (error) {
      throw error instanceof UnsupportedType ? unsupportedColumn(name, error.message) : error;
    }
  });
}

/** Reads at most `most` rows. */
function readRows({ readers }: RowGroup, fields: FieldSpec[], most: number): { length: number; columns: Decoded[] } {
  const lists = fields.map((): unknown[] => []);
  const problems = fields.map(() => new Map<number, Problem>());
  let length = 0;
  for (let size = 0; length < most && size < BATCH_SIZE; length++) {
    for (let index = 0; index < readers.length; index++) {
      const value = readers[index]();
      if (value instanceof Problem) problems[index].set(length, value);
      lists[index].push(value instanceof Problem ? null : value);
      size += (value as { length?: number } | null)?.length ?? 0;
    }
    size += VALUE_SIZE * (readers.length + 1);
  }
  const columns = fields.map((field, index) => ({
    field,
    column: buildColumn(field, lists[index]),
    problems: problems[index],
  }));
  return { length, columns };
}

/** A record as a line of JSON, in which a value that could not be read is null. */
function jsonOf(decoded: Decoded[], record: number): string {
  const columns = decoded.filter(Boolean);
  const row = namedField("", { type: "group", fields: columns.map(({ field }) => ({ ...field, nullable: true })) });
  const text = codecOf(row).format(columns.map(({ column }) => storedAt(column, record, NO_TEXT)));
  return text instanceof Problem ? "" : text;
}

function batchOf(run: Run, rowsBefore: number, decoded: Decoded[]): ValueBatch {
  return {
    ...allocateIndex(0, run.to + 1),
    ...textBlockOf(),
    steps: [run],
    notes: [],
    count: run.to,
    offset: 0,
    encoding: UTF_8,
    breaks: "lf",
    numbering: { byLine: false, base: rowsBefore + 1, exceptions: [] },
    decoded,
    recordText: (record) => jsonOf(decoded, record),
  };
}

async function* batchesOf(title: string, file: ColumnarFile, plan: ScanPlan): AsyncGenerator<CellBatch> {
  const chosen = chosenColumns(file, plan.dialect, plan.limits);
  const read = chosen.filter(({ field }) => field);
  const fields = read.map(({ field }) => field!);
  const layout: Layout = { names: chosen.map(({ name }) => name), width: chosen.length, fields };
  yield batchOf(runOf(layout, 0, 0, { offset: 0, line: 0, column: 0 }, true), 0, []);
  let rowsBefore = 0;
  for await (const group of file.groups(read.map(({ index }) => index))) {
    for (let left = group.length; left > 0;) {
      plan.signal?.throwIfAborted();
      const { length, columns } = decoding(title, () => readRows(group, fields, left));
      const decoded = chosen.map(({ field }) => field && columns.shift()) as Decoded[];
      left -= length;
      if (left === 0) decoding(title, () => group.finish?.());
      yield batchOf(runOf(layout, 0, length), rowsBefore, decoded);
      rowsBefore += length;
    }
  }
}

/** Both integer types have one stored form, so that a wider one needs no cast. */
function castBetween(from: FieldSpec, to: FieldSpec): Cast {
  const isWidened = typeOf(from).logical === "int64" && codecOf(to).array === "bigint64";
  return castOf(isWidened ? { ...from, type: to.type } : from, to);
}

function trimmed(field: FieldSpec, column: Column): Column {
  if (!typeOf(field).isText) return column;
  return buildColumn(field, column.objects!.map((text) => (text as string | null)?.trim() ?? null));
}

function tableDecoder({ plan: { leaves } }: Binding): TableDecoder {
  const casts: Cast[] = [];
  return ({ batch, length }, { refuse }) => {
    const values = { length, text: batch, columns: [] as Column[] };
    values.columns = leaves.map(({ field, source, trims, makeDefault }, index) => {
      if (source < 0) return buildColumn(field, Array.from({ length }, makeDefault));
      const { field: own, column, problems } = (batch as ValueBatch).decoded[source];
      for (const [row, problem] of problems) refuse(row, cellFaultOf(field.name, source, problem));
      casts[index] ??= castBetween(own, field);
      return casts[index](trims ? trimmed(own, column) : column, values, {
        refuse(row, problem) {
          if (!problems.has(row)) refuse(row, cellFaultOf(field.name, source, problem));
        },
        warn: (_row, loss) => addNote(batch.notes, `a value of ${show(field.name)} ${loss}`),
      });
    });
    return values;
  };
}

/** The reading side of a format that is stored by column. `title` is its name in a sentence. */
export function columnarReading(name: string, title: string, open: FileOpener): ReadFormat {
  function refuseText(): never {
    throw new TypeError(`${title} has no lines and no byte ranges of records`);
  }
  return {
    ...COLUMNAR,
    name,
    rules: { select: SOME_STRINGS },
    canSplit: false,
    dialect: dialectOf,
    scanner: refuseText,
    lineFinder: refuseText,
    spelling: same,
    readBatches(source, plan) {
      const isPartial = plan.layout || plan.position.offset > 0 || plan.skipLines > 0 || plan.skipFooter > 0;
      if (isPartial) throw new TypeError(`${title} is read whole: it has no lines to skip and no offset to resume at`);
      return open(source, plan, (file) => batchesOf(title, file, plan));
    },
    locatorOf: (batch) => new NumberedLocator(batch),
    tableDecoder,
  };
}

/** The fields of a file's selected columns. */
export async function fieldsOf(
  open: FileOpener,
  source: Source,
  dialect: ColumnarDialect,
  limits: Limits,
): Promise<FieldSpec[]> {
  const fields: FieldSpec[] = [];
  for await (const { field } of open(source, { limits }, (file) => chosenColumns(file, dialect, limits))) {
    fields.push(field!);
  }
  return fields;
}
