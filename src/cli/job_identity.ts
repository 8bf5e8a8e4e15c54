import type { ConvertCall } from "./convert_call.ts";
import type { Edit } from "./edit.ts";
import { stampOf } from "./fingerprint.ts";
import { flagsOf } from "./flags.ts";
import type { InputFile } from "./input_file.ts";
import type { Invocation } from "./invocation.ts";
import type { JobIdentity } from "./resume_state.ts";

/** The flags that change no byte of the output. */
const NEUTRAL_FLAGS = ["quiet", "stats", "workers", "chunk-size", "save-every", "output"];

/** Schemas count by their content, and inputs by their size, inode and times. */
export function identityOf(
  run: Invocation,
  inputs: InputFile[],
  { write }: ConvertCall["options"],
  edit?: Edit,
): JobIdentity {
  const flags = Object.keys(flagsOf("convert")).filter((flag) => run.args.has(flag) && !NEUTRAL_FLAGS.includes(flag));
  // Rolling an append back changes the file's times.
  const { size, ino } = edit?.old.input.status ?? {};
  return {
    "an input": JSON.stringify(inputs.map((input) => [input.name, input.size, stampOf(input)])),
    "a flag": JSON.stringify([flags.map((flag) => [flag, run.args.all(flag)]), run.shared.schema, write?.schema]),
    "the output": JSON.stringify([size, ino, edit?.target?.write]),
  };
}
