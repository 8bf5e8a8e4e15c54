import { setOwn, valueAt } from "../base/names.ts";
import { isObject, SOME_ITEMS, STRING } from "../base/options.ts";
import { show } from "../base/wording.ts";
import { isNull, setNull } from "../batch/column_batch.ts";
import { NO_ROW, takeRows } from "../batch/take_rows.ts";
import type { FieldSpec } from "./field.ts";
import { jsonText, within } from "./nested_json.ts";
import { type NestedType, sideBySide, unpack } from "./nesting.ts";
import { childrenOf, codecOf, valueChecker } from "./registry.ts";
import { areNull, joinOptional, optionalLeaves } from "./spread.ts";
import { type Codec, copyOrNull, Problem, type Spread, unexpected, valueOrNull } from "./value_type.ts";

function groupCodec(field: FieldSpec): Codec<unknown[]> {
  const fields = childrenOf(field);
  const codecs = fields.map(codecOf);
  const checkers = fields.map(valueChecker);
  return {
    array: "plain",
    isPlain: true,
    ...jsonText(field),
    fromValue(group) {
      if (!isObject(group)) return unexpected("an object", group);
      const stored = fields.map(({ key }, index) => checkers[index](valueAt(group, key)));
      const bad = stored.findIndex((value) => value instanceof Problem);
      return bad < 0 ? stored : within(fields[bad], bad, stored[bad] as Problem);
    },
    toValue(stored) {
      const group = {};
      stored.forEach((value, index) => setOwn(group, fields[index].key, valueOrNull(codecs[index], value)));
      return group;
    },
    copy: (stored) => stored.map((value, index) => copyOrNull(codecs[index], value)),
  };
}

/** A null group is a row of null cells. */
function nullableSpread({ name }: FieldSpec, inner: Spread): Spread {
  return {
    leaves: optionalLeaves(inner),
    split(column, length, note) {
      const rows = Int32Array.from({ length }, (_, row) => isNull(column, row) ? NO_ROW : row);
      const leaves = inner.split(column.validity ? takeRows(column, rows) : column, length, note);
      if (rows.some((row) => row !== NO_ROW && areNull(leaves, row))) {
        note(`a group ${show(name)} whose fields are all null reads back as null`);
      }
      return leaves;
    },
    join(batch, refuse) {
      const isPresent = (row: number) => !areNull(batch.columns, row);
      const column = joinOptional(inner, batch, isPresent, refuse);
      for (let row = 0; row < batch.length; row++) {
        if (!isPresent(row)) setNull(column, row, batch.length);
      }
      return column;
    },
  };
}

/** A field of a group goes by each of its names after each prefix, and by its own aliases alone. */
function leafAliases(prefixes: string[], { name, aliases = [] }: FieldSpec): string[] | undefined {
  const [, ...others] = prefixes.flatMap((prefix) => [name, ...aliases].map((known) => prefix + known));
  return others.length ? [...others, ...aliases] : undefined;
}

function groupSpread(field: FieldSpec): Spread {
  const { key, name, prefix = `${name}.`, nullable, aliases = [] } = field;
  const prefixes = [prefix, ...aliases.map((alias) => `${alias}.`)];
  const fields = childrenOf(field).map((child) => ({
    ...child,
    key: `${key}.${child.key}`,
    name: prefix + child.name,
    aliases: leafAliases(prefixes, child),
  }));
  return nullable ? nullableSpread(field, sideBySide(fields)) : sideBySide(fields);
}

export const GROUP: NestedType = {
  sideBySide,
  unpack,
  name: "group",
  rules: { fields: SOME_ITEMS, prefix: STRING },
  valueOptions: ["fields", "prefix"],
  storage: "fields",
  logical: "struct",
  basic: "str",
  isText: false,
  emptyValue: "never",
  isNumeric: false,
  keepsZeros: true,
  isHeldAsText: true,
  callsUser: false,
  check(field) {
    if (!field.fields) throw new TypeError('needs "fields"');
    if (field.default !== undefined) throw new TypeError('a group has no "default"; give one to each of its fields');
    return field;
  },
  codec: groupCodec,
  spread: groupSpread,
};
