// The thread on which `hostMachine` runs a machine.
import { parentPort, workerData } from "node:worker_threads";
import { connectWorld } from "../primitives/remote.ts";
import type { Assignment } from "./host.ts";
import { runMachine } from "./index.ts";

const { spec, program, link, options } = workerData as Assignment;
void runMachine(spec, program, connectWorld(link), options).then((outcome) => parentPort!.postMessage(outcome));
