import type { Fault } from "../batch/cell_batch.ts";
import { picked } from "../base/options.ts";
import { Scan } from "../read/scan.ts";
import { TableError } from "../base/table_error.ts";
import { showAll } from "../base/wording.ts";
import { FORMATS, parseFileName } from "../formats/registry.ts";
import { planScan } from "../read/read_plan.ts";
import { errorOf } from "../read/table_tracker.ts";
import { mapTables, type Schema } from "../schema/types.ts";
import type { FieldSpec } from "../types/field.ts";
import { TRAILING_NOTE } from "../formats/csv/detect.ts";
import { encodingNote, LEGACY_ENCODING } from "./encoding.ts";
import { type Form, guessForm, type OpenForm } from "./form.ts";
import { type GuessOptions, SPELLING_RULES } from "./options.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import { mergeTable, type TableSurvey, TypeSampler } from "./type_sampler.ts";
import { checkTypedColumns, chooserOf, Inference, type TypeChooser, withKnowledge } from "./table_schema.ts";

/** An input that can be read only once is judged by this much of it. */
const PIPE_SAMPLE_BYTES = 8 << 20;
/** The same for a guess that can be undone. It covers the sample from which fixed-width edges are found. */
const HASTY_SAMPLE_BYTES = 5 << 18;

/** What a caller needs to know, beyond the form. */
export interface Needs {
  /** A schema, where none is given. Tdb gets one only with `"always"`, since it has its own types. */
  types(format: Form["format"]): "always" | "inferred" | "text";
  /** The list of a Tdb file's tables. */
  tables?: boolean;
  /** Judge only the start: for a caller that can start again, or that shows only the first rows. */
  haste?: "undoable" | "preview";
  /** Whether it would show if a column were nullable without need. */
  showsNullable: boolean;
  choose?: TypeChooser;
}

/** All that is known of an input before it is read. */
export interface Examination extends Form {
  schema?: Schema;
  /** The notes on types, which a caller that keeps spellings has no use for. */
  typeNotes: string[];
  tables: Map<string | undefined, TableSurvey>;
  /** Whether anything was judged by the start alone. */
  partial: boolean;
  /** The fault that ended the survey. The real read comes to it too. */
  failure?: TableError;
}

interface Findings {
  tables: Examination["tables"];
  notes: Set<string>;
  partial: boolean;
  failure?: TableError;
}

/** Changes a guess that a fault proves wrong. */
function revise(
  form: OpenForm,
  fault: Fault,
  sawUnicode: boolean,
  tables: Findings["tables"],
  given: GuessOptions,
): boolean {
  if (
    fault.code === "encoding" && form.encodingIsOpen && !sawUnicode && !fault.reason.includes("surrogate") &&
    fault.field === undefined
  ) {
    form.encodingIsOpen = false;
    form.options.encoding = LEGACY_ENCODING;
    form.notes.unshift(encodingNote(LEGACY_ENCODING));
    return true;
  }
  const { trailingSeparators } = form.options;
  const width = tables.get(undefined)?.layout.width;
  if (!trailingSeparators || given.trailingSeparators || fault.record?.length !== width! + trailingSeparators) {
    return false;
  }
  if (form.headerWidth !== fault.record.length) return false;
  delete form.options.trailingSeparators;
  form.notes = form.notes.filter((note) => note !== TRAILING_NOTE);
  return true;
}

