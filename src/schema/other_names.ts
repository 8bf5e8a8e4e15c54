import { getOrAdd } from "../base/maps.ts";
import { foldName } from "../base/names.ts";
import { show, showAll } from "../base/wording.ts";
import type { FieldSpec } from "../types/field.ts";
import { BindingProblem } from "./binding.ts";

/** Gives the names of the fields that a column may stand for. More than one is an error. */
export type FieldFinder = (column: string) => string[];

/** Symbols count, so that `Price €` is not `Price $`. A name that is all punctuation stays as it is. */
function looseName(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/[\s\p{P}\p{Cf}]/gu, "") || name;
}

/** Finds fields by their aliases, and with `isLoose` by loose names too. It is undefined where there are neither. */
export function fieldFinder(fields: readonly FieldSpec[], isLoose?: boolean): FieldFinder | undefined {
  if (!isLoose && !fields.some(({ aliases }) => aliases)) return undefined;
  // From the closest likeness to the loosest. The first that finds a field decides.
  const folds: ((name: string) => string)[] = isLoose ? [String, foldName, looseName] : [String, foldName];
  const indexes = folds.map((fold) => {
    const index = new Map<string, Set<string>>();
    for (const { name, aliases = [] } of fields) {
      const known = fold === looseName ? [name, ...aliases] : aliases;
      for (const other of known) getOrAdd(index, fold(other), () => new Set()).add(name);
    }
    return index;
  });
  return (column) => [...folds.map((fold, level) => indexes[level].get(fold(column))).find(Boolean) ?? []];
}

export function ambiguousColumn(column: string, fields: string[]): BindingProblem {
  const reason = `${show(column)} may stand for any of the fields ${showAll(fields)}; rename it to the one it is`;
  return new BindingProblem("duplicate-name", reason, fields[0]);
}

export function rivalColumns(first: string, second: string, field: string): BindingProblem {
  const reason = `both ${show(first)} and ${show(second)} stand for the field ${show(field)}; remove or rename one`;
  return new BindingProblem("duplicate-name", reason, field);
}
