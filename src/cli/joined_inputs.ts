import { type JoinedInput, joinedSchema } from "../convert/concatenation.ts";
import { checkConvertOptions, type Job } from "../convert/options.ts";
import { USUAL_OUTPUT } from "../formats/registry.ts";
import { publicSchema } from "../infer/examine.ts";
import type { Schema } from "../schema/types.ts";
import { failureOf } from "./failure.ts";
import type { InputFile } from "./input_file.ts";
import { inputPaths, isFolder } from "./input_paths.ts";
import type { Invocation } from "./invocation.ts";
import { sourceFrom } from "./source_from.ts";

export function joinedInput(input: InputFile, job: Job): JoinedInput {
  return {
    name: input.name,
    source: input.source(),
    job,
    from: (offset) => sourceFrom(input, offset),
    explain: (error) => failureOf(input.name, error),
  };
}

/** The schema of the table that `--concat` would make of the arguments. Undefined if they are one file. */
export async function schemaOfSeveral(run: Invocation): Promise<Schema | undefined> {
  const { paths } = run.args;
  if (paths.length === 1 && !isFolder(paths[0])) return undefined;
  const job = checkConvertOptions({ to: USUAL_OUTPUT });
  const inputs = inputPaths(run, paths).map((path) => run.open(path)).map((input) =>
    joinedInput(input, { ...job, guess: run.optionsFor(input), onNote: (text) => run.noteOn(input, text) })
  );
  return publicSchema(await joinedSchema(inputs, { onNote: (text) => run.note(text) }));
}
