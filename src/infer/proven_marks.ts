// A schema that does not say which mark is decimal gets the one that the file proves.

import { foldName } from "../base/names.ts";
import { show } from "../base/wording.ts";
import { formatOf } from "../formats/registry.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import { mapTables, type Schema, tablesOf } from "../schema/types.ts";
import type { Field, FieldSpec, RealSpelling } from "../types/field.ts";
import { leavesOf, typeOf } from "../types/registry.ts";
import type { OpenForm } from "./form.ts";
import { type MarkEvidence, type Proof, proofAmong, provenSpelling, weighMarks } from "./marks.ts";
import type { GuessOptions } from "./options.ts";
import { Shapes } from "./shapes.ts";
import type { Findings } from "./survey.ts";
import { isWitness, numbersOf } from "./table_judge.ts";
import type { TableSurvey } from "./type_sampler.ts";

/** What is looked at first, and what at most where that leaves the mark open and a comma is unlikely. */
const FIRST_BYTES = 1 << 16;
const MOST_BYTES = 8 << 20;

/** A schema, and the notes on how it was changed. */
export interface ProvenSchema {
  schema?: Schema;
  notes: string[];
}

function hasUnsetMarks(field: FieldSpec): boolean {
  const { decimalChar, groupChar, scale, reading, sign } = field;
  const isUnset = (decimalChar ?? groupChar ?? scale ?? reading) === undefined && sign !== "overpunch";
  return isUnset && "decimalChar" in typeOf(field).rules;
}

/** What a table's columns tell of the marks. */
class TableMarks {
  readonly proof?: Proof;
  readonly #columns = new Map<string, MarkEvidence>();
  readonly #hasNames: boolean;

  constructor({ columns, layout }: TableSurvey, shapes: Shapes) {
    for (const [name, evidence] of columns) this.#columns.set(name, weighMarks(numbersOf(evidence), shapes));
    this.#hasNames = !!layout.names;
    const witnesses = [...this.#columns].filter(([name]) => isWitness(columns.get(name)!));
    this.proof = proofAmong(witnesses);
  }

  /** `index` is the field's place among the table's leaves. */
  of({ name, aliases = [] }: FieldSpec, index: number): MarkEvidence | undefined {
    const columns = [...this.#columns];
    if (!this.#hasNames) return columns[index]?.[1];
    const names = [name, ...aliases].map(foldName);
    return this.#columns.get(name) ?? columns.find(([column]) => names.includes(foldName(column)))?.[1];
  }
}

/** The fields with `changes` made to their leaves, by key. The items of a list are left as they are. */
function changed(fields: readonly Field[], changes: Map<string, RealSpelling>, path: string = ""): Field[] {
  return fields.map((field) => {
    if (field.fields) return { ...field, fields: changed(field.fields, changes, `${path}${field.key}.`) };
    return { ...field, ...changes.get(path + field.key) };
  });
}

function follow(schema: Schema, { tables }: Findings, shapes: Shapes): ProvenSchema & { isOpen: boolean } {
  const notes: string[] = [];
  let isOpen = false;
  const followed = mapTables(schema, (table) => {
    const found = tables.get(table.name) ?? tables.get(undefined);
    if (!found) return table;
    const columns = new TableMarks(found, shapes);
    const changes = new Map<string, RealSpelling>();
    leavesOf(table.fields).forEach((leaf, index) => {
      const marks = hasUnsetMarks(leaf) ? columns.of(leaf, index) : undefined;
      if (!marks) return;
      isOpen ||= marks.isOpen && !columns.proof;
      const spelling = shapes.numbers[provenSpelling(marks, columns.proof) ?? 0];
      if (!spelling.decimalChar) return;
      changes.set(leaf.key, spelling);
      const witness = marks.proof ? "its cells prove" : `column ${show(columns.proof!.column)} proves`;
      notes.push(
        `column ${
          show(leaf.name)
        } read with a decimal comma, which ${witness}; \`decimalChar\` in the schema sets the mark`,
      );
    });
    return changes.size ? { ...table, fields: changed(table.fields, changes) } : table;
  });
  return { schema: followed, notes, isOpen };
}

/**
 * Gives a decimal comma to the fields that leave their marks unset, where the input proves one. `surveyOf` looks at the
 * cells in so many bytes, or in all.
 */
export async function withProvenMarks(
  schema: Schema | undefined,
  input: PeekableSource,
  form: OpenForm,
  options: GuessOptions,
  surveyOf: (bytes?: number) => Promise<Findings>,
): Promise<ProvenSchema> {
  const isText = formatOf(form.format).reading.cells === "plain";
  const mayChange = isText && tablesOf(schema).some(({ fields }) => leavesOf(fields).some(hasUnsetMarks));
  if (!schema || !mayChange) return { schema, notes: [] };
  const shapes = new Shapes(options);
  const findings = await surveyOf(FIRST_BYTES);
  const first = follow(schema, findings, shapes);
  if (!first.isOpen || !findings.partial) return first;
  // A comma that comes later still is an error, and so never a wrong value.
  const bytes = input.canReadTwice && form.options.separator === ";" ? undefined : MOST_BYTES;
  return follow(schema, await surveyOf(bytes), shapes);
}
