/** A script's text, decoded, with every line ending made a line feed. */
export interface SourceFile {
  /** The path as the user would write it. */
  readonly path: string;
  readonly text: string;
  /** True for the files shipped in `library/`. */
  readonly shipped: boolean;
}

/** A stretch of source text. Lines and columns start at 1; the end is exclusive. */
export interface Span {
  readonly path: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** Where something came from: its text, and the definition around it as the user named it. */
export interface Origin {
  readonly span: Span;
  readonly within: string;
  /** True inside the files shipped in `library/`. */
  readonly shipped: boolean;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly phase: "file" | "syntax" | "name" | "type" | "run" | "limit";
  readonly message: string;
  /** Absent where no text is at fault, as for an unreadable script or a full heap. */
  readonly span?: Span;
  /** The source line that the span starts on. */
  readonly sourceLine?: string;
  /** Further lines: expected and found, hints, suggestions. */
  readonly notes: readonly string[];
}
