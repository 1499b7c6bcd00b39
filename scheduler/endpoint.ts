import type { Endpoint } from "comlink";
import nodeEndpoint, { type NodeEndpoint } from "comlink/dist/esm/node-adapter.js";

/** Lets comlink talk over a Node worker or port. */
export const endpoint = (port: object): Endpoint => nodeEndpoint(port as NodeEndpoint);
