// The entry point of a thread.
import { compileBundle, runBundle } from "../../primitives/bundles.ts";

runBundle<typeof import("./service.ts")>("thread", compileBundle("thread"), require).serve((url) => import(url));
