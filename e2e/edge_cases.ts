// What the edge example must do on every runtime. Each case gets a function that sends it a request.
import assert from "node:assert/strict";

export type Send = (path: string, init?: RequestInit) => Promise<Response>;

const HEADER = "Customer No,E-Mail,Balance,Tags,Home City,Post Code\n";

async function upload(send: Send, body: string | Uint8Array<ArrayBuffer>) {
  const response = await send("/", { method: "POST", body });
  return { status: response.status, ...await response.json() };
}

function placesOf(problems: { row?: number; column?: number; field?: string }[]): unknown[] {
  return problems.map(({ row, column, field }) => [row, column, field]);
}

function manyRows(count: number): string {
  return HEADER + Array.from({ length: count }, (_, index) => `${index + 1},${index}@example.com,,,Oslo,1\n`).join("");
}

export const CASES: Record<string, (send: Send) => Promise<void>> = {
  async "gives typed customers"(send) {
    const { status, customers } = await upload(send, `${HEADER}1, a@example.com,"($1,234.50)",x | y,Oslo,0150\n`);
    const home = { city: "Oslo", zip: "0150" };
    assert.equal(status, 200);
    assert.deepEqual(customers, [{ id: 1, email: "a@example.com", balance: "-1234.50", tags: ["x", "y"], home }]);
  },

  async "finds the separator and the encoding, and names a column that it leaves out"(send) {
    const text = "id;Mail address;home.city;home.zip;fax\r\n1;a@example.com;Zürich;8001;5\r\n";
    const { status, customers, notes } = await upload(send, Uint8Array.from(text, (letter) => letter.charCodeAt(0)));
    assert.deepEqual([status, customers[0].home.city, customers[0].balance], [200, "Zürich", "0.00"]);
    assert.match(notes.join("\n"), /no field for "fax"/);
  },

  async "tells every fault by row and column"(send) {
    const rows = ['1,a@example.com,,,"Two\nlines",1', "", "2,nope,£5,,Oslo,1", "1,a@example.com,,,Oslo,1", "3,short"];
    const { status, problems } = await upload(send, HEADER + rows.join("\n"));
    assert.equal(status, 422);
    assert.deepEqual(placesOf(problems), [
      [4, 2, "email"],
      [4, 3, "balance"],
      [5, 1, "id"],
      [5, 2, "email"],
      [6, undefined, undefined],
    ]);
    assert.match(problems[2].message, /line 2/);
  },

  async "tells every missing column"(send) {
    const { status, problems } = await upload(send, "id,home.zip\n1,2\n");
    assert.equal(status, 422);
    assert.deepEqual(placesOf(problems), [[1, undefined, "email"], [1, undefined, "home.city"]]);
  },

  async "takes rows up to its limit"(send) {
    assert.equal((await upload(send, manyRows(10_000))).customers.length, 10_000);
    assert.equal((await upload(send, manyRows(10_001))).status, 413);
  },

  async "refuses a wrong call and an empty file"(send) {
    const get = await send("/");
    assert.deepEqual([get.status, await get.text()], [405, "POST a CSV file\n"]);
    assert.deepEqual(await upload(send, ""), { status: 422, problems: [{ message: "the input is empty" }] });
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
