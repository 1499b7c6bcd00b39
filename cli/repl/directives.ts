// What the REPL takes besides expressions: `/commands`, `?name` and `!shell`, named as in Miranda's own system.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { basename } from "node:path";
import { formatTable } from "../../api/measure/units.ts";
import { OptionError, readPolicy, readSimulated, readWorkers } from "../../api/options.ts";
import type { NameInfo } from "../../compiler/front/script.ts";
import { noteSurplus, runSettings } from "../script.ts";
import { print } from "../terminal.ts";
import { PROMPT_PATH } from "./declarations.ts";
import type { Lines } from "./lines.ts";
import type { Session } from "./session.ts";

interface Directive {
  /** The full name, then its abbreviations. */
  readonly names: readonly string[];
  readonly operand?: string;
  readonly summary: string;
  obey(session: Session, operand: string, lines: Lines): void | "quit" | Promise<void>;
}

const NAMES_WIDTH = 100;

function withSuffix(path: string): string {
  return path.endsWith(".m") || existsSync(path) ? path : `${path}.m`;
}

export async function shell(command: string, lines: Lines): Promise<void> {
  await lines.lend(() => spawnSync(command, { shell: true, stdio: [lines.interactive ? "inherit" : "ignore", 1, 2] }));
}

function edit(path: string, line: number | undefined, lines: Lines): Promise<void> {
  const editor = process.env.VISUAL || process.env.EDITOR || "vi";
  const takesLine = /(^|\/)(n?vim?|nano|emacs|emacsclient|micro|joe|kak)( |$)/.test(editor);
  const quoted = process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", `'\\''`)}'`;
  return shell(`${editor} ${line !== undefined && takesLine ? `+${line} ` : ""}${quoted}`, lines);
}

const DIRECTIVES: readonly Directive[] = [
  {
    names: ["/file", "/f"],
    operand: "[FILE]",
    summary: "load a script, or name the current one",
    obey: (session, file) =>
      file ? session.load(withSuffix(file)) : print(`${session.scope.script ?? "no script"}\n`),
  },
  {
    names: ["/reload", "/r"],
    summary: "load the script again, as happens by itself when it changes",
    obey: (session) => session.load(session.scope.script),
  },
  {
    names: ["/edit", "/e"],
    operand: "[FILE]",
    summary: "edit the script, with $VISUAL or $EDITOR, and load it again",
    async obey(session, file, lines) {
      if (!file && session.scope.script === undefined)
        throw new OptionError("there is no script yet: name one, as in /e mine.m");
      const target = file ? { path: withSuffix(file) } : (session.scope.firstError ?? { path: session.scope.script! });
      await edit(target.path, "line" in target ? target.line : undefined, lines);
      if (session.scope.script === undefined) session.load(target.path);
      else session.reloadIfChanged();
    },
  },
  {
    names: ["/workers", "/w"],
    operand: "[N]",
    summary: "set or show the number of workers",
    obey(session, given) {
      const { options } = session.evaluator;
      if (given && options.simulate)
        session.evaluator.options = { ...options, simulate: readSimulated(given, "/workers") };
      else if (given) session.evaluator.options = { ...options, workers: readWorkers(given, "/workers") };
      else print(`${runSettings([], options).workers}\n`);
      if (given) noteSurplus(session.evaluator.options);
    },
  },
  {
    names: ["/policy", "/p"],
    operand: "[NAME]",
    summary: "set or show the scheduling policy",
    obey(session, given) {
      if (given) session.evaluator.options = { ...session.evaluator.options, policy: readPolicy(given, "/policy") };
      else print(`${runSettings([], session.evaluator.options).policy}\n`);
    },
  },
  {
    names: ["/count"],
    summary: "print statistics after each evaluation",
    obey: (session) => void (session.evaluator.options = { ...session.evaluator.options, stats: true }),
  },
  {
    names: ["/nocount"],
    summary: "stop printing them",
    obey: (session) => void (session.evaluator.options = { ...session.evaluator.options, stats: undefined }),
  },
  { names: ["/help", "/h"], summary: "show this list", obey: () => print(help()) },
  { names: ["/quit", "/q"], summary: "quit, as does Ctrl-D", obey: () => "quit" },
];

