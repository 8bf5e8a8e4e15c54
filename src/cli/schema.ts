import { defined } from "../base/options.ts";
import { inferWithNotes } from "../infer/open.ts";
import { isDatabase, type Schema, type TableSchema } from "../schema/types.ts";
import type { Invocation } from "./invocation.ts";
import { inlineObject, safeJson } from "./json_text.ts";
import { print } from "./terminal.ts";

function block(open: string, items: string[], close: string, lastComma: string = ""): string {
  return `${open}\n${`${items.join(",\n")}${lastComma}`.replace(/^/gm, "  ")}\n${close}`;
}

function tableAsJson({ name, match, fields }: TableSchema): string {
  const lines = fields.map(({ key, name, ...field }) =>
    inlineObject(defined({ key: key === name ? undefined : key, name, ...field }))
  );
  const head = [name !== undefined && `"name": ${safeJson(name)}`, match && `"match": ${inlineObject(match)}`];
  return block("{", [...head.filter(Boolean) as string[], block('"fields": [', lines, "]")], "}");
}

function asJson(schema: Schema): string {
  return isDatabase(schema)
    ? block("{", [block('"tables": [', schema.tables.map(tableAsJson), "]")], "}")
    : tableAsJson(schema);
}

/** In an object literal, only a computed `__proto__` is a key like any other. */
function keyOf(key: string): string {
  return key === "__proto__" ? '["__proto__"]' : /^[A-Za-z_$][\w$]*$/.test(key) ? key : safeJson(key);
}

function tableAsCode({ name, match, fields }: TableSchema, key?: string): string {
  const lines = fields.map(({ key, name, type, nullable, ...spelling }) => {
    const options = defined({ name: name === key ? undefined : name, nullable: nullable || undefined, ...spelling });
    return `${keyOf(key)}: t.${type}(${Object.keys(options).length ? inlineObject(options, keyOf) : ""})`;
  });
  const options = defined({ name: name === key ? undefined : name, match });
  return `table(${block("{", lines, "}", ",")}${
    Object.keys(options).length ? `, ${inlineObject(options, keyOf)}` : ""
  })`;
}

function asModule(schema: Schema): string {
  const [imports, type, code] = isDatabase(schema)
    ? [
      "database, ",
      "Tables",
      `database(${
        block("{", schema.tables.map((one) => `${keyOf(one.key)}: ${tableAsCode(one, one.key)}`), "}", ",")
      })`,
    ]
    : ["", "Row", tableAsCode(schema)];
  return `import { ${imports}type Infer, t, table } from "@tabwire/tabwire";\n\nexport const schema = ${code};\n\n` +
    `export type ${type} = Infer<typeof schema>;\nexport default schema;`;
}

export async function schemaCommand(run: Invocation): Promise<number> {
  const input = run.open(run.args.onlyPath);
  const { schema, notes, typeNotes } = await run.on(input, () => inferWithNotes(input.source(), run.optionsFor(input)));
  for (const note of [...notes, ...typeNotes]) run.note(note);
  await print(`${run.args.has("ts") ? asModule(schema) : asJson(schema)}\n`);
  return 0;
}
