// The world of a running script, on Node: standard streams, files, the environment and the shell.
//
// All output passes through one buffer, which is emptied whenever the destination changes and before anything is read
// or run. So effects reach the outside in the order of their messages.
import { accessSync, closeSync, constants, fstatSync, openSync, statSync, type BigIntStats } from "node:fs";
import { runBlocking } from "./commands.ts";
import { CHUNK_BYTES, errorCode, readChunk, writeAll } from "./descriptors.ts";
import type { MessageName, Primitive } from "./table.ts";
import { binaryStream, encode, utf8Stream, type ByteSource } from "./text.ts";
import { ScriptError, type HostValue } from "./values.ts";
import {
  type CommandResult,
  OutputClosed,
  type Permissions,
  type Sink,
  type World,
  type WorldSettings,
} from "./world.ts";

export { processTerminal } from "./descriptors.ts";

/** Output that trickles is written as it comes, and output that pours is written in chunks. */
const FLUSH_INTERVAL_MS = 20;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "no space left on the device",
  EDQUOT: "the disk quota is used up",
  EMFILE: "too many files are open",
  ENAMETOOLONG: "the name is too long",
  EROFS: "the file system is read-only",
  EPIPE: "its reader has gone",
  E2BIG: "the command is too long",
  ENOBUFS: "it writes more than 256 MB",
  ERR_INVALID_ARG_VALUE: "it contains a null character",
};

const FORBIDDEN: Readonly<Record<keyof Permissions, string>> = {
  files: "use files",
  environment: "read environment variables",
  shell: "run shell commands",
};

