// The top-level names of one script.
import type { Problems } from "../../../base/problems.ts";
import type { Name } from "../syntax/tree.ts";
import { redefinition } from "./clauses.ts";
import type { Entity, Names } from "../names/entities.ts";
import type { Mentions } from "../names/mentions.ts";

export class Scope implements Names {
  /** What the script itself declares. */
  readonly own = new Map<string, Entity>();
  /** What it includes, and its free names. */
  readonly acquired = new Map<string, Entity>();
  /** What the script's globals start with. */
  readonly prefix: string;
  /** True for the library, which may hide the names around it. */
  readonly shipped: boolean;
  readonly problems: Problems;
  readonly mentions: Mentions | undefined;
  private readonly outer: Names;

  constructor(prefix: string, shipped: boolean, outer: Names, problems: Problems, mentions?: Mentions) {
    this.prefix = prefix;
    this.shipped = shipped;
    this.outer = outer;
    this.problems = problems;
    this.mentions = mentions;
  }

  get(name: string): Entity | undefined {
    return this.own.get(name) ?? this.acquired.get(name) ?? this.outer.get(name);
  }

  keys(): Iterable<string> {
    return [...this.own.keys(), ...this.acquired.keys(), ...this.outer.keys()];
  }

  mention({ text, span }: Name, entity: Entity, declares = false): void {
    this.mentions?.all.push({ text, span, entity, declares });
  }

  global(name: string): string {
    return `${this.prefix}.${name}`;
  }

  /** Enters what the script itself declares. */
  declare<T extends Entity>(name: Name, entity: T, into?: Map<string, Entity>): T {
    this.mention(name, entity, true);
    return this.add(name, entity, into);
  }

  /** Reports a clash, and then leaves the earlier meaning in place. */
  add<T extends Entity>(name: Name, entity: T, into: Map<string, Entity> = this.own): T {
    const earlier = this.own.get(name.text) ?? this.acquired.get(name.text);
    if (earlier === entity) return entity;
    if (earlier)
      this.problems.add(redefinition(name, earlier, !this.own.has(name.text) && earlier.span?.path !== name.span.path));
    else if (!this.shipped && this.outer.get(name.text)) {
      const message = `\`${name.text}\` is already defined in the standard environment`;
      this.problems.error("name", message, name.span, "choose another name; only a local definition may hide it");
    } else into.set(name.text, entity);
    return entity;
  }
}
