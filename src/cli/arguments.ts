import { parseArgs } from "node:util";
import { show } from "../base/wording.ts";
import { type CommandName, flagsOf } from "./flags.ts";
import { COMMANDS } from "./help.ts";

/** The words of a call. A wrong call is a `TypeError`, as it is in the library. */
export class Arguments {
  readonly command?: CommandName;
  readonly paths: string[];
  readonly #values = new Map<string, string[]>();

  constructor(words: string[]) {
    const options = Object.fromEntries(
      Object.entries(flagsOf()).map((
        [name, { value, short }],
      ) => [name, { type: value ? "string" as const : "boolean" as const, ...short && { short } }]),
    );
    // Not strict, which would refuse a value such as -999.
    const { tokens, positionals: [first, ...paths] } = parseArgs({ args: words, options, strict: false, tokens: true });
    const command = first === "help" ? paths.shift() : first;
    if (first === "help") this.#values.set("help", []);
    if (command !== undefined && !Object.hasOwn(COMMANDS, command)) {
      throw new TypeError(`unknown command ${show(command)}; the commands are ${Object.keys(COMMANDS).join(", ")}`);
    }
    this.command = command as CommandName | undefined;
    this.paths = paths;
    const flags = flagsOf(this.command);
    for (const token of tokens) {
      if (token.kind !== "option") continue;
      const { name, rawName, value } = token;
      const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
      if (!flag) throw new TypeError(`unknown option ${show(rawName)}${suggestion(name, Object.keys(flags))}`);
      if (!!flag.value !== (value !== undefined) || (!token.inlineValue && /^--\w/.test(value ?? ""))) {
        throw new TypeError(`--${name} ${flag.value ? `needs a value: ${flag.value}` : "takes no value"}`);
      }
      this.#values.set(name, [...flag.repeats ? this.all(name) ?? [] : [], value ?? ""]);
    }
  }

  /** True, or undefined as an option that is left out is. */
  has(name: string): true | undefined {
    return this.#values.has(name) || undefined;
  }

  all(name: string): string[] | undefined {
    return this.#values.get(name);
  }

  text(name: string): string | undefined {
    return this.all(name)?.[0];
  }

  /** A value in which `\t`, `\r` and `\n` stand for what is hard to type. */
  escaped(name: string): string | undefined {
    const text = this.text(name);
    return text === "tab" ? "\t" : text?.replace(/\\[trn]/g, (escape) => JSON.parse(`"${escape}"`));
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name)?.toLowerCase() as Choice | undefined;
    if (text === undefined || choices.includes(text)) return text;
    throw new TypeError(`--${name} must be one of ${choices.join(", ")}, not ${show(text)}`);
  }

  /** A whole number. K, M and G are powers of 1024. */
  count(name: string, least: number, most: number = Number.MAX_SAFE_INTEGER): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const [, digits, unit = " "] = /^(\d+)(?:([kmg])(?:i?b)?)?$/i.exec(text) ?? [];
    const count = Number(digits) * 1024 ** " kmg".indexOf(unit.toLowerCase());
    if (count >= least && count <= most) return count;
    const range = `from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ""}`;
    throw new TypeError(`--${name} must be a whole number ${range}, not ${show(text)}`);
  }

  /** Refuses the first flag beside any of the others. */
  refuseBoth(flag: string, ...others: string[]): void {
    const other = this.has(flag) && others.find((name) => this.has(name));
    if (other) throw new TypeError(`--${flag} and --${other} do not go together`);
  }

  /** The one input of a command that has no other path. */
  get onlyPath(): string {
    if (this.paths.length === 1) return this.paths[0];
    throw new TypeError(`${this.command} takes one INPUT, or - for standard input`);
  }
}

function suggestion(name: string, known: string[]): string {
  const near = /^(delim|sep)/.test(name)
    ? "separator"
    : known.find((flag) => name.length > 2 && flag.startsWith(name.slice(0, 4)));
  return near ? `; is it --${near}?` : "";
}
