import { readFileSync } from "node:fs";
import { defined } from "../base/options.ts";
import { decodeStrictly } from "../base/utf8.ts";
import { flagsOnly, messageOf } from "../base/wording.ts";
import { copybook } from "../formats/copybook/copybook.ts";
import type { Framing } from "../formats/fixed/binary/framing.ts";
import { FIXED } from "../formats/fixed/format.ts";
import type { FixedWriting } from "../formats/fixed/writer.ts";
import type { FormatDefinition } from "../formats/format.ts";
import type { Format } from "../formats/registry.ts";
import type { Schema } from "../schema/types.ts";
import type { Arguments } from "./arguments.ts";
import { about } from "./failure.ts";
import type { FlagGroup } from "./flags.ts";

const FRAMINGS: Framing[] = ["fixed", "rdw", "bdw", "lines"];

export const COPYBOOK_FLAG_GROUPS: FlagGroup[] = [{
  title: "Mainframe records",
  commands: ["convert", "check", "schema", "view", "split"],
  flags: {
    "copybook": { value: "FILE", help: "the COBOL copybook of the input's records" },
    "when": { value: "FIELD=VALUE:VIEW", repeats: true, help: "choose a REDEFINES view, or an 01 level" },
    "rdw": { help: "each record starts with a record descriptor word" },
    "bdw": { help: "such records lie in blocks with descriptor words" },
    "framing": { value: "KIND", help: "fixed (the default), rdw, bdw or lines" },
    "floats": { value: "hex|ieee", help: "the kind of COMP-1 and COMP-2 (hex)" },
    "little-endian": { help: "COMP-5 and IEEE floats have their lowest byte first" },
  },
}, {
  title: "Writing records",
  commands: ["convert"],
  flags: {
    "out-copybook": { value: "FILE", help: "the COBOL copybook of the output's records" },
    "out-rdw": { help: "start each record with a record descriptor word" },
    "out-bdw": { help: "and with a block descriptor word" },
    "out-framing": { value: "KIND", help: "fixed (the default), rdw, bdw or lines" },
    "out-overpunch": { value: "ibm|ascii", help: "signed digits outside EBCDIC: {A-I }J-R (ibm), or 0-9 p-y" },
    "no-final-newline": { help: "fixed-width text: leave out the last line end" },
  },
}];

const IMPLYING_FLAGS = ["out-copybook", "out-rdw", "out-bdw", "out-framing", "out-overpunch"];

/** The formats that each of the writing flags is for. */
export const RECORD_WRITING_FLAGS: Record<string, Format[]> = Object.fromEntries(
  [...IMPLYING_FLAGS, "no-final-newline"].map((flag) => [flag, ["fixed"]]),
);

/** Only the ASCII of a copybook counts, so any bytes will do in its comments and literals. */
function textOf(bytes: Uint8Array): string {
  return decodeStrictly(bytes) ?? new TextDecoder("latin1").decode(bytes);
}

/** The schema of the copybook that a flag names. */
export function copybookFile(args: Arguments, flag: "copybook" | "out-copybook"): Schema | undefined {
  const path = args.text(flag);
  const stray = ["when", "floats", "little-endian"].find((name) => args.has(name));
  if (stray && !args.has("copybook") && !args.has("out-copybook")) throw new TypeError(`--${stray} needs a copybook`);
  if (path === undefined) return undefined;
  const rival = flag.replace("copybook", "schema");
  if (args.has(rival)) throw new TypeError(`--${flag} and --${rival} exclude each other`);
  const bytes = about(path, () => readFileSync(path));
  const floats = args.choice("floats", ["hex", "ieee"]);
  try {
    return copybook<Schema>(textOf(bytes), { when: args.all("when"), floats, littleEndian: args.has("little-endian") });
  } catch (error) {
    throw new TypeError(`${path}: ${flagsOnly(messageOf(error)).replace(/^copybook: /, "")}`);
  }
}

/** The framing of the input, or with the prefix `out-` of the output. */
export function framingOf(args: Arguments, prefix: "" | "out-" = ""): Framing | undefined {
  const named = args.choice(`${prefix}framing`, FRAMINGS);
  const flagged = (["bdw", "rdw"] as const).find((framing) => args.has(prefix + framing));
  if (named && flagged && named !== flagged) {
    throw new TypeError(`--${prefix}${flagged} and --${prefix}framing ${named} exclude each other`);
  }
  return named ?? flagged;
}

export function recordWriteOptionsOf(args: Arguments): FixedWriting {
  return defined({
    framing: framingOf(args, "out-"),
    overpunch: args.choice("out-overpunch", ["ibm", "ascii"]),
    finalNewline: args.has("no-final-newline") && false,
  });
}

/** The output's format, if a flag leaves no choice. */
export function impliedOutputOf(args: Arguments): FormatDefinition | undefined {
  return IMPLYING_FLAGS.some((flag) => args.has(flag)) ? FIXED : undefined;
}
