// What each name in a script means. Where an error kept the compiler from saying, it is judged from the tokens.
import type { Span } from "../../base/source.ts";
import type { Loaded } from "../../compiler/front/loading/loader.ts";
import { newValue, type Entity } from "../../compiler/front/names/entities.ts";
import type { LocalScope, Mention, Mentions } from "../../compiler/front/names/mentions.ts";
import { nameOf } from "../../compiler/front/syntax/cursor.ts";
import type { Token } from "../../compiler/front/syntax/lexer.ts";
import type { Text } from "./text.ts";
import type { Workspace } from "./workspace.ts";

export const placeOf = ({ path, line, column }: Span): string => `${path}:${line}:${column}`;

export const isLocal = (entity: Entity): boolean => entity.kind === "value" && entity.global === undefined;

export const startsBefore = (a: Span, b: Span): boolean =>
  a.line < b.line || (a.line === b.line && a.column < b.column);

export const startsWithin = (inner: Span, outer: Span): boolean =>
  inner.path === outer.path &&
  !startsBefore(inner, outer) &&
  startsBefore(inner, { ...outer, line: outer.endLine, column: outer.endColumn });

type Index = Pick<Mentions, "all" | "locals">;

const known = new WeakMap<Loaded, Index>();

/** One mention for each name that is written, in the order of the text. */
export function mentionsIn(module: Loaded, workspace: Workspace): Index {
  let mentions = known.get(module);
  if (mentions === undefined) {
    const { all = [], locals = [] } = module.scope.mentions ?? {};
    // The source of a generator with several patterns is resolved once for each, and rightly the first time.
    const places = new Map(all.toReversed().map((mention) => [placeOf(mention.span), mention]));
    const guessed = module.sound || !module.file ? [] : guess(module, workspace.text(module.file.path), places);
    const sorted = [...places.values()].sort(({ span: a }, { span: b }) => a.line - b.line || a.column - b.column);
    known.set(module, (mentions = { all: sorted, locals: [...locals, ...guessed] }));
  }
  return mentions;
}

/** The name at the cursor, or else the one that ends there. */
export function mentionAt(module: Loaded, workspace: Workspace, text: Text, offset: number): Mention | undefined {
  return mentionsIn(module, workspace).all.findLast(({ span }) => text.touches(span, offset));
}

/** Adds the mentions that `places` lacks, and gives the local variables that it has had to invent. */
function guess({ script, scope }: Loaded, text: Text, places: Map<string, Mention>): LocalScope[] {
  const invented: LocalScope[] = [];
  const { tokens } = text;
  let next = 0;
  for (const extent of script.extents) {
    if (extent.path !== text.path) continue;
    while (next < tokens.length && startsBefore((tokens[next] as Token).span, extent)) next++;
    const first = next;
    while (next < tokens.length && startsWithin((tokens[next] as Token).span, extent)) next++;
    const declaration = tokens.slice(first, next);
    const locals = new Map<string, Entity>();
    for (const { text: name, span } of binders(declaration)) {
      if (locals.has(name)) continue;
      const resolved = places.get(placeOf(span))?.entity;
      const value = newValue(name, span);
      locals.set(name, resolved ?? value);
      if (!resolved) invented.push({ value, extent });
    }
    for (const token of declaration) {
      if (token.kind !== "name" && token.kind !== "constructor" && token.kind !== "infix") continue;
      const { text: name, span } = nameOf(token);
      const entity = locals.get(name) ?? scope.get(name);
      const declares = token === declaration[0] || entity?.span === span;
      if (entity && !places.has(placeOf(span))) places.set(placeOf(span), { text: name, span, entity, declares });
    }
  }
  return invented;
}

/** The names in an equation that look bound: its parameters, and those to the left of `<-` or of a local `=`. */
function binders(declaration: readonly Token[]): Token[] {
  const found: Token[] = [];
  let run: Token[] = [];
  let atLeft = true;
  let inWhere = false;
  for (const [index, token] of declaration.entries()) {
    const { kind, text, span } = token;
    if (text.startsWith("%") || (atLeft && !inWhere && /^(::=?|==|with)$/.test(text))) return [];
    const startsLine = span.line !== declaration[index - 1]?.span.endLine;
    if (text === "where") inWhere = true;
    if (text === "where" || text === ";" || text === "|" || text === "//" || (inWhere && startsLine)) {
      run = [];
      atLeft = inWhere && text !== "|" && text !== "//";
    }
    if (kind === "name" && index > 0) run.push(token);
    if (text === "<-" || (text === "=" && atLeft)) for (const name of run) found.push(name);
    if (text === "<-" || text === "=" || text === "if") [run, atLeft] = [[], false];
  }
  return found;
}
