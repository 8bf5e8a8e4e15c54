import { readFileSync } from "node:fs";
import { defined } from "../base/options.ts";
import { decode } from "../base/utf8.ts";
import { messageOf, show } from "../base/wording.ts";
import type { ConvertWriteOptions } from "../convert/options.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { allFormats, type Format } from "../formats/registry.ts";
import { type Knowledge, TYPE_NAMES } from "../infer/options.ts";
import { loadSchema } from "../schema/load_schema.ts";
import type { Schema } from "../schema/types.ts";
import type { Arguments } from "./arguments.ts";
import { copybookFile, framingOf, RECORD_WRITING_FLAGS, recordWriteOptionsOf } from "./copybook_flags.ts";
import { about } from "./failure.ts";

export const FORMAT_NAMES = allFormats().map(({ name }) => name) as Format[];

export function schemaFile(args: Arguments, flag: string): Schema | undefined {
  const path = args.text(flag);
  if (path === undefined) return undefined;
  const bytes = about(path, () => readFileSync(path));
  try {
    return loadSchema<Schema>(JSON.parse(decode(bytes).replace(/^\ufeff/, "")));
  } catch (error) {
    throw new TypeError(`${path}: ${messageOf(error)}`);
  }
}

function typesOf(args: Arguments): Knowledge["types"] {
  const afterType = new RegExp(`(?<==(?:${TYPE_NAMES.join("|")})),`);
  const entries = args.all("type")?.flatMap((list) => list.split(afterType)).map((entry) => {
    const [, column, type] = /^([^]+)=(\w+)$/.exec(entry) ?? [];
    if (TYPE_NAMES.includes(type)) return [column, type];
    throw new TypeError(`--type must be COLUMN=TYPE with one of ${TYPE_NAMES.join(", ")}, not ${show(entry)}`);
  });
  return entries && Object.fromEntries(entries);
}

/** What the flags say of an input. */
export function knowledgeOf(args: Arguments): Knowledge {
  const no = (flag: string) => args.has(`no-${flag}`) && false;
  args.refuseBoth("infer-all", "no-infer");
  args.refuseBoth("header", "no-header");
  return defined({
    encoding: args.text("encoding"),
    header: args.has("header") ?? no("header"),
    skipLines: args.count("skip-lines", 0),
    skipFooter: args.count("skip-footer", 0),
    comment: args.text("comment"),
    newline: args.escaped("newline"),
    ragged: args.has("ragged"),
    strict: args.has("strict"),
    looseNames: args.has("loose-names"),
    separator: args.escaped("separator"),
    quote: ["none", ""].includes(args.text("quote")!) ? false : args.text("quote"),
    escape: args.text("escape"),
    lazyQuotes: args.has("lazy-quotes") ?? no("lazy-quotes"),
    tidy: no("tidy"),
    trimLeadingSpace: no("tidy"),
    widths: args.text("widths")?.split(",").map(Number),
    words: args.has("words"),
    recordLength: args.count("record-length", 1),
    length: args.choice("length", ["fit", "exact", "any"]),
    framing: framingOf(args),
    pad: args.text("pad"),
    unit: args.choice("unit", ["bytes"]),
    types: typesOf(args),
    infer: args.has("infer-all") ? "all" : no("infer"),
    nullValues: args.all("null"),
    decimalChar: args.text("decimal-char"),
    groupChar: args.text("group-char"),
    dateFormat: args.text("date-format"),
    maxRecordBytes: args.count("max-record-bytes", 1),
    maxColumns: args.count("max-columns", 1),
    maxBufferBytes: args.count("max-buffer-bytes", 1),
  });
}

/** The formats that each writing flag is for, where that is not all. */
const WRITING_FLAGS: Record<string, readonly string[]> = {
  ...RECORD_WRITING_FLAGS,
  "compression": ["parquet"],
  "out-separator": ["csv", "tsv"],
  "excel": ["csv", "tsv"],
  "out-decimal-char": ["csv", "tsv", "fixed"],
  "no-out-header": ["csv", "tsv", "fixed"],
  "crlf": ["csv", "tsv", "fixed"],
  "out-record-length": ["fixed"],
  "truncate": ["fixed", "tdb"],
};

export function writeOptionsOf(args: Arguments, { name: to, writing }: FormatDefinition): ConvertWriteOptions {
  for (const [flag, formats] of Object.entries(WRITING_FLAGS)) {
    if (args.has(flag) && !formats.includes(to)) {
      throw new TypeError(`--${flag} is for ${formats.join(", ")}, but the output is ${to}`);
    }
  }
  return defined({
    schema: copybookFile(args, "out-copybook") ?? schemaFile(args, "out-schema"),
    ...recordWriteOptionsOf(args),
    encoding: args.text("out-encoding"),
    decimals: args.count("decimals", 0, 19),
    decimalChar: args.text("out-decimal-char"),
    separator: args.escaped("out-separator"),
    header: args.has("no-out-header") && false,
    recordLength: args.count("out-record-length", 1),
    truncate: args.has("truncate"),
    excel: args.has("excel"),
    compression: args.choice("compression", ["snappy", "gzip", "none"]),
    ...args.has("crlf") && ("crlf" in writing.rules ? { crlf: true } : { newline: "\r\n" }),
  });
}
