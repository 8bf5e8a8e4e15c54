// What the edge example must do on every runtime. Each case gets a function that sends it a request.
import assert from "node:assert/strict";
import { TableError, tdb } from "../mod.ts";

export type Send = (path: string, init?: RequestInit) => Promise<Response>;

const SMALL = 'id,zip,note\n1,00417,"a\nb"\n';
/** Longer than the 8 MiB from which types are guessed. */
const RECORDS = 100_000;
const LARGE = "id,note\n" + `7,${"word ".repeat(20)}end\n`.repeat(RECORDS);

export const CASES: Record<string, (send: Send) => Promise<void>> = {
  async "converts to Tdb and to JSON Lines"(send) {
    const text = async (path: string) => (await send(path, { method: "POST", body: SMALL })).text();
    assert.equal(await text("/"), "[data id int zip str note str\n%\n1 <00417> <a\nb>\n]\n");
    assert.equal(await text("/?to=jsonl"), '{"id":1,"zip":"00417","note":"a\\nb"}\n');
  },

  async "answers bad data with its position"(send) {
    const response = await send("/", { method: "POST", body: "a,b\n1,2\n3,4\n5,6\n7\n8,9\n" });
    const { code, line } = await response.json();
    assert.deepEqual([response.status, code, line], [422, "field-count", 5]);
  },

  async "answers before the upload has ended"(send) {
    const { readable, writable } = new TransformStream<Uint8Array>();
    const upload = writable.getWriter();
    const sent = upload.write(new TextEncoder().encode(LARGE));
    const response = await send("/", { method: "POST", body: readable, duplex: "half" } as RequestInit);
    const [text] = await Promise.all([response.text(), sent, upload.close()]);
    assert.equal(tdb.parse(text)[0].rows.length, RECORDS);
  },

  async "ends with the position of a late fault, in a line that no parser accepts"(send) {
    for (const to of ["tdb", "jsonl"]) {
      const response = await send(`/?to=${to}`, { method: "POST", body: `${LARGE}seven,x\n` });
      const text = await response.text();
      const last = text.trimEnd().split("\n").at(-1)!;
      const { code, line, column, value } = JSON.parse(last.replace(/^!error /, ""));
      assert.deepEqual([response.status, code, line, column, value], [200, "invalid-value", RECORDS + 2, 1, "seven"]);
      if (to === "tdb") assert.throws(() => tdb.parse(text), TableError);
      else assert.throws(() => JSON.parse(last), SyntaxError);
    }
  },

  async "refuses a wrong call"(send) {
    const get = await send("/");
    const xml = await send("/?to=xml", { method: "POST", body: SMALL });
    assert.deepEqual([get.status, await get.text()], [405, "POST a CSV file\n"]);
    assert.deepEqual([xml.status, await xml.text()], [400, '"to" must be tdb or jsonl\n']);
  },
};

/** The entry of `workerd test`, where the example is a service. */
export default {
  async test(_: unknown, { example }: { example: { fetch: typeof fetch } }): Promise<void> {
    for (const [name, check] of Object.entries(CASES)) {
      await check((path, init) => example.fetch(`http://example.invalid${path}`, init));
      console.log(`passed: ${name}`);
    }
  },
};