const quote = (text: string): string => JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}...` : text);
const reason = (error: unknown): string => REASONS[errorCode(error) ?? ""] ?? (error as Error).message;

/** Runs a system call, and words its failure as "cannot `action`: why". */
function attempt<Result>(action: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw errorCode(error) === undefined ? error : new ScriptError(`cannot ${action}: ${reason(error)}`);
  }
}

function statusOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

function fileMode(path: string): string {
  const status = statusOf(path);
  if (status === undefined) return "";
  const flag = (mode: number, letter: string): string => {
    try {
      accessSync(path, mode);
      return letter;
    } catch {
      return "-";
    }
  };
  const kind = status.isDirectory() ? "d" : "-";
  return kind + flag(constants.R_OK, "r") + flag(constants.W_OK, "w") + flag(constants.X_OK, "x");
}

function fileStatus(path: string): HostValue {
  const status = statusOf(path);
  return status === undefined ? [[0n, -1n], 0n] : [[status.ino, status.dev], status.mtimeMs / 1000n];
}

type Destination = "stdout" | "stderr" | { readonly path: string; readonly descriptor: number };

class NodeWorld implements World {
  private readonly outputs = new Map<string, Destination>();
  private readonly inputs = new Set<number>();
  private standardInput: "stdin" | "stdinb" | undefined;
  private destination: Destination = "stdout";
  private binary = false;
  private buffered = "";
  private flushedAt = 0;

  constructor(private readonly settings: WorldSettings) {}

  perform(op: Primitive, args: readonly HostValue[]): HostValue {
    if (op === "arguments") return { list: this.settings.arguments };
    this.flush();
    const text = args[0] as string;
    switch (op) {
      case "stdin":
      case "stdinb": {
        if ((this.standardInput ??= op) !== op) throw new ScriptError("a script cannot read both $- and $:-");
        const source = this.readStandardInput();
        return { stream: op === "stdin" ? utf8Stream(source, "standard input", "$:-") : binaryStream(source) };
      }
      case "read":
      case "readb": {
        this.require("files", op, text);
        const source = text === "/dev/stdin" ? this.readStandardInput() : this.readFile(text);
        return { stream: op === "read" ? utf8Stream(source, quote(text), "readb") : binaryStream(source) };
      }
      case "filemode":
      case "filestat":
        this.require("files", op, text);
        return op === "filemode" ? fileMode(text) : fileStatus(text);
      case "getenv":
        this.require("environment", op, text);
        return Object.hasOwn(process.env, text) ? process.env[text]! : "";
      case "system": {
        const { stdout, stderr, status } = this.runCommand(op, text);
        return [stdout, stderr, BigInt(status)];
      }
      case "evaluate":
        return this.settings.evaluate(text, args[1] as string);
      default:
        throw new Error(`${op} has no effect to perform`);
    }
  }

  send(message: MessageName, text = ""): Sink | undefined {
    switch (message) {
      case "Stdout":
      case "Stdoutb":
        return this.sink("stdout", message === "Stdoutb");
      case "Stderr":
        return this.sink("stderr", false);
      case "Tofile":
      case "Tofileb":
        return this.sink(this.openOutput(message, text, "w"), message === "Tofileb");
      case "Appendfile":
      case "Appendfileb":
        this.openOutput(message, text, "a");
        return undefined;
      case "Closefile":
        this.flush();
        this.closeOutput(text);
        return undefined;
      case "System": {
        const captured = this.runCommand(message, text);
        for (const stream of ["stdout", "stderr"] as const) {
          if (captured[stream] !== "") this.write(stream, encode(captured[stream], false));
        }
        return undefined;
      }
      case "Exit":
        throw new Error("Exit is obeyed by whoever runs the script");
    }
  }

  flush(): void {
    if (this.buffered === "") return;
    const bytes = encode(this.buffered, this.binary);
    this.buffered = "";
    this.write(this.destination, bytes);
    this.flushedAt = Date.now();
  }

  close(): void {
    try {
      this.flush();
    } finally {
      for (const descriptor of this.inputs) this.closeInput(descriptor);
      for (const path of this.outputs.keys()) this.closeOutput(path);
    }
  }

  private require(permission: keyof Permissions, operation: string, operand: string): void {
    if (this.settings.permissions[permission]) return;
    const denial = `this run has no permission to ${FORBIDDEN[permission]}`;
    throw new ScriptError(`${operation} ${quote(operand)} is not allowed: ${denial}`);
  }

  private sink(destination: Destination | undefined, binary: boolean): Sink {
    if (destination === undefined) return () => {};
    return (text) => {
      if (destination !== this.destination || binary !== this.binary) this.flush();
      this.destination = destination;
      this.binary = binary;
      this.buffered += text;
      if (this.buffered.length >= CHUNK_BYTES || Date.now() - this.flushedAt >= FLUSH_INTERVAL_MS) this.flush();
    };
  }

  private write(destination: Destination, bytes: Uint8Array): void {
    const standard = typeof destination === "string";
    attempt(`write to ${standard ? destination : quote(destination.path)}`, () => {
      try {
        if (standard) this.settings.terminal.write(destination, bytes);
        else writeAll(destination.descriptor, bytes);
      } catch (error) {
        const gone = errorCode(error) === "EPIPE" || errorCode(error) === "ECONNRESET";
        throw destination === "stdout" && gone ? new OutputClosed() : error;
      }
    });
  }

  /** A file that cannot be opened draws a message, and the run carries on without it. */
  private openOutput(message: MessageName, path: string, flags: "w" | "a"): Destination | undefined {
    this.require("files", message, path);
    if (path === "/dev/stdout") return "stdout";
    if (path === "/dev/stderr") return "stderr";
    if (this.outputs.has(path)) return this.outputs.get(path);
    this.flush();
    try {
      this.outputs.set(path, { path, descriptor: openSync(path, flags) });
    } catch (error) {
      this.sink("stderr", false)(`${message}: cannot write to ${quote(path)}: ${reason(error)}\n`);
    }
    return this.outputs.get(path);
  }

  private closeOutput(path: string): void {
    const file = this.outputs.get(path);
    this.outputs.delete(path);
    if (typeof file === "object") attempt(`write to ${quote(path)}`, () => closeSync(file.descriptor));
  }

  private runCommand(operation: "system" | "System", command: string): CommandResult {
    this.require("shell", operation, command);
    this.flush();
    const { shell = runBlocking } = this.settings;
    return attempt(`run ${quote(command)}`, () => shell(command, operation === "system"));
  }

  private readStandardInput(): ByteSource {
    return () => {
      this.flush();
      return attempt("read standard input", () => this.settings.terminal.read());
    };
  }

  private readFile(path: string): ByteSource {
    const action = `read ${quote(path)}`;
    // A named pipe is the exception: opened without blocking, it would seem empty until its writer came.
    const flags = constants.O_RDONLY | (statusOf(path)?.isCharacterDevice() ? constants.O_NONBLOCK : 0);
    const descriptor = attempt(action, () => openSync(path, flags));
    this.inputs.add(descriptor);
    const { size } = fstatSync(descriptor);
    let open = true;
    return () => {
      if (!open) return undefined;
      this.flush();
      const bytes = attempt(action, () => readChunk(descriptor));
      // A small file is closed at once, so a script may read the beginnings of any number of them.
      open = bytes !== undefined && !(bytes.length === size && size < CHUNK_BYTES);
      if (!open) this.closeInput(descriptor);
      return bytes;
    };
  }

  private closeInput(descriptor: number): void {
    if (this.inputs.delete(descriptor)) closeSync(descriptor);
  }
}

export function createWorld(settings: WorldSettings): World {
  return new NodeWorld(settings);
}
