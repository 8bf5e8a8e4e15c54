import assert from "node:assert/strict";
import { test } from "node:test";
import jsr from "../deno.json" with { type: "json" };
import { version } from "../mod.ts";
import npm from "../package.json" with { type: "json" };

test("JSR and npm have the same name, and the version that the source states", () => {
  assert.deepEqual([npm.name, npm.version, jsr.version], [jsr.name, version, version]);
});

test("npm exports what JSR exports", () => {
  const expected = Object.entries(jsr.exports).map(([name, source]) => {
    const built = source.replace(/^\.\/(.*)\.ts$/, "./dist/$1");
    // The second type file serves Bun's git installs, which have no dist/.
    return [name, { types: [`${built}.d.ts`, source], bun: source, default: `${built}.js` }];
  });
  // Compared as text, since the order of conditions matters.
  assert.equal(JSON.stringify(npm.exports, null, 1), JSON.stringify(Object.fromEntries(expected), null, 1));
});
