import { getOrAdd } from "../base/maps.ts";
import { foldName } from "../base/names.ts";
import type { FieldSpec } from "../types/field.ts";
import { isGuessed } from "./binding.ts";
import { type FieldFinder, fieldFinder } from "./other_names.ts";

/** For a key that no field takes. */
export const NO_SLOT = -1;
/** For a key that may stand for several fields. */
export const AMBIGUOUS = -2;

/** Numbers the names of a table's fields, and tells which of them a record's keys stand for. */
export class KeySlots {
  readonly names: string[];
  /** Finds fields by other names than their own. */
  readonly find?: FieldFinder;
  readonly #exact: Map<string, number>;
  readonly #folded = new Map<string, number>();
  /** For each list of keys that a scanner keeps, their slots. Both grow at the end. */
  readonly #known = new WeakMap<string[], number[]>();

  constructor(fields: readonly FieldSpec[], readonly looseNames?: boolean) {
    this.names = [...new Set(fields.map(({ name }) => name))];
    this.#exact = new Map(this.names.map((name, slot) => [name, slot]));
    if (isGuessed({ fields })) return;
    this.names.forEach((name, slot) => getOrAdd(this.#folded, foldName(name), () => slot));
    this.find = fieldFinder(fields, looseNames);
  }

  /** The slot of the same name, or else of one that differs only in case and spaces. */
  ownSlotOf(key: string): number | undefined {
    return this.#exact.get(key) ?? this.#folded.get(foldName(key));
  }

  slotOf(key: string): number {
    const own = this.ownSlotOf(key);
    if (own !== undefined) return own;
    const fields = this.find?.(key) ?? [];
    if (fields.length > 1) return AMBIGUOUS;
    return this.#exact.get(fields[0]) ?? NO_SLOT;
  }

  slotsOf(keys: string[]): number[] {
    const slots = getOrAdd(this.#known, keys, () => []);
    while (slots.length < keys.length) slots.push(this.slotOf(keys[slots.length]));
    return slots;
  }
}
