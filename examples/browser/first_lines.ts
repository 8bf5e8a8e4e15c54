/// <reference lib="dom" />

const MOST_LINES = 30;
const MOST_BYTES = 1 << 16;

/** The file's first lines as they stand. There are none if it is no text, or if the browser lacks the encoding. */
export async function firstLinesOf(file: File, encoding: string = "utf-8"): Promise<string[]> {
  let text: string;
  try {
    const bytes = await file.slice(0, MOST_BYTES).arrayBuffer();
    text = new TextDecoder(encoding).decode(bytes, { stream: file.size > MOST_BYTES });
  } catch {
    return [];
  }
  if (text === "" || text.includes("\0")) return [];
  return text.replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/, MOST_LINES);
}
