import { readFileSync } from "node:fs";
import process from "node:process";
import { isObject } from "../base/options.ts";
import { decode } from "../base/utf8.ts";
import { show } from "../base/wording.ts";
import type { Part } from "../convert/options.ts";
import type { Format } from "../formats/registry.ts";
import { checkCheckpoint } from "../read/checkpoint.ts";
import { checkSchema } from "../schema/check_schema.ts";
import { useAllTypes } from "../types/all_types.ts";
import { about, Failure } from "./failure.ts";
import { type Fingerprint, hasFingerprint } from "./fingerprint.ts";
import type { InputFile } from "./input_file.ts";
import { FORMAT_NAMES } from "./settings.ts";

/** A line that `split` prints. Those of the first release have no `file`. */
export interface PrintedPart extends Part {
  file?: Fingerprint;
}

/** A wide table's line is too long for an argument, so it may come from a file or from standard input. */
async function lineOf(argument: string): Promise<string> {
  if (argument.startsWith("@")) return decode(about(argument.slice(1), () => readFileSync(argument.slice(1))));
  if (argument !== "-") return argument;
  let line = "";
  for await (const text of process.stdin.setEncoding("utf8")) line += text;
  return line;
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** The part that `--part` gives, once it is known to be of this input. */
export async function readPart(argument: string, input: InputFile): Promise<Part> {
  const line = await lineOf(argument);
  const part = parsed(line) as PrintedPart | undefined;
  if (!isObject(part) || !Array.isArray(part.firstRows) || !FORMAT_NAMES.includes(part.format as Format)) {
    throw new TypeError(`--part must be one line of what split prints, not ${show(line)}`);
  }
  checkCheckpoint(part, part.format);
  const isOfInput = part.file ? await hasFingerprint(input, part.file) : part.partial || part.end === input.size;
  if (!isOfInput) throw new Failure(`${input.name}: the file has changed since it was split; split it again`);
  useAllTypes();
  return { ...part, schema: checkSchema(part.schema), inferred: checkSchema(part.inferred) };
}
