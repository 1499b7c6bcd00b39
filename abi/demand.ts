// How much of a value is certain to be needed (book 22.4.2, 24.4.3).
import { MESSAGES } from "../primitives/table.ts";

/** An index into a program's table of demands. A recursive demand refers to itself. */
export type DemandId = number;

/**
 * WHNF, and then, by the tag of the constructor found there, a demand on each field.
 * A missing or null entry asks for nothing.
 */
export interface Demand {
  readonly fields: readonly (readonly (DemandId | null)[] | null)[];
}

export const WHNF: DemandId = 0;
/** The spine of a list and each element in WHNF: all of a string. */
export const ELEMENTS: DemandId = 1;
/** All of a list of `sys_message`: the demand on the entry point. */
export const OUTPUT: DemandId = 2;
const MESSAGE: DemandId = 3;
/** Nothing is certain. A guess evaluates the value, and all its parts, as far as the run shows that to pay. */
export const GUESS: DemandId = 4;

export const BASIC_DEMANDS: readonly Demand[] = [
  { fields: [] },
  { fields: [null, [WHNF, ELEMENTS]] },
  { fields: [null, [MESSAGE, OUTPUT]] },
  { fields: MESSAGES.map(({ fields }) => fields.map((field) => (field === "num" ? WHNF : ELEMENTS))) },
  { fields: [] },
];
