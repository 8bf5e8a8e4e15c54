interface Host {
  process?: { getBuiltinModule?(name: string): unknown };
}

/** A module of Node, Deno or Bun, or elsewhere undefined. An import would stop bundlers and edge runtimes. */
export function builtinModule<Module>(name: string): Module | undefined {
  return (globalThis as Host).process?.getBuiltinModule?.(`node:${name}`) as Module | undefined;
}
