import { Arguments } from "../src/cli/arguments.ts";
import { convertCommand } from "../src/cli/convert.ts";
import { Invocation } from "../src/cli/invocation.ts";

/** Runs `tabwire convert` in this process, and throws what it would print. `@name` is a file of the folder. */
export async function convertIn(folder, line) {
  const words = line.split(" ").map((word) => word[0] === "@" ? folder.path(word.slice(1)) : word);
  await convertCommand(new Invocation(new Arguments(["convert", ...words, "--quiet"])));
}
