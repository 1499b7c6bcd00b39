// Diagnostics as text, and as an exception.
import { formatDiagnostic } from "../base/diagnostics.ts";
import type { Diagnostic } from "../base/source.ts";

export function formatDiagnostics(diagnostics: readonly Diagnostic[], colour = false): string {
  return diagnostics.map((diagnostic) => `${formatDiagnostic(diagnostic, { colour }).trimEnd()}\n`).join("\n");
}

/** `compile` rejected the script. */
export class CompileError extends Error {
  override readonly name = "CompileError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics).trimEnd());
  }
}