/** Scans the input, or its first `size` bytes, for tables and for the shapes of cells. */
async function survey(
  input: PeekableSource,
  form: OpenForm,
  options: GuessOptions,
  typed: boolean,
  size?: number,
): Promise<Findings> {
  const { schema, signal, pool, onError } = options;
  const prefix = size === undefined ? undefined : await input.peek(size);
  const findings: Findings = { tables: new Map(), notes: new Set(), partial: prefix?.whole === false };
  const isSmall = size === HASTY_SAMPLE_BYTES && findings.partial;
  const plan = planScan(FORMATS[form.format].reading, {
    ...form.options,
    schema,
    signal,
    pool: isSmall ? undefined : pool,
  });
  const sampler = new TypeSampler({
    kind: "survey",
    spellings: picked(options, SPELLING_RULES),
    typed,
    stopsAtFault: !onError,
  });
  let sawUnicode = false;
  for await (
    const { tables, steps, notes, unicode, lineShift } of new Scan(prefix?.bytes ?? input.open(), {
      ...plan,
      prefix: findings.partial,
    }, sampler)
  ) {
    sawUnicode ||= unicode;
    // A note with a line is left to the real read.
    for (const { text, line } of notes) if (line === undefined) findings.notes.add(text);
    for (const [name, table] of tables) {
      findings.tables.set(name, mergeTable(findings.tables.get(name), table, lineShift));
    }
    for (const step of steps) {
      if (step.kind !== "fault") continue;
      if (revise(form, step, sawUnicode, findings.tables, options)) return survey(input, form, options, typed, size);
      if (step.fatal || !onError) return { ...findings, failure: errorOf(step, lineShift) };
    }
  }
  // A header longer than the prefix: the limit on records ends the doubling.
  const isBlind = findings.partial && findings.tables.size === 0 && size! < plan.limits.maxBufferBytes;
  return isBlind ? survey(input, form, options, typed, 2 * size!) : findings;
}

function schemaOf({ tables }: Findings, inference: Inference, { table, fileName }: GuessOptions): Schema | undefined {
  const isChosen = (name?: string) => name === undefined || table === undefined || name === table;
  const found = [...tables].filter(([name]) => isChosen(name)).map(([, survey]) => inference.tableOf(survey));
  if (found.length === 0 && tables.size > 0) {
    const reason = `there is no table ${showAll([table!])}; the tables are ${showAll([...tables.keys()] as string[])}`;
    throw new TableError({ code: "missing-table", reason, table });
  }
  if (found.length > 1) return { tables: found.map(({ name, fields }) => ({ key: name!, name: name!, fields })) };
  const name = found[0]?.name ?? table ?? (fileName && parseFileName(fileName).stem);
  return found[0] && { ...name && { name }, fields: found[0].fields };
}

/** Guesses whatever `options` leaves unset and `needs` asks for. */
export async function examine(input: PeekableSource, options: GuessOptions, needs: Needs): Promise<Examination> {
  const form = await guessForm(input, options);
  const wanted = needs.types(form.format);
  const given = options.schema && withKnowledge(options.schema, options);
  const infers = !given && (form.format !== "tdb" || wanted === "always");
  const examination: Examination = { ...form, schema: given, typeNotes: [], tables: new Map(), partial: false };
  if (!infers && (form.format === "tdb" ? !needs.tables : !form.encodingIsOpen && !needs.tables)) return examination;
  const known = { ...options, separator: form.options.separator, infer: wanted !== "text" && options.infer };
  const typed = chooserOf(options.types);
  const choose: TypeChooser = (table, column) => typed(table, column) ?? needs.choose?.(table, column);
  const judge = async (size?: number) => {
    const findings = await survey(input, form, options, infers, size);
    const isUndoable = size === HASTY_SAMPLE_BYTES || needs.haste === "preview";
    const inference = new Inference(known, choose, !needs.showsNullable || (findings.partial && !isUndoable));
    return { findings, inference, schema: infers ? schemaOf(findings, inference, options) : given };
  };
  const size = !input.canReadTwice || needs.haste === "preview" ? PIPE_SAMPLE_BYTES : needs.haste && HASTY_SAMPLE_BYTES;
  const isHasty = size === HASTY_SAMPLE_BYTES &&
    (form.format === "csv" || form.format === "fixed" || options.table === undefined);
  let judged = await judge(size === PIPE_SAMPLE_BYTES || isHasty ? size : undefined);
  if (isHasty && judged.findings.partial && judged.inference.unsettled) judged = await judge();
  const { findings: { tables, partial, failure, notes }, inference, schema } = judged;
  if (infers && failure && ![...tables.values()].some(({ rows }) => rows)) throw failure;
  if (infers && schema) checkTypedColumns(options.types, schema);
  return {
    ...examination,
    notes: [...form.notes, ...notes],
    typeNotes: inference.notes,
    schema,
    tables,
    partial,
    failure,
  };
}

/** An inferred schema without the library's own marks. */
export function publicSchema(schema: Schema): Schema {
  return mapTables(
    schema,
    (table) => ({ ...table, fields: table.fields.map(({ reading: _, ...field }: FieldSpec) => field) }),
  );
}
