// The one module that imports `node:path`.
export { basename, dirname, join, resolve } from "node:path";
