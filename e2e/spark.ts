// Runs examples/spark on a local Spark, and checks what it gives.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inFolder, orders, ROOT, run } from "./support.ts";

const RECORDS = 200_000;
const PARTS = 6;
const SUBMIT = ["pyspark=4.1", "spark-submit", "--master", "local[2]", "--conf", "spark.ui.enabled=false"];

Deno.env.set("SPARK_LOCAL_IP", "127.0.0.1");
// The last record makes "id" a real and "price" nullable, which no other part could tell by itself.
await inFolder({ "all orders.csv": orders(RECORDS - 1) + "0.5,00002,,Tromsø\n" }, (folder) => {
  const job = [join(ROOT, "examples/spark/convert.py"), "all orders.csv", "out", "--parts", `${PARTS}`];
  run(folder, join(ROOT, "scripts/with_conda.sh"), ...SUBMIT, ...job);
  const parts = readdirSync(join(folder, "out")).filter((name) => name.startsWith("part-")).sort()
    .map((name) => readFileSync(join(folder, "out", name), "utf8"));
  const whole = run(folder, "deno", "run", "-RW", join(ROOT, "cli.ts"), "convert", "all orders.csv", "--workers", "1");

  assert.equal(parts.filter((part) => part.length).length, PARTS);
  assert.match(whole, /^\[\S+ id real zip str price real\? note str\n/);
  assert.ok(parts.join("") === whole, "the joined parts differ from the output of one process");
  console.log(`${RECORDS} records in ${PARTS} Spark tasks: the same output as one process`);
});

// Only the last part lacks a price, yet all files must have one schema.
await inFolder({ "orders.csv": orders(RECORDS) + `${RECORDS},00002,,Tromsø\n` }, (folder) => {
  const query = "select count(*) rows, count(distinct id) ids, sum(id) ids_sum, sum(price) total, min(zip) zip, " +
    "max(note) note from records";
  const job = [join(ROOT, "examples/spark/to_parquet.py"), "orders.csv", "out", "--parts", `${PARTS}`];
  const output = run(folder, join(ROOT, "scripts/with_conda.sh"), ...SUBMIT, ...job, "--query", query);
  const [schema, result] = output.trim().split("\n").slice(-2);

  assert.equal(readdirSync(join(folder, "out")).length, PARTS);
  assert.equal(schema, "struct<id:bigint,zip:string,price:decimal(18,2),note:string>");
  assert.deepEqual(JSON.parse(result), {
    rows: RECORDS + 1,
    ids: RECORDS + 1,
    ids_sum: RECORDS * (RECORDS + 1) / 2,
    total: RECORDS * (499 / 2 + 0.25),
    zip: "00000",
    note: "plain 99998",
  });
  console.log(`${RECORDS + 1} records in ${PARTS} Parquet files: one table in Spark`);
});
