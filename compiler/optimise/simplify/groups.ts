// The order in which definitions are simplified.
import type { Definition } from "../../core/syntax.ts";
import { among, stronglyConnected, type Component } from "../../core/walk.ts";
import { summarise } from "../terms.ts";

/** In a larger recursive group, no member is inlined into another. */
const MAX_UNTANGLED_GROUP = 40;

export function components(definitions: readonly Definition[]): Component<Definition>[] {
  const named = new Map(definitions.map((definition) => [definition.name, definition]));
  return stronglyConnected(definitions, ({ value }) => among(named, summarise(value).globals.keys()));
}

/** Chooses loop breakers, which are never inlined, until no cycle is left. The other members come first. */
export function untangle(members: readonly Definition[], breakers: Set<Definition>): Definition[] {
  if (members.length === 1 || members.length > MAX_UNTANGLED_GROUP) {
    for (const member of members) breakers.add(member);
    return [...members];
  }
  // Best is one that cannot be inlined anyway; then the largest.
  const merit = ({ name, value }: Definition): number => {
    const { size, globals } = summarise(value);
    return globals.has(name) ? Number.MAX_SAFE_INTEGER : size;
  };
  const breaker = members.reduce((best, member) => (merit(member) > merit(best) ? member : best));
  breakers.add(breaker);
  const rest = components(members.filter((member) => member !== breaker));
  return [...rest.flatMap((part) => (part.recursive ? untangle(part.members, breakers) : part.members)), breaker];
}
