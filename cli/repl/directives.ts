// What the REPL takes besides expressions: `/commands`, `?name` and `!shell`, named as in Miranda's own system.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { formatTable } from "../../api/measure/units.ts";
import { OptionError, readPolicy, readWorkers } from "../../api/options.ts";
import type { NameInfo } from "../../compiler/front/script.ts";
import { runSettings } from "../script.ts";
import { print } from "../terminal.ts";
import type { Lines } from "./lines.ts";
import type { Session } from "./session.ts";

interface Directive {
  /** The full name, then its abbreviations. */
  readonly names: readonly string[];
  readonly operand?: string;
  readonly summary: string;
  obey(session: Session, operand: string, lines: Lines): void | "quit";
}

const NAMES_WIDTH = 100;

function withSuffix(path: string): string {
  return path.endsWith(".m") || existsSync(path) ? path : `${path}.m`;
}

export function shell(command: string, lines: Lines): void {
  lines.lend(() => spawnSync(command, { shell: true, stdio: [lines.interactive ? "inherit" : "ignore", 1, 2] }));
}

function edit(path: string, line: number | undefined, lines: Lines): void {
  const editor = process.env.VISUAL || process.env.EDITOR || "vi";
  const takesLine = /(^|\/)(n?vim?|nano|emacs|emacsclient|micro|joe|kak)( |$)/.test(editor);
  const quoted = process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", `'\\''`)}'`;
  shell(`${editor} ${line !== undefined && takesLine ? `+${line} ` : ""}${quoted}`, lines);
}

const DIRECTIVES: readonly Directive[] = [
  {
    names: ["/file", "/f"],
    operand: "[FILE]",
    summary: "load a script, or name the current one",
    obey: (session, file) => (file ? session.load(withSuffix(file)) : print(`${session.script ?? "no script"}\n`)),
  },
  {
    names: ["/edit", "/e"],
    operand: "[FILE]",
    summary: "edit the script, with $VISUAL or $EDITOR, and load it again",
    obey(session, file, lines) {
      if (!file && session.script === undefined)
        throw new OptionError("there is no script yet: name one, as in /e mine.m");
      const target = file ? { path: withSuffix(file) } : (session.firstError ?? { path: session.script! });
      edit(target.path, "line" in target ? target.line : undefined, lines);
      if (session.script === undefined) session.load(target.path);
      else session.reloadIfChanged();
    },
  },
  {
    names: ["/workers", "/w"],
    operand: "[N]",
    summary: "set or show the number of workers",
    obey(session, given) {
      if (given) session.options = { ...session.options, workers: readWorkers(given, "/workers") };
      else print(`${runSettings([], session.options).workers}\n`);
    },
  },
  {
    names: ["/policy", "/p"],
    operand: "[NAME]",
    summary: "set or show the scheduling policy",
    obey(session, given) {
      if (given) session.options = { ...session.options, policy: readPolicy(given, "/policy") };
      else print(`${runSettings([], session.options).policy}\n`);
    },
  },
  {
    names: ["/count"],
    summary: "print statistics after each evaluation",
    obey: (session) => void (session.options = { ...session.options, stats: true }),
  },
  {
    names: ["/nocount"],
    summary: "stop printing them",
    obey: (session) => void (session.options = { ...session.options, stats: undefined }),
  },
  { names: ["/help", "/h"], summary: "show this list", obey: () => print(help()) },
  { names: ["/quit", "/q"], summary: "quit, as does Ctrl-D", obey: () => "quit" },
];

function help(): string {
  const rows = [
    ["EXPR ::", "show its type"],
    ["$$", "the last expression evaluated"],
    ["?", "list the names in scope"],
    ["?NAME", "show a name's type and where it is defined"],
    ["??NAME", "edit its definition"],
    ["!COMMAND", "run a shell command"],
    ...DIRECTIVES.map(({ names, operand = "", summary }) => [`${names.toReversed().join(", ")} ${operand}`, summary]),
  ];
  return formatTable({ heading: ["EXPR", "evaluate it; Ctrl-C stops it"], rows, textColumns: 2 });
}

export function obeyDirective(line: string, session: Session, lines: Lines): void | "quit" {
  const name = line.split(/\s/, 1)[0]!;
  const directive = DIRECTIVES.find(({ names }) => names.includes(name));
  if (!directive) throw new OptionError(`there is no command ${name}; /h lists them`);
  return directive.obey(session, line.slice(name.length).trim(), lines);
}

function listNames(names: readonly NameInfo[]): void {
  const homeOf = ({ origin }: NameInfo): string =>
    origin && !origin.shipped ? origin.span.path : "standard environment";
  for (const home of new Set(names.toSorted((a, b) => Number(a.own) - Number(b.own)).map(homeOf))) {
    const sorted = names
      .filter((info) => homeOf(info) === home)
      .map(({ name }) => name)
      .sort();
    const wrapped = sorted.join(" ").replace(new RegExp(`(.{1,${NAMES_WIDTH}})(?: |$)`, "g"), "  $1\n");
    print(`${home}:\n${wrapped}`);
  }
}

export function enquire(line: string, session: Session, lines: Lines): void {
  const wanted = line.replace(/^\?+/, "").split(/\s+/).filter(Boolean);
  const names = session.names();
  if (wanted.length === 0) listNames(names);
  for (const name of wanted) {
    const info = names.find((candidate) => candidate.name === name);
    if (!info) throw new OptionError(`"${name}" is not in scope`);
    const span = info.origin?.shipped === false ? info.origin.span : undefined;
    if (span && line.startsWith("??")) edit(span.path, span.line, lines);
    else print(`${name} :: ${info.type}  || ${span ? `${span.path}:${span.line}` : "standard environment"}\n`);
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
    ? session.names().map(({ name }) => name)
    : word === line
      ? DIRECTIVES.map(({ names }) => names[0]!)
      : filesStartingWith(word);
  return [candidates.filter((candidate) => candidate.startsWith(word)).sort(), word];
}
