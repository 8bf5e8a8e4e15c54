import { show } from "../base/wording.ts";
import { checkConvertOptions, type ConvertOptions } from "../convert/options.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { formatOf, parseFileName, USUAL_OUTPUT } from "../formats/registry.ts";
import { refuseSealed } from "./append_target.ts";
import type { Arguments } from "./arguments.ts";
import { columnList } from "./column_list.ts";
import { impliedOutputOf } from "./copybook_flags.ts";
import { inputPaths, isFolder, isOnDisk } from "./input_paths.ts";
import type { Invocation } from "./invocation.ts";
import { finalPath, isStandardOutput, isStream } from "./output_paths.ts";
import { resolve } from "./paths.ts";
import { FORMAT_NAMES, writeOptionsOf } from "./settings.ts";

/** Files of these kinds would get text that their programs cannot open. */
const FOREIGN_EXTENSIONS =
  "xlsx xls xlsm xlsb ods sqlite sqlite3 db duckdb mdb accdb dbf orc avro xml html pdf zip zst bz2 xz"
    .split(" ");

/** Flags that need another, and flags that exclude others. */
const NEEDS = { "source-column": "concat", "rejects-format": "rejects", "save-every": "resume" };
const EXCLUDES = { "part": ["concat", "append", "replace-table", "resume", "limit"], "append": ["replace-table"] };
const NEED_ONE_FILE = ["append", "replace-table", "resume"];

/** What a call of `convert` asks for, checked as far as that needs no file's content. */
export interface ConvertCall {
  inputs: string[];
  output: string;
  toFolder: boolean;
  /** The output's format, unless it is only the default. */
  known?: FormatDefinition;
  options: Pick<ConvertOptions, "to" | "select" | "exclude" | "rename" | "limit" | "write">;
}

function extensionOf(path: string): string | undefined {
  return /\.[^./\\]+(?:\.gz)?$/i.exec(path)?.[0].toLowerCase();
}

/** `convert *.csv --to jsonl` must not overwrite the second of two files. */
function refuseGlob(input: string, output: string, to: FormatDefinition): void {
  const extension = extensionOf(output);
  const isTwin = extension !== undefined && extension === extensionOf(input) && resolve(input) !== resolve(output);
  if (isTwin && parseFileName(output).format !== to && isOnDisk(output)) {
    throw new TypeError(
      `${output} looks like a second input, and would be overwritten with ${to.name}; -o names the output`,
    );
  }
}

function renamingOf(args: Arguments): Record<string, string> | undefined {
  const entries = columnList(args, "rename")?.map((entry) => {
    const [, old, name] = /^([^]+)=([^=]+)$/.exec(entry) ?? [];
    if (!name) throw new TypeError(`--rename must be OLD=NEW, not ${show(entry)}`);
    return [old, name];
  });
  return entries && Object.fromEntries(entries);
}

function placeOf(path: string): string {
  if (isStandardOutput(path)) return "-";
  return isOnDisk(path) ? finalPath(path) : resolve(path);
}

function checkFlags(args: Arguments, isNamed: boolean): void {
  for (const [flag, needed] of Object.entries(NEEDS)) {
    if (args.has(flag) && !args.has(needed)) throw new TypeError(`--${flag} needs --${needed}`);
  }
  for (const [flag, others] of Object.entries(EXCLUDES)) args.refuseBoth(flag, ...others);
  const flag = NEED_ONE_FILE.find((name) => args.has(name));
  if (flag && !isNamed) throw new TypeError(`--${flag} needs one file as the output, which -o names`);
  if (args.text("source-column") === "") throw new TypeError("--source-column needs a value: NAME");
}

function checkInputs(run: Invocation, { inputs, output, toFolder }: ConvertCall, to: FormatDefinition): void {
  const { args } = run;
  const rejects = args.text("rejects");
  if (args.has("concat") && toFolder) throw new TypeError("--concat makes one table, so its output is no folder");
  const takesSeveral = args.has("concat") || toFolder || (to.writing.tables === "sections" && !args.has("append"));
  if (inputs.length > 1 && !takesSeveral) {
    throw new TypeError("several inputs go into one Tdb file, into a folder/, or with --concat into one table");
  }
  const places = inputs.filter((path) => path !== "-").map(placeOf);
  if (rejects !== undefined && ([placeOf(output), ...places].includes(placeOf(rejects)) || /\.gz$/i.test(rejects))) {
    throw new TypeError("--rejects must be a plain file other than the input and the output");
  }
  if (args.has("concat") && places.includes(placeOf(output))) run.note(`the output ${output} is one of the inputs too`);
}

export function convertCall(run: Invocation): ConvertCall {
  const { args } = run;
  const named = args.text("output") ?? (args.has("concat") && "-");
  if (named === undefined && args.paths.length > 2) throw new TypeError("with several inputs, -o names the output");
  const output = named ?? args.paths[1] ?? "-";
  const paths = named === undefined ? args.paths.slice(0, 1) : args.paths;
  const toFolder = /[/\\]$/.test(output) || isFolder(output);
  const isNamed = !toFolder && !isStream(output);
  checkFlags(args, isNamed);

  const chosen = args.choice("to", FORMAT_NAMES);
  const { format: byName, extension } = isNamed ? parseFileName(output) : { format: undefined, extension: "" };
  const known = chosen ? formatOf(chosen) : impliedOutputOf(args) ?? byName;
  const to = known ?? USUAL_OUTPUT;
  if (!known && FOREIGN_EXTENSIONS.includes(extension)) {
    throw new TypeError(`.${extension} files cannot be written; --to names one of ${FORMAT_NAMES.join(", ")}`);
  }
  if (args.has("append")) refuseSealed(to);
  if (args.has("replace-table") && to.writing.tables !== "sections") {
    throw new TypeError(`--replace-table is for tdb, but the output is ${to.name}`);
  }
  const options = {
    to,
    select: columnList(args, "select"),
    exclude: columnList(args, "exclude"),
    rename: renamingOf(args),
    limit: args.count("limit", 0),
    write: writeOptionsOf(args, to),
  };
  checkConvertOptions(options);
  if (named === undefined && isNamed && chosen) refuseGlob(paths[0], output, to);

  const inputs = inputPaths(run, paths, [output, ...args.all("rejects") ?? []]);
  const call = { inputs, output, toFolder, known, options };
  checkInputs(run, call, to);
  const isOld = (args.has("append") || args.has("replace-table")) && isOnDisk(output);
  if (isNamed && !known && !isOld && output.includes(".")) {
    run.note(`${output} is written as tdb; --to names another format`);
  }
  return call;
}
