"""Polars' conversion of CSV to JSON Lines or Parquet, on two threads: INPUT OUTPUT"""
import json
import os
import resource
import sys

# Polars reads this as it is imported.
os.environ["POLARS_MAX_THREADS"] = "2"
import polars


def peak_mib():
    # Linux's ru_maxrss starts at the size of the parent process.
    if not os.path.exists("/proc/self/status"):
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM:")) / 1024


source, target = sys.argv[1:]
if target.endswith(".parquet"):
    polars.scan_csv(source, try_parse_dates=True).sink_parquet(target, compression="snappy")
else:
    # Dates stay text, which is faster and gives the same JSON.
    polars.scan_csv(source).sink_ndjson(target)

times = os.times()
print(json.dumps({"memory": peak_mib(), "cpuMs": (times.user + times.system) * 1000}))
