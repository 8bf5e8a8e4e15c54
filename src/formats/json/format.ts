import { type Clues, type Detection, type FormatDefinition, PLAIN_FORMAT } from "../format.ts";
import { JSON_READING, JSONL_READING } from "./scanner.ts";
import { JSON_WRITING, JSONL_WRITING } from "./writer.ts";

const JSON_START = /^\s*(?:\[\s*(?:\{\s*["}]|\]\s*$)|\{\s*["}])/;
const TAGGED_START = /^\s*\[?\s*\{\s*"table"\s*:\s*"(?:[^"\\]|\\.)*"\s*,\s*"row"\s*:\s*\{/;

/** Whether each record has a line of its own. A file's name may be wrong about that. */
function hasRecordLines(text: string, named?: FormatDefinition): boolean {
  const [firstLine] = /.*/.exec(text.trimStart())!;
  if (firstLine[0] === "[" || (text.includes("\r") && !text.includes("\n"))) return false;
  if (named === JSONL) return firstLine.trim() !== "{";
  const isOneObject = /\}\s*$/.test(firstLine) && !/\}\s*\{/.test(firstLine);
  return isOneObject && (named !== JSON_ARRAY || /\}\s*\n\s*\{/.test(text));
}

function detectJson(text: string, { named, known }: Clues): Detection | undefined {
  const isJson = named ? named === JSONL || named === JSON_ARRAY : JSON_START.test(text) && !known.separator;
  if (!isJson) return undefined;
  return { options: { ...TAGGED_START.test(text) && { tagged: true }, ...known }, notes: [] };
}

export const JSONL: FormatDefinition = {
  ...PLAIN_FORMAT,
  name: "jsonl",
  extensions: ["jsonl", "ndjson"],
  reading: JSONL_READING,
  writing: JSONL_WRITING,
  detect: (text, clues) => hasRecordLines(text, clues.named) ? detectJson(text, clues) : undefined,
};

export const JSON_ARRAY: FormatDefinition = {
  ...PLAIN_FORMAT,
  name: "json",
  extensions: ["json"],
  reading: JSON_READING,
  writing: JSON_WRITING,
  detect: detectJson,
};
