import { checkOptions, defined, isObject, type Rule, type Rules, STRING, TEXT } from "../base/options.ts";
import { show } from "../base/wording.ts";
import type { Field } from "../types/field.ts";
import { checkField, MATCH } from "./check_field.ts";
import type { NamedTable, Schema, TableSchema } from "./types.ts";

const LIST: Rule = [(value) => Array.isArray(value) && value.length > 0, "a list of at least one"];
export const TABLE_RULES: Rules = { name: TEXT, match: MATCH };

const checked = new WeakSet<object>();

function refuseRepeats(names: string[], what: string): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw new TypeError(`schema: the ${what} ${show(repeated)} is repeated`);
}

function checkTable(given: TableSchema & { key?: string }): TableSchema & { key?: string } {
  checkOptions(given, { ...TABLE_RULES, key: TEXT, fields: LIST }, "schema");
  if (!given.fields) throw new TypeError('schema: needs "fields" or "tables"');
  const fields = given.fields.map((field, index): Field => {
    const { key: givenKey, ...definition } = isObject(field) ? field : {} as Field;
    const key = givenKey ?? definition.name;
    if (!STRING[0](key)) throw new TypeError(`schema: field ${index + 1} needs a "name" or a "key"`);
    const { name = key, type, nullable = false, ...options } = checkField(definition, `field ${show(key)}`);
    return { key, name, type, nullable, ...options };
  });
  refuseRepeats(fields.map(({ key }) => key), "key");
  return defined({ key: given.key, name: given.name, match: given.match, fields });
}

function checkDatabase(given: { tables: readonly NamedTable[] }): Schema {
  checkOptions(given, { tables: LIST }, "schema");
  const tables = given.tables.map(checkTable).map(({ key, name = key, ...table }, index) => {
    if (name === undefined) throw new TypeError(`schema: table ${index + 1} needs a "name" or a "key"`);
    return { key: key ?? name, name, ...table };
  });
  refuseRepeats(tables.map(({ key }) => key), "table key");
  refuseRepeats(tables.map(({ name }) => name), "table name");
  return { tables };
}

/** Checks what `table` or `database` made, or a schema file's JSON, and fills in the keys and names. */
export function checkSchema<Given extends Schema | undefined>(given: Given): Given {
  if (given === undefined || checked.has(given)) return given;
  const schema = isObject(given) && given.tables !== undefined
    ? checkDatabase(given as { tables: NamedTable[] })
    : checkTable(given as TableSchema);
  checked.add(schema);
  return schema as Given;
}
