"""Converts one large file on Spark: spark-submit convert.py INPUT OUTPUT_FOLDER --parts N"""

import argparse
import os
import shlex
import subprocess
from pathlib import Path

from pyspark import SparkContext

CLI = Path(__file__).resolve().parents[2] / "cli.ts"

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("input", type=Path, help="a path that every executor can read")
parser.add_argument("output", help="a new folder, which gets a file for each part")
parser.add_argument("--parts", type=int, default=8)
parser.add_argument("--to", default="tdb", help="the output format")
parser.add_argument("--tabwire", default=shlex.join(["deno", "run", "-RW", str(CLI)]), help="the command, on every node")
args = parser.parse_args()
tabwire, source = shlex.split(args.tabwire), str(args.input.resolve())

# One JSON line for each part: its byte range, and the dialect and types of the whole file.
split = [*tabwire, "split", source, "--parts", str(args.parts)]
parts = subprocess.run(split, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout.split("\n")[:-1]

# pipe() hands a task its line on standard input. Spark gives a task one core, so it starts no pool.
task = shlex.join([*tabwire, "convert", source, "--to", args.to, "--workers", "1", "--quiet", "--part", "-"])
# pipe() starts its command with an empty environment.
environment = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}

with SparkContext(appName="tabwire") as spark:
    spark.parallelize(parts, len(parts)).pipe(task, environment, checkCode=True).saveAsTextFile(args.output)
