import type { FieldDefinition } from "./field.ts";
import { typeOf } from "./registry.ts";

/** The field for a reader that makes no JavaScript values, and so need not refuse what a `Date` cannot hold. */
export function keepingEveryDigit<Given extends FieldDefinition>(field: Given): Given {
  if (field.item) return { ...field, item: keepingEveryDigit(field.item) };
  if (field.fields) return { ...field, fields: field.fields.map(keepingEveryDigit) };
  const { logical } = typeOf(field);
  return logical === "timestamp" || logical === "timestamptz" ? { ...field, as: "string" } : field;
}
