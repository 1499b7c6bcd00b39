// The outline of a script: its definitions and types, with their local definitions and constructors.
import { SymbolKind, type DocumentSymbol, type SymbolInformation } from "vscode-languageserver";
import type { Span } from "../../base/source.ts";
import { cover } from "../../base/spans.ts";
import { declarationOf } from "../../compiler/front/loading/describe.ts";
import type { Loaded } from "../../compiler/front/loading/loader.ts";
import { spine } from "../../compiler/front/modules/patterns.ts";
import type { Entity } from "../../compiler/front/names/entities.ts";
import type { Mention } from "../../compiler/front/names/mentions.ts";
import type { Equation } from "../../compiler/front/syntax/tree.ts";
import { isLocal, mentionsIn, placeOf, startsWithin } from "./mentions.ts";
import type { Workspace } from "./workspace.ts";

function kindOf(entity: Entity): SymbolKind {
  if (entity.kind === "constructor") return SymbolKind.EnumMember;
  if (entity.kind === "type") return entity.sort === "algebraic" ? SymbolKind.Enum : SymbolKind.Class;
  return entity.arity > 0 ? SymbolKind.Function : SymbolKind.Constant;
}

export function outline(module: Loaded, workspace: Workspace): DocumentSymbol[] {
  if (module.file === undefined) return [];
  const text = workspace.text(module.file.path);
  const declaring = mentionsIn(module, workspace).all.filter(
    ({ declares, span }) => declares && span.path === text.path,
  );
  const places = new Map(declaring.map((mention) => [placeOf(mention.span), mention]));
  const equations = new Map(module.script.equations.map((equation) => [placeOf(equation.extent), equation]));

  const symbol = ({ text: name, span, entity }: Mention, extent: Span, children: DocumentSymbol[]): DocumentSymbol => ({
    name,
    detail: entity.kind === "type" ? undefined : declarationOf(name, entity).slice(`${name} :: `.length),
    kind: kindOf(entity),
    range: text.range(extent),
    selectionRange: text.range(span),
    children,
  });

  /** One symbol for each run of pieces that declare one thing. */
  const merge = (pieces: readonly (readonly [Mention, Span, DocumentSymbol[]])[]): DocumentSymbol[] => {
    const runs: [Mention, Span, DocumentSymbol[]][] = [];
    for (const [mention, extent, children] of pieces) {
      const run = runs.at(-1);
      if (run?.[0].entity !== mention.entity) runs.push([mention, extent, [...children]]);
      else {
        run[1] = cover(run[1], extent);
        run[2].push(...children);
      }
    }
    // A specification that stands apart from its definition is left out.
    return runs
      .filter(([{ entity }, extent]) => entity.span && startsWithin(entity.span, extent))
      .map((run) => symbol(...run));
  };

  const localsOf = (equation: Equation | undefined): DocumentSymbol[] =>
    merge(
      (equation?.right.locals ?? []).flatMap((local) => {
        const { head } = spine(local.left);
        const mention = head.kind === "variable" ? places.get(placeOf(head.word)) : undefined;
        return mention ? [[mention, local.extent, localsOf(local)] as const] : [];
      }),
    );

  let next = 0;
  return merge(
    module.script.extents.flatMap((extent) => {
      const first = next;
      while (next < declaring.length && startsWithin((declaring[next] as Mention).span, extent)) next++;
      const own = declaring.slice(first, next).filter(({ entity }) => !isLocal(entity));
      const constructors = own.filter(({ entity }) => entity.kind === "constructor");
      const children = [
        ...constructors.map((each) => symbol(each, each.span, [])),
        ...localsOf(equations.get(placeOf(extent))),
      ];
      return own
        .filter(({ entity }) => entity.kind !== "constructor")
        .map((each, index) => [each, extent, index === 0 ? children : []] as const);
    }),
  );
}

/** For an editor that takes no tree, and for a search by name. */
export function flatten(symbols: readonly DocumentSymbol[], uri: string, containerName?: string): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, location: { uri, range }, containerName },
    ...flatten(children, uri, name),
  ]);
}
