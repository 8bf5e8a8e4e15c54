import assert from "node:assert/strict";
import { test } from "node:test";
import handler from "../examples/edge/handler.ts";
import { CASES } from "./edge_cases.ts";
import { attempt, inFolder, ROOT, run } from "./support.ts";

for (const [name, check] of Object.entries(CASES)) {
  test(`Deno.serve ${name}`, { timeout: 60_000 }, async () => {
    await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler.fetch);
    await check((path, init) => fetch(`http://127.0.0.1:${server.addr.port}${path}`, init));
  });
}

/** Only the cases get Node's modules. The example has web APIs alone. */
const CONFIG = `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [
  (name = "example", worker = (
    modules = [(name = "handler.js", esModule = embed "handler.js")],
    compatibilityDate = "2025-01-01",
  )),
  (name = "cases", worker = (
    modules = [(name = "cases.js", esModule = embed "cases.js")],
    compatibilityDate = "2025-01-01",
    compatibilityFlags = ["nodejs_compat"],
    bindings = [(name = "example", service = "example")],
  )),
]);
`;

test("workerd passes the same cases", () =>
  inFolder({ "config.capnp": CONFIG }, (folder) => {
    const options = ["--bundle", "--format=esm", "--target=es2022", "--external:node:*", `--outdir=${folder}`];
    run(ROOT, "esbuild", "handler=examples/edge/handler.ts", "cases=e2e/edge_cases.ts", ...options);
    const { status, stdout, stderr } = attempt(folder, "workerd", "test", "config.capnp");
    const log = stdout + stderr;
    assert.equal(status, 0, log);
    for (const name of Object.keys(CASES)) assert.ok(log.includes(`passed: ${name}`), log);
  }));
