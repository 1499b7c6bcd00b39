import type { MessagePort, Worker } from "node:worker_threads";
import type { Endpoint } from "comlink";

/** Lets comlink, which expects the web's events, talk over a Node worker or port. It never removes a listener. */
export function endpoint(port: Worker | MessagePort): Endpoint {
  return {
    postMessage: (message, transfer) => port.postMessage(message, transfer as never),
    addEventListener: (_, listener) =>
      void port.on("message", (data) => (listener as (event: object) => void)({ data })),
    removeEventListener() {},
  };
}
