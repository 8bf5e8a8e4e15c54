import { Cache, getOrAdd } from "../base/maps.ts";
import { foldName } from "../base/names.ts";
import { counted, show, showAll } from "../base/wording.ts";
import { keysOf, type Layout } from "../batch/cell_batch.ts";
import type { FieldSpec } from "../types/field.ts";
import { nestingOf } from "../types/nesting.ts";
import { callsUser, codecOf, declaredField, defaultMaker, readsDeclared, typeOf } from "../types/registry.ts";
import { Problem } from "../types/value_type.ts";
import {
  BindingProblem,
  type BoundColumn,
  type CellKind,
  type CellRules,
  type ColumnPlan,
  isGuessed,
} from "./binding.ts";
import { KeySlots } from "./key_slots.ts";

/** Plans of wider tables are not kept. */
const WIDEST_CACHED = 256;

/** Compiling a plan would be most of the time that a small input takes. */
const plans = new Cache<string, ColumnPlan>(64);

/** The fields that a layout describes by itself: the declared ones, and otherwise text. */
export function ownFields(layout: Layout, cells: CellKind): FieldSpec[] {
  const isKeyed = cells === "keyed";
  const keys = isKeyed ? layout.names!.slice(0, layout.width) : keysOf(layout);
  return keys.map((key, index) => declaredField(key, layout.types?.[index] ?? { type: "str", nullable: isKeyed }));
}

/** For each field, its column: by exact name, else by the one name that differs only in case and spaces. */
function sourcesOf(fields: readonly FieldSpec[], layout: Layout, keys: string[]): number[] {
  if (!layout.names) return fields.map((_, index) => index < layout.width ? index : -1);
  const exact = new Map(keys.map((key, index) => [key, index]));
  const loose = new Map<string, number>();
  const wanted = new Set(fields.map(({ name }) => name));
  if (!isGuessed({ fields })) {
    keys.forEach((key, index) => {
      if (!wanted.has(key)) loose.set(foldName(key), loose.has(foldName(key)) ? -1 : index);
    });
  }
  const sources = fields.map(({ name }) => exact.get(name) ?? loose.get(foldName(name)) ?? -1);
  const bound = new Set(sources);
  layout.names.forEach((name, index) => {
    if (name.trim() && name !== keys[index] && !bound.has(index) && bound.has(exact.get(name)!)) {
      const reason = `the column ${show(name)} is repeated; add a field named ${show(keys[index])} for the later one`;
      throw new BindingProblem("duplicate-name", reason, name);
    }
  });
  return sources;
}

function checkSource(field: FieldSpec, source: number, layout: Layout, keys: string[]): void {
  const { name, type } = field;
  const declared = layout.types?.[source]?.type;
  if (source < 0 && field.default === undefined) {
    const found = layout.names
      ? `the columns are ${showAll(keys)}`
      : `the records have ${counted(layout.width, "field")}`;
    throw new BindingProblem("missing-column", `there is no column for ${show(name)}; ${found}`, name);
  }
  if (declared && !readsDeclared(field, declared)) {
    const reason = `${show(name)} is ${declared} in the file, but ${type} in the schema`;
    throw new BindingProblem("invalid-value", reason, name);
  }
}

function bindColumn(given: FieldSpec, source: number, { cells, spelling }: CellRules): BoundColumn {
  const field = spelling(given);
  const type = typeOf(field);
  const codec = codecOf(field);
  const nullTexts = (cells === "keyed" ? given : field).missingValues?.filter(Boolean) ?? [];
  const hasRules = field.nullable || field.default !== undefined || field.reading !== undefined || nullTexts.length > 0;
  // A text that means null, such as -999, may also be one that the quick reader would take.
  const hidesNull = (text: string) => !(codec.parse(text) instanceof Problem);
  return {
    field,
    type,
    codec,
    textCodec: cells === "keyed" && !type.isText ? codecOf(given) : undefined,
    source,
    takesAnyCell: cells === "plain" && codec.takes === "strings" && !hasRules,
    isQuick: source >= 0 && !!codec.quick && !nullTexts.some(hidesNull),
    missing: nullTexts.length ? new Set(nullTexts) : undefined,
    makeDefault: defaultMaker(field),
  };
}

function planKeyed(fields: readonly FieldSpec[], rules: CellRules): ColumnPlan {
  const slots = new KeySlots(fields);
  const leaves = fields.map((field) => bindColumn(field, slots.slotOf(field.name), rules));
  return { fields, leaves, unbound: [], leftOut: [], header: slots.names, slots };
}

function planColumns(fields: readonly FieldSpec[], layout: Layout, rules: CellRules): ColumnPlan {
  if (rules.cells === "keyed") return planKeyed(fields, rules);
  const nesting = rules.nests ? undefined : nestingOf(fields);
  const leaves = nesting?.leaves ?? fields;
  const keys = keysOf(layout);
  const sources = sourcesOf(leaves, layout, keys);
  leaves.forEach((field, index) => checkSource(field, sources[index], layout, keys));
  const bound = new Set(sources);
  const unbound = [...keys.keys()].filter((index) => !bound.has(index));
  const checked = layout.types ? unbound : [];
  return {
    fields,
    leaves: leaves.map((field, index) => bindColumn(field, sources[index], rules)),
    nesting,
    unbound: checked.map((index) => bindColumn(declaredField(keys[index], layout.types![index]), index, rules)),
    leftOut: unbound.map((index) => keys[index]),
    header: layout.names ?? leaves.map(({ name }) => name),
  };
}

/** Binds fields to a layout's columns. It throws a `BindingProblem`. */
export function columnPlanOf(fields: readonly FieldSpec[], layout: Layout, rules: CellRules): ColumnPlan {
  if (Math.max(fields.length, layout.width) > WIDEST_CACHED || fields.some(callsUser)) {
    return planColumns(fields, layout, rules);
  }
  const header = rules.cells === "keyed" ? undefined : [layout.names, layout.width, layout.types];
  const key = JSON.stringify([fields, header, rules.id]);
  // The plan has a copy of the fields, since their owner may change them.
  return getOrAdd(plans, key, () => planColumns(JSON.parse(key)[0], layout, rules));
}
