// What is known of each open script's strictness and parallelism. While it has an error, what was known before stands
// for the lines that have not changed.
import type { Span } from "../../base/source.ts";
import type { Explanation } from "../../compiler/explain/index.ts";
import type { Analysis } from "../../compiler/front/analyse.ts";
import type { Background } from "./background.ts";
import { isShipped, pathOf, type Workspace } from "./workspace.ts";

export interface Survey {
  readonly explanation: Explanation;
  /** Where a span of the explanation now lies in the script. Undefined if its first line has changed, or is elsewhere. */
  locate(span: Span): Span | undefined;
}

/** Follows the lines that two texts have in common at their starts and at their ends. */
function follow(path: string, old: string, current: string): Survey["locate"] {
  const [before, after] = [old.split("\n"), current.split("\n")];
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return (span) => {
    if (span.path !== path || (span.line > head && span.line <= before.length - tail)) return undefined;
    const shift = span.line <= head ? 0 : after.length - before.length;
    return { ...span, line: span.line + shift, endLine: span.endLine + shift };
  };
}

function sameFiles(a: Analysis["files"], b: Analysis["files"]): boolean {
  return a.size === b.size && [...a.values()].every(({ path, text }) => b.get(path)?.text === text);
}

export class Surveys {
  private readonly asked = new Map<string, { files: Analysis["files"]; answer: Promise<Explanation | undefined> }>();
  /** The last explanation of each script as a whole, and the text that it had. */
  private readonly sound = new Map<string, { readonly explanation: Explanation; readonly text: string }>();

  constructor(
    private readonly workspace: Workspace,
    private readonly background: Background,
  ) {}

  /** Of the script as it is at the time of asking. */
  async of(uri: string): Promise<Survey | undefined> {
    const path = pathOf(uri);
    const { main, files } = this.workspace.analysis(path);
    if (main?.file === undefined || isShipped(path)) return undefined;
    const { text } = main.file;
    const last = main.sound ? undefined : this.sound.get(uri);
    if (last) return { explanation: last.explanation, locate: follow(path, last.text, text) };

    let asked = this.asked.get(uri);
    if (asked === undefined || !sameFiles(asked.files, files)) {
      asked = { files, answer: this.background.survey({ uri, contents: this.workspace.contents }) };
      this.asked.set(uri, asked);
    }
    const explanation = await asked.answer;
    if (explanation && main.sound && this.asked.get(uri) === asked) this.sound.set(uri, { explanation, text });
    return explanation && { explanation, locate: follow(path, text, text) };
  }

  /** Whether a script has been surveyed that has not changed itself, though a file that it includes has. */
  get outdated(): boolean {
    return [...this.asked].some(([uri, { files }]) => {
      const path = pathOf(uri);
      const now = this.workspace.analysis(path).files;
      return files.get(path)?.text === now.get(path)?.text && !sameFiles(files, now);
    });
  }

  forget(uri: string): void {
    this.background.withdraw(uri);
    this.asked.delete(uri);
    this.sound.delete(uri);
  }
}
