import { picked } from "../base/options.ts";
import { TableError } from "../base/table_error.ts";
import { formatOf } from "../formats/registry.ts";
import type { PeekableSource } from "../io/peekable_source.ts";
import { planScan } from "../read/read_plan.ts";
import { Scan, type WorkerPool } from "../read/scan.ts";
import { type OpenForm, revisedForm } from "./form.ts";
import { type GuessOptions, SPELLING_RULES } from "./options.ts";
import { mergeTable, type TableSurvey, TypeSampler } from "./type_sampler.ts";

/** What a scan of the input, or of its start, has found. */
export interface Findings {
  tables: Map<string | undefined, TableSurvey>;
  notes: Set<string>;
  /** Whether the input goes on after what was scanned. */
  partial: boolean;
  /** The fault that ended the survey. The real read comes to it too. */
  failure?: TableError;
  /** Set if a fault has proved the form wrong. The rest is then of no use. */
  betterForm?: OpenForm;
}

/** What to survey. */
export interface Scope {
  /** Whether to look at the shapes of cells, or only for tables and faults. */
  typed: boolean;
  /** Only this much of the input. */
  bytes?: number;
  pool?: WorkerPool;
}

export async function survey(
  input: PeekableSource,
  form: OpenForm,
  options: GuessOptions,
  scope: Scope,
): Promise<Findings> {
  const { schema, signal, onError } = options;
  const prefix = scope.bytes === undefined ? undefined : await input.peek(scope.bytes);
  const findings: Findings = { tables: new Map(), notes: new Set(), partial: prefix?.whole === false };
  const { tables } = findings;
  const plan = planScan(formatOf(form.format).reading, { ...form.options, schema, signal, pool: scope.pool });
  const spellings = picked(options, SPELLING_RULES);
  const sampler = new TypeSampler({ kind: "survey", spellings, typed: scope.typed, stopsAtFault: !onError });
  let sawUnicode = false;
  for await (const result of new Scan(prefix?.bytes ?? input.open(), { ...plan, prefix: findings.partial }, sampler)) {
    sawUnicode ||= result.unicode;
    // A note with a line is left to the real read.
    for (const { text, line } of result.notes) if (line === undefined) findings.notes.add(text);
    for (const [name, table] of result.tables) tables.set(name, mergeTable(tables.get(name), table));
    for (const fault of result.steps) {
      if (fault.kind !== "fault") continue;
      const betterForm = revisedForm(form, { fault, sawUnicode, width: tables.get(undefined)?.layout.width });
      if (betterForm) return { ...findings, betterForm };
      if (fault.fatal || !onError) return { ...findings, failure: new TableError(fault) };
    }
  }
  return findings;
}
