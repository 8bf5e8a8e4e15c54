import { DECIMAL } from "./decimal.ts";
import { FULL_DATE, FULL_DATETIME } from "./full_dates.ts";
import { FULL_BIGINT, FULL_INT, FULL_REAL } from "./full_numbers.ts";
import { FULL_STR } from "./full_str.ts";
import { GROUP } from "./group.ts";
import { INSTANT } from "./instant.ts";
import { LIST } from "./list.ts";
import { useType } from "./registry.ts";
import { TIME } from "./time.ts";

/** Makes every type known, for a schema that may name any. */
export function useAllTypes(): void {
  [FULL_STR, FULL_INT, FULL_BIGINT, FULL_REAL, FULL_DATE, FULL_DATETIME].forEach(useType);
  [DECIMAL, INSTANT, TIME, LIST, GROUP].forEach(useType);
}
