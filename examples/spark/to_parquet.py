"""Makes one large file a Parquet table on Spark: spark-submit to_parquet.py INPUT OUTPUT_FOLDER --parts N"""

import argparse
import shlex
import subprocess
from pathlib import Path

from pyspark.sql import SparkSession

CLI = Path(__file__).resolve().parents[2] / "cli.ts"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("input", type=Path, help="a path that every executor can read")
parser.add_argument("output", type=Path, help="a new folder that every executor can write to")
parser.add_argument("--parts", type=int, default=8)
parser.add_argument("--query", default="select count(*) as rows from records", help="SQL on the table `records`")
parser.add_argument("--tabwire", default=shlex.join(["deno", "run", "-RW", str(CLI)]), help="the command, on every node")
args = parser.parse_args()
tabwire, source, folder = shlex.split(args.tabwire), str(args.input.resolve()), args.output.resolve()

# Each line has the types of the whole file, so that all parts get one schema. --infer-all finds decimals too.
split = [*tabwire, "split", source, "--parts", str(args.parts), "--infer-all"]
parts = subprocess.run(split, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout.split("\n")[:-1]


def convert(numbered_part):
    """A part becomes a whole Parquet file, which appears only once it is complete, so a task may be tried again."""
    number, part = numbered_part
    output = str(folder / f"part-{number:05}.parquet")
    command = [*tabwire, "convert", source, output, "--workers", "1", "--quiet", "--part", "-"]
    subprocess.run(command, check=True, input=part, encoding="utf-8")


folder.mkdir()
with SparkSession.builder.appName("tabwire").getOrCreate() as spark:
    spark.sparkContext.parallelize(list(enumerate(parts)), len(parts)).foreach(convert)
    records = spark.read.parquet(str(folder))
    records.createOrReplaceTempView("records")
    print(records.schema.simpleString())
    print("\n".join(spark.sql(args.query).toJSON().collect()))
