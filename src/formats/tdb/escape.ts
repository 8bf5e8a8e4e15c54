export const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/**
 * Escapes `&`, `<` and `>` for a Tdb string.
 *
 * @example
 * ```ts
 * import { tdb } from "@tabwire/tabwire";
 *
 * tdb.escape("R&D"); // "R&amp;D"
 * ```
 */
export function escape(text: string): string {
  return text.replace(/[&<>]/g, (character) => ENTITIES[character]);
}

/** Undoes {@linkcode escape}. Any other `&` is itself. */
export function unescape(text: string): string {
  return text.replace(/&(?:amp|lt|gt);/g, (entity) => Object.keys(ENTITIES).find((key) => ENTITIES[key] === entity)!);
}
