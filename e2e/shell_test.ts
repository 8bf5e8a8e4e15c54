// The command line among pipes, signals and terminals, under each runtime. It needs Linux, bash and `script`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { attempt, inFolder, RUNTIMES } from "./support.ts";

const LARGE = `n,w\n${Array.from({ length: 30_000 }, (_, n) => `${n},some more text\n`).join("")}`;
const FILES = {
  "small.csv": "a;b\n1;x\n",
  "large.csv": LARGE,
  "bad.csv": `a,b\n1,2\n${'1,"x"y"\n'.repeat(5000)}`,
  "escape.csv": "a,b\n\x1b]0;title\x07,\x9b1m\n",
  // Node sets its standard output not to block, and so that of a child.
  "parent.mjs": `import { spawn } from "node:child_process";
    spawn(process.argv[2], process.argv.slice(3), { stdio: "inherit" });
    process.stdout.write("");`,
};

for (const [runtime, command] of Object.entries(RUNTIMES)) {
  /** In `script`, `"$@"` is the command line. */
  const scenario = (name: string, script: string, expected: string | RegExp) =>
    test(`${runtime}: ${name}`, () =>
      inFolder(FILES, (folder) => {
        const { stdout, stderr } = attempt(folder, "bash", "-c", script, "bash", ...command);
        if (typeof expected === "string") assert.equal(stdout, expected, stderr);
        else assert.match(stdout, expected, stderr);
      }));

  scenario(
    "a closed standard error changes no result",
    `"$@" check bad.csv --no-lazy-quotes 2>&1 | true; echo \${PIPESTATUS[0]}
     "$@" convert small.csv out.jsonl 2>&1 | true; echo \${PIPESTATUS[0]}; cat out.jsonl`,
    '1\n0\n{"a":1,"b":"x"}\n',
  );

  scenario(
    "a pipe that does not block gets each byte once",
    `node parent.mjs "$@" convert large.csv --to csv | (sleep 1; cat) | cmp - large.csv && echo same`,
    "same\n",
  );

  scenario(
    "the next program can still write to the pipe",
    `("$@" convert small.csv --to csv -q; cat large.csv) | (sleep 1; wc -l)`,
    "30003\n",
  );

  scenario(
    "SIGTERM is heard while standard output is blocked",
    `timeout -k 5 1.5 "$@" convert large.csv --to jsonl --rejects bad.txt | sleep 2; echo \${PIPESTATUS[0]}; ls -A | grep -c tabwire`,
    "124\n0\n",
  );

  // Node itself takes back what nohup has set.
  if (runtime !== "Node") {
    scenario(
      "nohup keeps it running",
      `mkfifo in; nohup "$@" convert - out.csv --from tdb <in >log 2>&1 &
       exec 3>in; echo '[t n int % 1 2 3 4 5 6 7 8' >&3
       until ls -A | grep -q tabwire; do sleep 0.05; done
       kill -HUP $!; sleep 0.3; echo ']' >&3; exec 3>&-; wait $!; echo $?; wc -l <out.csv`,
      "0\n9\n",
    );
  }

  scenario(
    "a descriptor as output is appended to, or clearly refused",
    `echo old >log; "$@" convert small.csv /dev/fd/3 --to csv -q 2>&1 3>>log; cat log
     "$@" convert small.csv >(cat) --to csv -q 2>&1 | cat`,
    runtime === "Deno" ? /--allow-all.*\nold\n(a,b\n1,x|.*--allow-all.*)\n$/ : "old\na,b\n1,x\na,b\n1,x\n",
  );

  scenario(
    "rejects do not replace the file that standard output goes to",
    `"$@" convert small.csv --rejects out >out; echo $?`,
    "2\n",
  );

  scenario(
    "escape codes in cells do not reach a terminal",
    `script -qec "$(printf '%q ' "$@") convert escape.csv --to csv" /dev/null`,
    /\\u001b\]0;title\\u0007,\\u009b1m/,
  );

  scenario(
    "a terminal shows the progress, and is left clean",
    `script -qec "(cat large.csv; sleep 1; tail -1 large.csv) | $(printf '%q ' "$@") convert - out.csv" /dev/null`,
    /\r[\d.]+ MB, [\d.]+ MB\/s.\[K\r.\[K$/,
  );

  scenario(
    "a file's progress has a bar",
    `for i in $(seq 30); do tail -n +2 large.csv; done >>large.csv.more; cat large.csv.more >>large.csv
     script -qec "stty cols 100; $(printf '%q ' "$@") convert large.csv --to jsonl | (sleep 1.5; cat >/dev/null)" /dev/null`,
    /█+░+ \d+%, .* left/,
  );

  if (Deno.uid() === 0) {
    scenario(
      "a member of a file's group replaces it, and it keeps the group",
      `chmod 777 .; echo old >out.csv; chown 1001:2000 out.csv; chmod 664 out.csv
       HOME=$PWD setpriv --reuid 1002 --regid 1002 --groups 2000 "$@" convert small.csv out.csv -q; stat -c '%u %g %a' out.csv`,
      "1002 2000 664\n",
    );
  }
}
