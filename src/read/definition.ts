import type { Layout, TdbType } from "../batch/cell_batch.ts";

/** A Tdb table's name and fields. */
export interface TableDefinition {
  /** The table's name. */
  name: string;
  /** Its fields, in order. */
  fields: { name: string; type: TdbType; nullable: boolean }[];
}

export function definitionOf({ name, names, types }: Layout): TableDefinition {
  return { name: name!, fields: types!.map((type, index) => ({ name: names![index], ...type })) };
}
