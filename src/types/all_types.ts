import { DECIMAL } from "./decimal.ts";
import { FULL_BIGINT, FULL_INT, FULL_REAL } from "./full_numbers.ts";
import { GROUP } from "./group.ts";
import { LIST } from "./list.ts";
import { useType } from "./registry.ts";

/** Makes every type known, for a schema that may name any. */
export function useAllTypes(): void {
  for (const type of [FULL_INT, FULL_BIGINT, FULL_REAL, DECIMAL, LIST, GROUP]) useType(type);
}
