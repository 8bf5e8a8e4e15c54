import { fuzz } from "./fuzz/fuzzer.ts";
import { test } from "./support.ts";

test("mutated files give only results and TableErrors, however they are cut", () => fuzz(1, 2000));
