import { hasPositions, tablesOf } from "../../schema/types.ts";
import { type Clues, type Detection, type FormatDefinition, PLAIN_FORMAT } from "../format.ts";
import { guessFixed } from "./detect.ts";
import { FIXED_READING } from "./scanner.ts";
import { FIXED_WRITING } from "./writer.ts";

function detect(text: string, { named, known, schema, ragged }: Clues): Detection | undefined {
  if (named && named !== FIXED) return undefined;
  const isPlaced = tablesOf(schema).some(hasPositions);
  const { options, notes, isAligned } = guessFixed(text, known, known.header ?? !isPlaced);
  if (!named && !isAligned && !isPlaced) return undefined;
  return { options: { ...ragged && { length: "any" }, ...options }, notes };
}

export const FIXED: FormatDefinition = {
  ...PLAIN_FORMAT,
  name: "fixed",
  extensions: ["fwf", "fixed"],
  reading: FIXED_READING,
  writing: FIXED_WRITING,
  isImpliedBy: ({ widths, words, recordLength }) => !!(widths || words || recordLength),
  detect,
};
