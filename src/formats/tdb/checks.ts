// What a Tdb file declares, held against a schema and against its own cells.

import { foldName } from "../../base/names.ts";
import { TableError } from "../../base/table_error.ts";
import { show, showAll } from "../../base/wording.ts";
import type { Layout, TdbType } from "../../batch/cell_batch.ts";
import { NULL } from "../../batch/cell_flags.ts";
import type { TableTracker } from "../../read/table_tracker.ts";
import { BindingProblem, type Declarations } from "../../schema/binding.ts";
import { isDatabase } from "../../schema/types.ts";
import type { FieldSpec } from "../../types/field.ts";
import { readsDeclared } from "../../types/registry.ts";
import { Problem, unexpected } from "../../types/value_type.ts";

/** Refuses a whole file that lacks a table which is asked for. */
export function checkComplete({ decoder: { binder }, tables, names }: TableTracker): void {
  const fold = isDatabase(binder.selection.schema) ? String : foldName;
  const met = new Set([...tables.values()].map(({ table }) => fold(table.name)));
  const table = binder.required.find((name) => !met.has(fold(name)) && !met.has(fold(binder.writtenName(name))));
  if (table === undefined) return;
  const reason = `there is no table ${show(table)}; the tables are ${showAll([...names])}`;
  throw new TableError({ code: "missing-table", reason, table });
}

/** Refuses all fields at once that cannot read the type that their column is declared with. */
function checkDeclared(fields: readonly FieldSpec[], sources: number[], { types }: Layout): void {
  const issues = fields.flatMap((field, index) => {
    const columnIndex = sources[index];
    const declared = types?.[columnIndex]?.type;
    if (!declared || readsDeclared(field, declared)) return [];
    const message = `${show(field.name)} is ${declared} in the file, but ${field.type} in the schema`;
    return { field: field.name, columnIndex, message };
  });
  if (issues.length) throw new BindingProblem("invalid-value", issues[0].message, issues[0].field, issues);
}

const NO_NULL = new Problem("null-value", "found ?, but the field's type has no ?");
const SPELLINGS: Partial<Record<TdbType, string>> = { str: "a <string>", bytes: "(hex)" };

function misfitOf(declared: TdbType, text: string, flags: number): Problem {
  return flags & NULL ? NO_NULL : unexpected(SPELLINGS[declared] ?? `a bare ${declared}`, text);
}

export const TDB_DECLARATIONS: Declarations = { check: checkDeclared, misfitOf };
