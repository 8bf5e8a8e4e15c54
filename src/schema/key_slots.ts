import { getOrAdd } from "../base/maps.ts";
import { foldName } from "../base/names.ts";
import type { FieldSpec } from "../types/field.ts";
import { isGuessed } from "./binding.ts";

/** For a key that no field takes. */
export const NO_SLOT = -1;

/** Numbers the names of a table's fields, and tells which of them a record's keys stand for. */
export class KeySlots {
  readonly names: string[];
  readonly #exact: Map<string, number>;
  readonly #loose = new Map<string, number>();
  /** For each list of keys that a scanner keeps, their slots. Both grow at the end. */
  readonly #known = new WeakMap<string[], number[]>();

  constructor(fields: readonly FieldSpec[]) {
    this.names = [...new Set(fields.map(({ name }) => name))];
    this.#exact = new Map(this.names.map((name, slot) => [name, slot]));
    if (isGuessed({ fields })) return;
    this.names.forEach((name, slot) => getOrAdd(this.#loose, foldName(name), () => slot));
  }

  /** A key has the slot of the same name, or else of one that differs only in case and spaces. */
  slotOf(key: string): number {
    return this.#exact.get(key) ?? this.#loose.get(foldName(key)) ?? NO_SLOT;
  }

  slotsOf(keys: string[]): number[] {
    const slots = getOrAdd(this.#known, keys, () => []);
    while (slots.length < keys.length) slots.push(this.slotOf(keys[slots.length]));
    return slots;
  }
}
