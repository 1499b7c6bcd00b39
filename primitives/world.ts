// The outside world, as a running script meets it.
import type { MessageName, Primitive } from "./table.ts";
import type { HostValue } from "./values.ts";

/** What a script may touch. */
export interface Permissions {
  readonly files: boolean;
  readonly environment: boolean;
  readonly shell: boolean;
}

/** The standard streams. Every call blocks until it is done. */
export interface Terminal {
  write(stream: "stdout" | "stderr", bytes: Uint8Array): void;
  /** The next bytes of standard input, or undefined at its end. */
  read(): Uint8Array | undefined;
}

/** The texts are empty unless they were captured. */
export interface CommandResult {
  readonly stdout: string;
  readonly stderr: string;
  readonly status: number;
}

export interface WorldSettings {
  /** `$*`, starting with the script's name. */
  readonly arguments: readonly string[];
  readonly permissions: Permissions;
  readonly terminal: Terminal;
  /** Serves the `evaluate` primitive; throws `ScriptError` for a bad expression. */
  evaluate(type: string, expression: string): string;
  /** Runs a shell command. The default blocks the thread, and always captures the output. */
  shell?(command: string, capture: boolean): CommandResult;
}

/** Takes the characters of one message, piece by piece. */
export type Sink = (text: string) => void;

/** Every method may throw `ScriptError`, or `OutputClosed`. */
export interface World {
  /** Performs `arguments`, or a primitive that has an effect. */
  perform(op: Primitive, args: readonly HostValue[]): HostValue;
  /** Obeys a message other than `Exit`, given its `text` field if it has one. Gives the sink for its `stream` field. */
  send(message: MessageName, text: string | undefined): Sink | undefined;
  /** Writes out whatever is buffered. The world also does so itself before it reads or runs a command. */
  flush(): void;
  /** Flushes, and closes the files that the script opened. */
  close(): void;
}

/** The reader of standard output has gone, so the run ends quietly. */
export class OutputClosed extends Error {}

/** Standard streams served by the calling thread. */
export interface Streams {
  /** The run waits for the promise, so a slow reader holds it back. */
  write(stream: "stdout" | "stderr", bytes: Uint8Array): void | Promise<void>;
  /** Undefined at the end of the input. */
  read(): Promise<Uint8Array | undefined>;
  /** Where there is one, `System` gives its command the process's own streams, for as long as `work` lasts. */
  lendTerminal?<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** What a run is given of the outside world. */
export interface Surroundings {
  /** `$*`, starting with the script's name. */
  readonly arguments: readonly string[];
  readonly permissions: Permissions;
  /** `inherit` writes straight to the process's own descriptors. */
  readonly streams: Streams | "inherit";
  /** Serves `$+` and `readvals`: the shown value, or what is wrong with the expression. */
  evaluate(type: string, expression: string): Promise<{ readonly shown: string } | { readonly problem: string }>;
  /** Serves `system`, which captures a command's output, and `System`, whose output goes to the streams. */
  shell(command: string, capture: boolean): Promise<CommandResult>;
}
