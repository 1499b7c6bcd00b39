// A job's world on another thread. That thread blocks while the job's own thread serves streams, commands
// and `evaluate`.
import { MessageChannel, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { createWorld, processTerminal } from "./node-world.ts";
import { ScriptError } from "./values.ts";
import type { Surroundings, Terminal, World } from "./world.ts";

/** All that `connectWorld` needs. It can be sent to a thread, with `port` in the transfer list. */
export interface WorldLink extends Pick<Surroundings, "arguments" | "permissions"> {
  readonly inherited: boolean;
  readonly port: MessagePort;
  /** 1 once the reply to the latest request is on the port. */
  readonly answered: Int32Array;
}

type Request =
  | { readonly kind: "write"; readonly stream: "stdout" | "stderr"; readonly bytes: Uint8Array }
  | { readonly kind: "read" }
  | { readonly kind: "shell"; readonly command: string; readonly capture: boolean }
  | { readonly kind: "evaluate"; readonly type: string; readonly expression: string };

type Reply = { readonly value: unknown } | { readonly problem: string; readonly code?: unknown };

async function answer({ streams, evaluate, shell }: Surroundings, request: Request): Promise<Reply> {
  try {
    if (request.kind === "evaluate") {
      const result = await evaluate(request.type, request.expression);
      return "problem" in result ? result : { value: result.shown };
    }
    if (request.kind === "shell") return { value: await shell(request.command, request.capture) };
    if (streams === "inherit") throw new Error("inherited streams are not served");
    return { value: await (request.kind === "read" ? streams.read() : streams.write(request.stream, request.bytes)) };
  } catch (error) {
    const { message = String(error), code = "EIO" } = (error ?? {}) as NodeJS.ErrnoException;
    return { problem: message, code };
  }
}

/** Serves the link until `close` is called. */
export function serveWorld(job: Surroundings): { readonly link: WorldLink; close(): void } {
  const { port1: served, port2: port } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  served.on("message", async (request: Request) => {
    served.postMessage(await answer(job, request));
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  });
  const { permissions, streams } = job;
  const link = { arguments: job.arguments, permissions, inherited: streams === "inherit", port, answered };
  return { link, close: () => served.close() };
}

export function connectWorld(link: WorldLink): World {
  const { port, answered } = link;

  function ask<Value>(request: Request): Value {
    Atomics.store(answered, 0, 0);
    port.postMessage(request);
    while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
    const reply = receiveMessageOnPort(port)!.message as Reply;
    if ("value" in reply) return reply.value as Value;
    throw Object.assign(new ScriptError(reply.problem), { code: reply.code });
  }

  const served: Terminal = {
    // A small buffer is a view of a pool, all of which would be sent with it.
    write: (stream, bytes) => ask({ kind: "write", stream, bytes: new Uint8Array(bytes) }),
    read: () => ask({ kind: "read" }),
  };
  return createWorld({
    arguments: link.arguments,
    permissions: link.permissions,
    terminal: link.inherited ? processTerminal() : served,
    evaluate: (type, expression) => ask({ kind: "evaluate", type, expression }),
    shell: (command, capture) => ask({ kind: "shell", command, capture }),
  });
}
