// The worker that bundlers are pointed at. One that does not rewrite the URL leaves it beside the bundle, and under this
// name it cannot be taken for a worker of the application's.
import "./worker.ts";
