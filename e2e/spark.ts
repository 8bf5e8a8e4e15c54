// Runs examples/spark on a local Spark, and compares its output with that of one process.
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
