// Temporal, without a need for it in the runtime or in the user's compiler.

/** The instances of one of Temporal's classes, where the compiler knows them. */
export type TemporalValue<Name extends string> = typeof globalThis extends
  { Temporal: Record<Name, { prototype: infer Instance }> } ? Instance
  : TemporalLike;

/** Any value of Temporal, or of a polyfill. */
export interface TemporalLike {
  /** The name of its class. */
  readonly [Symbol.toStringTag]: `Temporal.${string}`;
}

export type TemporalClass = "PlainDate" | "PlainDateTime" | "Instant";

interface TemporalMembers {
  toInstant(): object;
  toString(options: object): string;
}

/** Makes a value of an ISO text. It throws a `TypeError` in a runtime without Temporal. */
export function temporalMaker(name: TemporalClass): (text: string) => unknown {
  const { Temporal } = globalThis as { Temporal?: Record<TemporalClass, { from(text: string): unknown }> };
  if (!Temporal) throw new TypeError('as: "temporal" needs a runtime that has Temporal; as: "string" works in any');
  return (text) => Temporal[name].from(text);
}

/** The ISO text of a Temporal value. That of a zoned one is in UTC. Undefined for any other value. */
export function temporalText(value: unknown): string | undefined {
  const tag = (value as TemporalLike | undefined)?.[Symbol.toStringTag];
  if (typeof tag !== "string" || !tag.startsWith("Temporal.")) return undefined;
  const members = value as TemporalMembers;
  if (tag === "Temporal.ZonedDateTime") return members.toInstant().toString();
  return members.toString({ calendarName: "never" });
}
