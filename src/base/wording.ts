const SHOWN_LENGTH = 60;
const SHOWN_NAMES = 12;

/** Escapes control characters and direction overrides, which a terminal would obey. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu,
    (character) =>
      ({ "\n": "\\n", "\r": "\\r", "\t": "\\t" })[character] ??
        `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Any value as a message shows it: short, and safe to print. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    return `"${printable(value.slice(0, SHOWN_LENGTH))}${value.length > SHOWN_LENGTH ? "…" : ""}"`;
  }
  if (value instanceof Date) return value.toJSON() ?? "an invalid Date";
  if (Array.isArray(value)) return "an array";
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value) return "an object";
  return printable(String(value).slice(0, SHOWN_LENGTH));
}

/** The first few of `names`. */
export function showAll(names: readonly string[]): string {
  const more = names.length > SHOWN_NAMES ? ` and ${names.length - SHOWN_NAMES} more` : "";
  return (names.slice(0, SHOWN_NAMES).map(show).join(", ") || "none") + more;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Names an option for both audiences. The command line shortens it with `flagsOnly`. */
export function option(name: string, flag: string = name.replace(/[A-Z]/g, "-$&").toLowerCase()): string {
  return `\`${name}\` (--${flag})`;
}

export function flagsOnly(message: string): string {
  return message.replace(/`[^`]+` \((--[^)]+)\)/g, "$1");
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
