import { defined } from "../base/options.ts";
import type { Part } from "../convert/options.ts";
import { examine, publicSchema } from "../infer/examine.ts";
import { withPeekable } from "../infer/open.ts";
import { split, type SplitOptions } from "../pool/split.ts";
import { AS_CONVERT_READS } from "./check.ts";
import { Failure } from "./failure.ts";
import { fingerprintOf } from "./fingerprint.ts";
import type { Invocation } from "./invocation.ts";
import { safeJson } from "./json_text.ts";
import { print } from "./terminal.ts";

export async function splitCommand(run: Invocation): Promise<number> {
  const count = run.args.count("parts", 1, 1 << 20);
  const input = run.open(run.args.onlyPath);
  if (count === undefined) throw new TypeError("split needs --parts N");
  if (input.isGzip) throw new Failure(`${input.name}: gzip has no byte ranges to read apart; decompress it first`);
  if (input.size === undefined) throw new TypeError("split needs a file, since its parts are byte ranges");
  // Bad records are for the parts' conversions to report.
  const options = { ...run.optionsFor(input), onError: run.skips ? () => {} : undefined };
  const { table, pool, onError, nullValues } = options;
  await run.on(input, async () => {
    const examination = await withPeekable(
      input.source(),
      undefined,
      false,
      (peekable) => examine(peekable, options, { ...AS_CONVERT_READS, tables: true }),
    );
    const { format, options: dialect, tables, notes, typeNotes, failure } = examination;
    if (failure) throw failure;
    for (const note of [...notes, ...typeNotes]) run.note(note);
    const schema = examination.schema && publicSchema(examination.schema);
    const { skipLines = 0, skipFooter = 0 } = dialect;
    const ofWholeFile = defined({
      [options.schema ? "schema" : "inferred"]: schema,
      table,
      nullValues,
      firstRows: [...tables].filter(([, { rows }]) => rows).map((
        [name, { offset }],
      ): Part["firstRows"][number] => [name ?? null, offset]),
      several: tables.size > 1,
      whole: { skipLines, skipFooter },
      file: await fingerprintOf(input),
    });
    const parts = await split(
      input.source(),
      { ...dialect, format, schema: options.schema, parts: count, pool, onError } as SplitOptions,
    );
    for (const part of parts) await print(`${safeJson({ ...part, ...ofWholeFile })}\n`);
  });
  return 0;
}
