import { GROUP } from "./group.ts";
import { LIST } from "./list.ts";
import { useType } from "./registry.ts";

/** Makes every type known, for a schema that may name any. */
export function useAllTypes(): void {
  for (const type of [LIST, GROUP]) useType(type);
}
