import { formatOf, parseFileName } from "../formats/registry.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import type { Examination } from "./examine.ts";
import type { Form } from "./form.ts";
import type { GuessOptions } from "./options.ts";
import { withKnowledge } from "./table_schema.ts";

/**
 * Examines a file that has a schema of its own, which takes no survey. It gives undefined for any other. With `select`
 * the other columns are left out from the start, so they may be of any type.
 */
export async function examineOwnSchema(
  input: PeekableSource,
  form: Form,
  options: GuessOptions,
  select?: readonly string[],
): Promise<Examination | undefined> {
  await formatOf(form.format).load?.();
  const { ownFields } = formatOf(form.format);
  if (!ownFields) return undefined;
  const { table, fileName } = options;
  const dialect = options.schema || !select ? form.options : { ...form.options, select };
  const name = table ?? (fileName && parseFileName(fileName).stem);
  const schema = options.schema ?? { ...name && { name }, fields: await ownFields(input, dialect) };
  return {
    format: form.format,
    options: dialect,
    notes: form.notes,
    schema: withKnowledge(schema, options),
    typeNotes: [],
    tables: new Map(),
    partial: false,
  };
}
