// What every entry exports, so that one format can be used on its own.
export type { Position, TdbType } from "../core/batch.ts";
export type { Checkpoint } from "../core/checkpoint.ts";
export type { Limits } from "../core/limits.ts";
export type { WorkerPool } from "../core/scan.ts";
export type { Chunk, OpenSource, Source } from "../core/source.ts";
export { type ErrorCode, type ErrorDetails, type Issue, TableError } from "../core/table_error.ts";
export type { ColumnOf, Columns } from "../rows/build.ts";
export type { WriteOptions } from "../rows/encoder.ts";
export type { RowSource, SchemaRow, Tagged, Validated } from "../rows/members.ts";
export type { InputOptions, ReadOptions, RunOptions, StandardResult, StandardSchema } from "../rows/read_plan.ts";
export type { Reader } from "../rows/reader.ts";
export type { ErrorHandler } from "../schema/ledger.ts";
export { t } from "../schema/t.ts";
export type {
  CustomOptions,
  DateOptions,
  FieldMaker,
  FieldOptions,
  IntOptions,
  OrNull,
  StrOptions,
  Types,
} from "../schema/t.ts";
export { database, table } from "../schema/table.ts";
export type {
  DatabaseSchema,
  Infer,
  Match,
  NamedTable,
  Only,
  Schema,
  TableOptions,
  TableSchema,
} from "../schema/types.ts";
export type {
  BoolSpelling,
  Field,
  FieldDefinition,
  FieldType,
  NumberSpelling,
  Placement,
  RealSpelling,
  RowView,
  Value,
} from "../values/field.ts";
