// Where each name is written and what it means there. It is gathered only for an editor.
import type { Span } from "../../../base/source.ts";
import type { Entity, Value } from "./entities.ts";
import type { Binding } from "./terms.ts";

export interface Mention {
  /** As it is written, which under an alias is not the entity's own name. */
  readonly text: string;
  readonly span: Span;
  readonly entity: Entity;
  /** It is being defined or specified, not used. */
  readonly declares: boolean;
}

export interface LocalScope {
  readonly value: Value;
  /** The equation or comprehension in which it can be used. */
  readonly extent: Span;
}

export interface Mentions {
  readonly all: Mention[];
  /** An outer one comes before those that it holds. */
  readonly locals: LocalScope[];
  /** The definitions that were left out for a name that is not defined. */
  readonly faulty: Binding[];
}
