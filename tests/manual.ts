// The pages of the manual, for the tests that run its examples.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

const DOCS = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
export const PAGES = ["README.md", "CONTRIBUTING.md", ...DOCS.map((name) => `docs/${name}`)];

/** A page's code blocks of one language, each with the line on which it starts. */
export function blocksOf(page: string, language: string): { line: number; text: string }[] {
  const text = read(page);
  const blocks = [...text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)].filter((block) => block[1] === language);
  return blocks.map((block) => ({ line: text.slice(0, block.index).split("\n").length, text: block[2] }));
}
