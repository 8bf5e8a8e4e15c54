#!/usr/bin/env node
// The `tabwire` command of the npm package.
import { existsSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";

const built = new URL("../dist/cli.js", import.meta.url), source = new URL("../cli.ts", import.meta.url);

if (process.versions.bun || existsSync(built)) {
  const { main } = await import((process.versions.bun ? source : built).href);
  await main();
} else {
  // Bun installs from git without building dist/, yet the first line of this file starts Node.
  const { spawnSync } = await import("node:child_process");
  const { status, error } = spawnSync("bun", [fileURLToPath(source), ...process.argv.slice(2)], { stdio: "inherit" });
  if (error) console.error("tabwire: this copy was installed without its build, so it needs bun on the PATH");
  process.exit(status ?? 1);
}
