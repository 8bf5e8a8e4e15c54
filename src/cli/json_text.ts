/** JSON in which no character that a terminal or a JavaScript parser would obey stands unescaped. */
export function safeJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** An object on one line, with spaces. `keyOf` writes its keys. */
export function inlineObject(object: object, keyOf: (key: string) => string = safeJson): string {
  const valueOf = (value: unknown): string =>
    Array.isArray(value)
      ? `[${value.map(valueOf).join(", ")}]`
      : value instanceof Object
      ? inlineObject(value, keyOf)
      : safeJson(value);
  return `{ ${Object.entries(object).map(([key, value]) => `${keyOf(key)}: ${valueOf(value)}`).join(", ")} }`;
}
