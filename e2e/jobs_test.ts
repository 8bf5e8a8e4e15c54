// Jobs that are really killed, or run out of room or handles, under each runtime. It needs Linux and bash.
import assert from "node:assert/strict";
import { test } from "node:test";
import { attempt, inFolder, RUNTIMES } from "./support.ts";

/**
 * `until_there FILE` waits for a file, and `rows N` prints a table of that many rows, of which a few are bad. `end PID`
 * kills a job without the message that bash would print at some moment after.
 */
const TOOLS = `
  end() { kill -9 $1; wait $1; } 2> /dev/null
  until_there() { for _ in $(seq 3000); do compgen -G "$1" > /dev/null && return; sleep 0.01; done; echo "no $1"; }
  rows() { echo n,s; seq $1 | awk '{ print $1 % 9999 ? $1 ",some text of row " $1 " that takes room" : "bad" }'; }
`;

for (const [runtime, command] of Object.entries(RUNTIMES)) {
  /** In `script`, `"$@"` is the command line. */
  const scenario = (name: string, script: string, expected: string) =>
    test(`${runtime}: ${name}`, () =>
      inFolder({}, (folder) => {
        const { stdout, stderr } = attempt(folder, "bash", "-c", TOOLS + script, "bash", ...command);
        assert.equal(stdout + stderr, expected);
      }));

  // Enough rows for several row groups, and for several blocks of gzip.
  // With gzip it is the state, which holds the unwritten blocks, that meets the limit, and so it is met early.
  const jobs = [["parquet", 420_000, '"passes":0'], ["jsonl.gz", 120_000, "goes on where an earlier run"]];
  for (const [extension, count, sign] of jobs) {
    scenario(
      `a job to ${extension} goes on after a full disk and a kill`,
      `rows ${count} > in.csv
       flags="--rejects bad.txt --resume --save-every 0 --workers 2"
       "$@" convert in.csv whole.${extension} $flags 2> /dev/null; mv bad.txt whole.txt
       (ulimit -f $(($(stat -c %s whole.${extension}) * 9 / 10240)); "$@" convert in.csv out.${extension} $flags 2>&1) | grep -c "too large"
       "$@" convert in.csv out.${extension} $flags 2> /dev/null & until_there ".out.*.tabwire/lock-*"; end $!
       "$@" convert in.csv out.${extension} $flags --stats 2>&1 | grep -c '${sign}'
       cmp whole.${extension} out.${extension}; cmp whole.txt bad.txt; ls -A | wc -l`,
      "1\n1\n5\n",
    );
  }

  scenario(
    "a second command waits, and a killed one neither blocks nor leaves anything",
    `printf 'n\\n1\\n' > all.csv; printf 'n\\n2\\n' > new.csv; mkfifo never
     "$@" convert never all.csv --append & first=$!; until_there ".all.csv.tabwire/new-*"
     "$@" convert new.csv all.csv --append 2> notes & second=$!
     until [ -s notes ]; do sleep 0.05; done; cat all.csv
     end $first; SECONDS=0; wait $second; echo $((SECONDS < 10)); cat notes all.csv; ls -A`,
    "n\n1\n1\nnote: waiting for another command that changes all.csv\nn\n1\n2\nall.csv\nnever\nnew.csv\nnotes\n",
  );

  scenario(
    "an append that runs out of room leaves the file as it was",
    `rows 2000 > all.csv; cp all.csv new.csv
     (ulimit -f 100; "$@" convert new.csv all.csv --append 2>&1) | grep -c "too large"; cmp all.csv new.csv; ls -A`,
    "1\nall.csv\nnew.csv\n",
  );

  scenario(
    "many files need few handles",
    `mkdir days; for day in $(seq 500); do printf 'n\\n%s\\n' $day > days/$day.csv; done
     ulimit -n 100; "$@" convert days --concat --to csv | wc -l`,
    "501\n",
  );
}
