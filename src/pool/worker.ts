/**
 * The script that a pool's workers run, with all its code. Give it to `createWorker` where a bundler does not find it.
 *
 * @module
 */
import { ALL_MODULES } from "./all_modules.ts";
import { serve } from "./serve.ts";

serve(ALL_MODULES);
