// POST a CSV file, and get it back as Tdb, or with ?to=jsonl as JSON Lines.
import { convert, TableError } from "../../mod.ts";

const CONTENT_TYPES = { tdb: "text/plain; charset=utf-8", jsonl: "application/jsonl" };
/** The status waits for this much output, so that a fault in a small file can still be a 422. */
const HELD_BYTES = 1 << 20;

/** The held chunks, and then the rest as the client asks for it. */
function body(held: Uint8Array[], rest: ReadableStreamDefaultReader<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      try {
        const chunk = held.shift() ?? (await rest.read()).value;
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      } catch (error) {
        if (!(error instanceof TableError)) throw error;
        // The 200 is out, and a broken connection would lose the position. This line is valid in neither format, so
        // that no parser takes the rows before it for the whole file.
        controller.enqueue(new TextEncoder().encode(`\n!error ${JSON.stringify(error)}\n`));
        controller.close();
      }
    },
    cancel: (reason) => rest.cancel(reason),
  });
}

async function fetch(request: Request): Promise<Response> {
  const to = new URL(request.url).searchParams.get("to") ?? "tdb";
  if (request.method !== "POST") return new Response("POST a CSV file\n", { status: 405, headers: { allow: "POST" } });
  if (to !== "tdb" && to !== "jsonl") return new Response('"to" must be tdb or jsonl\n', { status: 400 });

  const output = convert(request.body ?? "", { from: "csv", to }).getReader();
  const held: Uint8Array[] = [];
  try {
    for (let size = 0; size < HELD_BYTES;) {
      const { value } = await output.read();
      if (!value) break;
      held.push(value);
      size += value.length;
    }
  } catch (error) {
    if (error instanceof TableError) return Response.json(error, { status: 422 });
    throw error;
  }
  const headers = { "content-type": CONTENT_TYPES[to], "x-content-type-options": "nosniff" };
  return new Response(body(held, output), { headers });
}

export default { fetch };
