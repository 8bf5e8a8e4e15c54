import { NoteTeller } from "../base/notes.ts";
import { TableError } from "../base/table_error.ts";
import { decode, encode } from "../base/utf8.ts";
import { counted, printable } from "../base/wording.ts";
import { mapFields } from "../convert/plan.ts";
import { keepingDigitsUnlessGuessed } from "../convert/selection.ts";
import { type Examination, examine, type Needs } from "../infer/examine.ts";
import { readingOf, withPeekable } from "../infer/open.ts";
import type { GuessOptions } from "../infer/options.ts";
import type { ReadState } from "../read/read_state.ts";
import { Scan } from "../read/scan.ts";
import { STDERR } from "./descriptors.ts";
import { describe, Failure, OutputClosed } from "./failure.ts";
import type { InputFile } from "./input_file.ts";
import { inputPaths } from "./input_paths.ts";
import type { Invocation } from "./invocation.ts";
import { faultLine } from "./rejects.ts";
import { print, styled, tell, tellError } from "./terminal.ts";
import { clipped, widthOf } from "./text_width.ts";

/** How many characters are shown on either side of a fault. */
const CONTEXT = 50;

/** Tdb keeps its own types, and all else gets inferred ones. */
export const AS_CONVERT_READS: Needs = { types: () => "inferred", showsNullable: true };

/** The read of an input that takes the values which `convert` takes. */
export function readingAsConvert(examination: Examination, options: GuessOptions): ReadState {
  const schema = examination.schema && mapFields(examination.schema, keepingDigitsUnlessGuessed);
  return readingOf({ ...examination, schema }, options);
}

/** Ends the check early. */
class FaultsFound extends Failure {}

/** The fault's line, and a caret under its column. */
function excerpt(
  lines: Uint8Array[],
  { startLine, startColumn = 1 }: TableError,
  line: number,
  column: number,
): string[] {
  const bytes = lines[line - startLine!];
  const at = column - (line === startLine ? startColumn : 1);
  if (!bytes) return [];
  const head = decode(bytes, Math.max(at - 5 * CONTEXT, 0), at);
  const characters = [...head];
  const before = printable(characters.length > CONTEXT ? `…${characters.slice(-CONTEXT).join("")}` : head);
  const after = clipped(printable(decode(bytes, at, at + 5 * CONTEXT)), CONTEXT);
  return [`  ${before}${after}`, `  ${" ".repeat(widthOf(before))}${styled(STDERR, "bold", "^")}`];
}

function showFault(name: string, error: TableError): void {
  const lines = error.raw?.split(/\r?\n/).map(encode) ?? [];
  // The reason of missing columns names them all.
  const hasSeveral = error.issues.length > 1 && error.code !== "missing-column";
  const { recordNumber } = error;
  const faults = hasSeveral
    ? error.issues.map((issue) => ({ ...issue, recordNumber, reason: issue.message }))
    : [error];
  for (const fault of faults) {
    tellError(describe(name, fault));
    const shown = fault.line ? excerpt(lines, error, fault.line, fault.column!) : [];
    if (shown.length) tell(...shown);
  }
}

/** Returns the count of its faults. With `isOneOfMany`, notes name the input. */
async function checkInput(run: Invocation, input: InputFile, isOneOfMany: boolean): Promise<number> {
  let rows = 0;
  let faults = 0;
  let json = "";
  const onError = (error: TableError) => {
    faults++;
    if (run.args.has("json")) json += faultLine(input.name, error);
    else showFault(input.name, error);
  };
  const printJson = async () => {
    const lines = json;
    json = "";
    // The status must tell of the faults even if the reader has had enough of them.
    if (lines) {
      await print(lines).catch((error) => Promise.reject(error instanceof OutputClosed ? new FaultsFound() : error));
    }
  };
  const options = { ...run.optionsFor(input), onError };
  await run.on(input, () =>
    withPeekable(input.source(), undefined, false, async (peekable) => {
      const examination = await examine(peekable, options, AS_CONVERT_READS);
      const reading = readingAsConvert(examination, options);
      const teller = new NoteTeller((note) => isOneOfMany ? run.noteOn(input, note) : run.note(note));
      for (const note of [...examination.notes, ...examination.typeNotes]) teller.tell(note);
      for await (const batch of new Scan(peekable.open(), reading.plan, reading.decoder)) {
        teller.tellAll(batch.notes);
        for (const step of batch.steps) {
          const good = reading.pass(step);
          if (good) rows += good.to - good.from;
        }
        await printJson();
      }
      reading.finish();
    }).catch((error) => error instanceof TableError ? onError(error) : Promise.reject(error)));
  await printJson();
  if (!run.args.has("quiet")) {
    tell(printable(`${input.name}: ${counted(rows, "good row")}, ${counted(faults, "fault")}`));
  }
  return faults;
}

export async function checkCommand(run: Invocation): Promise<number> {
  const paths = inputPaths(run, run.args.paths);
  let status = 0;
  for (const path of paths) {
    try {
      if (await checkInput(run, run.open(path), paths.length > 1) > 0) status = 1;
    } catch (error) {
      if (error instanceof FaultsFound) return 1;
      if (!(error instanceof Failure)) throw error;
      // A file that cannot be read does not keep the others from being checked.
      tellError(error.message);
      status = 1;
    }
  }
  return status;
}