function help(): string {
  const rows = [
    ["EXPR ::", "show its type"],
    ["f x = EXPR", "define a name, or declare a type, as in a script"],
    ["$$", "the last expression evaluated"],
    ["?", "list the names in scope"],
    ["?NAME", "show a name's comment, its type or constructors, and its place"],
    ["??NAME", "edit its definition"],
    ["!COMMAND", "run a shell command"],
    ...DIRECTIVES.map(({ names, operand = "", summary }) => [`${names.toReversed().join(", ")} ${operand}`, summary]),
  ];
  return formatTable({ heading: ["EXPR", "evaluate it; Ctrl-C stops it"], rows, textColumns: 2 });
}

export function obeyDirective(line: string, session: Session, lines: Lines): ReturnType<Directive["obey"]> {
  const name = line.split(/\s/, 1)[0]!;
  const directive = DIRECTIVES.find(({ names }) => names.includes(name));
  if (!directive) throw new OptionError(`there is no command ${name}; /h lists them`);
  return directive.obey(session, line.slice(name.length).trim(), lines);
}

function homeOf({ origin }: NameInfo): string {
  if (origin?.shipped === false) return origin.span.path === PROMPT_PATH ? "typed at the prompt" : origin.span.path;
  const part = basename(origin?.span.path ?? "stdenv").replace(/^<|(\.m)?>?$/g, "");
  return part === "stdenv" ? "standard environment" : `<${part}>`;
}

function listNames(names: readonly NameInfo[]): void {
  for (const home of new Set(names.toSorted((a, b) => Number(a.own) - Number(b.own)).map(homeOf))) {
    const sorted = names
      .filter((info) => homeOf(info) === home)
      .map(({ name }) => name)
      .sort();
    const wrapped = sorted.join(" ").replace(new RegExp(`(.{1,${NAMES_WIDTH}})(?: |$)`, "g"), "  $1\n");
    print(`${home}:\n${wrapped}`);
  }
}

export async function enquire(line: string, session: Session, lines: Lines): Promise<void> {
  const wanted = line.replace(/^\?+/, "").split(/\s+/).filter(Boolean);
  const names = session.scope.names();
  if (wanted.length === 0) listNames(names);
  for (const name of wanted) {
    const info = names.find((candidate) => candidate.name === name);
    if (!info) throw new OptionError(`"${name}" is not in scope`);
    const span = info.origin?.shipped === false ? info.origin.span : undefined;
    const file = span?.path === PROMPT_PATH ? undefined : span;
    if (file && line.startsWith("??")) await edit(file.path, file.line, lines);
    else {
      for (const remark of info.comment?.split("\n") ?? []) print(`${`|| ${remark}`.trimEnd()}\n`);
      print(`${info.declaration}  || ${homeOf(info)}${file ? `:${file.line}` : ""}\n`);
    }
  }
}

function filesStartingWith(start: string): string[] {
  const folder = start.slice(0, start.lastIndexOf("/") + 1);
  try {
    return readdirSync(folder || ".", { withFileTypes: true })
      .filter((entry) => entry.isDirectory() || entry.name.endsWith(".m"))
      .map((entry) => folder + entry.name + (entry.isDirectory() ? "/" : ""));
  } catch {
    return [];
  }
}

/** The ways to finish the last word of the line, and that word. */
export function complete(line: string, session: Session): [string[], string] {
  const word = (line.startsWith("/") ? /\S*$/ : /[\w']*$/).exec(line)![0];
  const candidates = !line.startsWith("/")
    ? session.scope.names().map(({ name }) => name)
    : word === line
      ? DIRECTIVES.map(({ names }) => names[0]!)
      : filesStartingWith(word);
  return [candidates.filter((candidate) => candidate.startsWith(word)).sort(), word];
}
