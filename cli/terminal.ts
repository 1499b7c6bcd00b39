// The command's own output. It goes straight to the descriptors, as the workers' does, so that the two stay in order.
import { describeFileError, SaveError } from "../api/files.ts";
import { errorCode, loadBuiltin, writeAll } from "../primitives/descriptors.ts";
import { OutputClosed } from "../primitives/world.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

export function print(text: string | Uint8Array): void {
  try {
    writeAll(STDOUT, Buffer.from(text));
  } catch (error) {
    throw errorCode(error) === "EPIPE"
      ? new OutputClosed()
      : new SaveError(`standard output ${describeFileError(error)}`);
  }
}

export function warn(text: string | Uint8Array): void {
  try {
    writeAll(STDERR, Buffer.from(text));
  } catch {
    // There is nowhere left to say so.
  }
}

export function isTerminal(descriptor: number): boolean {
  return loadBuiltin<typeof import("node:tty")>("node:tty").isatty(descriptor);
}

export function wantsColour(descriptor: number): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== "dumb" && isTerminal(descriptor);
}

/** On a terminal, moves to a fresh line unless on one: a full line of spaces wraps only if it starts part-way along. */
export function startLine(): void {
  if (isTerminal(STDOUT) && isTerminal(STDERR)) warn(`${" ".repeat(process.stderr.columns)}\r`);
}

/** A line on stderr that each call replaces, and an empty one removes. It shows only on a terminal. */
export function showProgress(text: string): void {
  if (isTerminal(STDERR)) warn(`\r\x1b[K${text}`);
}

/** Ends a command with status 1, once the reason has been printed. */
export class ReportedFailure extends Error {}
