import { TableError } from "../../base/table_error.ts";
import { option, show, showAll } from "../../base/wording.ts";
import { type Schema, tablesOf } from "../../schema/types.ts";

/** The options of reading a file that is stored by column. */
export interface ColumnarDialect {
  /** The only columns that the file is taken to have. */
  select?: readonly string[];
  /** The names that a schema's fields go by. No other column is decoded. */
  needed?: readonly string[];
}

/** A name as the loosest binding sees it. Too many columns are better read than too few. */
function bareName(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

export function dialectOf(options: ColumnarDialect, schema?: Schema): ColumnarDialect {
  const names = tablesOf(schema).flatMap(({ fields }) => fields).flatMap((
    { name, aliases = [] },
  ) => [name, ...aliases]);
  return { select: options.select, needed: schema ? names : options.needed };
}

/** Whether a schema may bind a column of this name. */
export function neededBy({ needed }: ColumnarDialect): (name: string) => boolean {
  const bare = new Set(needed?.map(bareName));
  return (name) => !needed || bare.has(bareName(name));
}

/** The column that an entry of `select` takes: by its name, as `old=new`, or as the start of `column.field`. */
function columnFor(entry: string, names: string[]): number {
  const fold = (name: string) => name.trim().toLowerCase();
  for (const wanted of [entry, entry.replace(/=[^=]+$/, "")]) {
    const tests = [
      (name: string) => name === wanted,
      (name: string) => fold(name) === fold(wanted),
      (name: string) => fold(wanted).startsWith(`${fold(name)}.`),
    ];
    const found = tests.map((test) => names.findIndex(test)).find((index) => index >= 0);
    if (found !== undefined) return found;
  }
  const reason = `there is no column ${show(entry)}; the columns are ${showAll(names)}`;
  throw new TableError({ code: "missing-column", reason, field: entry });
}

/** The indices of the columns that are selected, in the order of `select`. */
export function selectedColumns(names: string[], { select }: ColumnarDialect): number[] {
  return select ? [...new Set(select.map((entry) => columnFor(entry, names)))] : [...names.keys()];
}

export function unsupportedColumn(name: string, type: string): TableError {
  const reason = `the column ${show(name)} has a type that tabwire cannot hold (${type}); ${
    option("select")
  } leaves it out`;
  return new TableError({ code: "invalid-value", reason, field: name });
}
