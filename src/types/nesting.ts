import { type Column, columnOf } from "../batch/column_batch.ts";
import { buildColumn } from "./build_column.ts";
import type { FieldSpec } from "./field.ts";
import { typeOf } from "./registry.ts";
import type { Spread, ValueType } from "./value_type.ts";

/** A list or a group. It brings what only nested values need, so that a bundle without them can do without. */
export interface NestedType extends ValueType {
  sideBySide: typeof sideBySide;
  unpack: typeof unpack;
}

/** The column of a nested field with its children, from one that has each value whole. */
export function unpack(field: FieldSpec, { objects, spans, forms }: Column, length: number): Column {
  const stored = Array.from({ length }, (_, row) => objects?.[row] ?? null);
  return columnOf({ ...buildColumn(field, stored), spans, forms });
}

/** The spread of a field that takes one cell. */
function singleLeaf(field: FieldSpec): Spread {
  return { leaves: [field], split: (column) => [column], join: ({ columns }) => columns[0] };
}

/** Fields side by side. It splits and joins a column that has them as its children. */
export function sideBySide(fields: readonly FieldSpec[]): Spread {
  const spreads = fields.map((field) => typeOf(field).spread(field) ?? singleLeaf(field));
  return {
    leaves: spreads.flatMap(({ leaves }) => leaves),
    split: ({ children }, length, note) => spreads.flatMap(({ split }, index) => split(children![index], length, note)),
    join(batch, refuse) {
      let next = 0;
      const children = spreads.map(({ leaves, join }) => {
        const first = next;
        next += leaves.length;
        const columns = batch.columns.slice(first, next);
        return join({ ...batch, columns }, (row, leaf, problem) => refuse(row, first + leaf, problem));
      });
      return columnOf({ children });
    },
  };
}

/** How a table's fields lie over a flat format's columns. Undefined where each takes one. */
export function nestingOf(fields: readonly FieldSpec[]): Spread | undefined {
  const spread = fields.find((field) => typeOf(field).spread(field));
  return spread && (typeOf(spread) as NestedType).sideBySide(fields);
}
