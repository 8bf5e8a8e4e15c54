// Parquet and Arrow have dependencies, so the command line loads them only for a call that needs them.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import {
  ARROW_STREAM_TRAITS,
  ARROW_TRAITS,
  COLUMNAR,
  PARQUET_TRAITS,
  type Traits,
} from "../formats/columnar/traits.ts";
import type { FormatDefinition } from "../formats/format.ts";
import { allFormats, parseFileName, useFormat } from "../formats/registry.ts";
import type { Arguments } from "./arguments.ts";
import { Failure } from "./failure.ts";

/** What each runtime says of a package that it cannot find. */
const NOT_FOUND = /hyparquet|flechette|fflate|fzstd/;

/** The folder of a clone in which nothing is installed, if that is where this file is. */
function bareClone(): string | undefined {
  if (!import.meta.url.startsWith("file:")) return undefined;
  const root = new URL("../../", import.meta.url);
  return existsSync(new URL("package.json", root)) ? fileURLToPath(root) : undefined;
}

/** Until it is loaded, a format can be recognised and no more. */
function standIn(traits: Traits, importFormat: () => Promise<unknown>): FormatDefinition {
  const unloaded = { ...COLUMNAR, name: traits.name, rules: {} };
  async function load(): Promise<void> {
    try {
      await importFormat();
    } catch (error) {
      const root = NOT_FOUND.test(`${error}`) && bareClone();
      if (!root) throw error;
      throw new Failure(
        `${traits.name} needs packages that are not installed; run "npm ci --omit=dev --ignore-scripts" in ${root}`,
      );
    }
  }
  return { ...traits, reading: unloaded, writing: unloaded, load } as FormatDefinition;
}

/** Makes the formats known, and loads those that the call names. An input's own is loaded once it is recognised. */
export async function useColumnarFormats(args: Arguments): Promise<void> {
  const importArrow = () => import("../formats/arrow/format.ts");
  const standIns = [
    standIn(PARQUET_TRAITS, () => import("../formats/parquet/format.ts")),
    standIn(ARROW_TRAITS, importArrow),
    standIn(ARROW_STREAM_TRAITS, importArrow),
  ];
  const known = new Set(allFormats().map(({ name }) => name));
  for (const format of standIns) if (!known.has(format.name)) useFormat(format);
  const paths = [...args.paths, args.text("output") ?? ""];
  const named = [args.text("from"), args.text("to"), ...paths.map((path) => parseFileName(path).format?.name)];
  for (const format of standIns) if (named.includes(format.name)) await format.load!();
}
