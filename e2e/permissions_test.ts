import assert from "node:assert/strict";
import { test } from "node:test";
import { inFolder, run } from "./support.ts";

const SCRIPT = `
import { convert, csv, fixed, open, Pool, tdb } from "${new URL("../mod.ts", import.meta.url)}";

const text = "id,zip\\n1,00417\\n", rows = await (await open(text)).readAll();
await using pool = new Pool({ workers: 2, chunkSize: 64 });
console.log(JSON.stringify([
  rows,
  await new Response(convert(tdb.stringify({ places: rows }), { to: "csv" })).text(),
  fixed.parse(fixed.stringify(rows)),
  (await csv.read(text.repeat(500), { pool }).readAll()).length,
]));
`;

test("the library runs under Deno with no permission, also when it is given a pool", () =>
  inFolder({ "main.ts": SCRIPT }, (folder) => {
    assert.deepEqual(JSON.parse(run(folder, "deno", "run", "--no-prompt", "main.ts")), [
      [{ id: 1, zip: "00417" }],
      "id,zip\n1,00417\n",
      [{ id: "1", zip: "00417" }],
      1000,
    ]);
  }));
