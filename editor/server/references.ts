// Finds every mention of one thing, in the scripts that are open and in those around them.
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Loaded } from "../../compiler/front/loading/loader.ts";
import type { Entity } from "../../compiler/front/names/entities.ts";
import type { Mention } from "../../compiler/front/names/mentions.ts";
import { isLocal, mentionsIn, placeOf } from "./mentions.ts";
import { isShipped, type Workspace } from "./workspace.ts";

/** The search for scripts reads this many folders at the most, the nearest first. */
const MOST_FOLDERS = 2000;

export interface References {
  readonly mentions: readonly Mention[];
  /** The scripts that were analysed to find them. */
  readonly roots: readonly string[];
}

/** A file is analysed once for each path and each instance, so a thing is known by where it is defined. */
function keyOf({ name, span }: Entity, workspace: Workspace): string {
  return span ? placeOf({ ...span, path: workspace.identify(span.path) }) : name;
}

function scriptsUnder(roots: readonly string[]): string[] {
  const folders = new Set(roots);
  const scripts: string[] = [];
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const path = join(folder, entry.name);
        if (!entry.isDirectory()) {
          if (path.endsWith(".m")) scripts.push(path);
        } else if (folders.size < MOST_FOLDERS && !/^(\.|node_modules$)/.test(entry.name)) folders.add(path);
      }
    } catch {
      // A folder that cannot be read has no scripts.
    }
  }
  return scripts;
}

export function modulesOf(roots: readonly string[], workspace: Workspace): Loaded[] {
  return [...new Set(roots.flatMap((root) => workspace.analysis(root).modules))];
}

/** `alsoWith` is another name whose scripts are wanted among the roots. */
export function findReferences(
  { entity, text }: Mention,
  path: string,
  folders: readonly string[],
  workspace: Workspace,
  alsoWith?: string,
): References {
  const key = keyOf(entity, workspace);
  const search = (roots: readonly string[]): References => {
    const mentions = modulesOf(roots, workspace)
      .flatMap((module) => mentionsIn(module, workspace).all)
      .filter((mention) => mention.entity.name === entity.name && keyOf(mention.entity, workspace) === key);
    const distinct = new Map(
      mentions.map((each) => [placeOf({ ...each.span, path: workspace.identify(each.span.path) }), each]),
    );
    return { mentions: [...distinct.values()], roots };
  };
  if (isLocal(entity)) return search([path]);
  const open = [...new Set([path, ...workspace.openPaths])].filter((each) => !isShipped(each));
  if (entity.span === undefined || isShipped(entity.span.path)) return search(open);

  const others = scriptsUnder([dirname(entity.span.path), dirname(path), ...folders])
    .map((script) => ({ script, content: workspace.content(script) }))
    .filter(({ content }) => /%(include|insert)\s+["<]/.test(content));
  // An alias that is exported brings in scripts that never write the first name.
  for (const names = new Set([entity.name, text, alsoWith ?? text, "%insert"]); ;) {
    const wanted = others.filter(({ content }) => [...names].some((name) => content.includes(name)));
    const found = search([...new Set([...open, ...wanted.map(({ script }) => script)])]);
    if (found.mentions.every((mention) => names.has(mention.text))) return found;
    for (const mention of found.mentions) names.add(mention.text);
  }
}
