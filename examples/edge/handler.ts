// POST a CSV file of customers. The answer is either all of them as JSON, or all that is wrong with the file.
import { type Infer, open, type StandardSchema, t, table, TableError } from "../../mod.ts";

const Customer = table({
  id: t.int({ aliases: ["Customer no."], min: 1 }),
  email: t.str({ aliases: ["Mail address"], trim: true }),
  balance: t.decimal({ decimals: 2, prefix: "$", groupChar: ",", sign: "parentheses", default: "0" }),
  tags: t.list(t.str({ trim: true }), { separator: "|", default: [] }),
  home: t.group({ city: t.str({ trim: true }), zip: t.str({ aliases: ["Post code"], trim: true }) }),
}, { unique: [["id"], ["email"]] });
type Customer = Infer<typeof Customer>;

/** What types cannot say. A schema of Zod or Valibot fits here as it is. */
const validate: StandardSchema<Customer> = {
  "~standard": {
    validate(row) {
      const customer = row as Customer;
      if (/^[^@\s]+@[^@\s]+$/.test(customer.email)) return { value: customer };
      return { issues: [{ path: ["email"], message: "expected an address such as name@example.com" }] };
    },
  },
};

/** The rows are held until the file is known to be good, so their size and count have limits. */
const MOST_ROWS = 10_000;
const MOST_ROW_BYTES = 4096;
const TOO_LONG = new Error(`a file may have ${MOST_ROWS} rows at most`);

/** An entry for each bad cell, with its row and column as a spreadsheet counts them. */
function problemsOf({ recordNumber, issues, reason }: TableError): object[] {
  if (issues.length === 0) return [{ row: recordNumber, message: reason }];
  return issues.map(({ columnIndex, field, value, message }) => {
    const column = columnIndex === undefined ? undefined : columnIndex + 1;
    return { row: recordNumber, column, field, value, message };
  });
}

async function fetch(request: Request): Promise<Response> {
  if (request.method !== "POST") return new Response("POST a CSV file\n", { status: 405, headers: { allow: "POST" } });
  const customers: Customer[] = [];
  const errors: TableError[] = [];

  function keep<Item>(list: Item[], item: Item): void {
    if (customers.length + errors.length === MOST_ROWS) throw TOO_LONG;
    list.push(item);
  }

  try {
    // `open` finds the separator and the encoding, which differ from one spreadsheet to the next.
    const reader = await open(request.body ?? "", {
      format: "csv",
      header: true,
      schema: Customer,
      looseNames: true,
      validate,
      maxRecordBytes: MOST_ROW_BYTES,
      onError: (error) => keep(errors, error),
    });
    for await (const customer of reader) keep(customers, customer);
    // Here a real service would store them, in one transaction.
    if (errors.length === 0) return Response.json({ customers, notes: reader.notes });
  } catch (error) {
    if (error === TOO_LONG) return Response.json({ problems: [{ message: TOO_LONG.message }] }, { status: 413 });
    if (!(error instanceof TableError)) throw error;
    errors.push(error);
  }
  return Response.json({ problems: errors.flatMap(problemsOf) }, { status: 422 });
}

export default { fetch };
