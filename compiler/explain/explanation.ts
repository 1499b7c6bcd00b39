// What `ariel explain` says of a script, as its JSON has it.
import type { Grade } from "../../abi/statistics.ts";
import type { Span } from "../../base/source.ts";
import type { SparkSite } from "../super/syntax.ts";
import type { DemandRule } from "./demands.ts";
import type { Verdict, Words } from "./verdicts.ts";

/** A place in the script, and the definition that it is in. */
export interface Place {
  readonly within: string;
  readonly span: Span;
}

export interface Explanation {
  readonly version: 1;
  readonly functions: readonly {
    readonly name: string;
    readonly type: string;
    readonly strict: readonly boolean[];
    readonly demands: readonly DemandRule[];
    readonly span?: Span;
  }[];
  readonly sites: readonly (Place & { readonly kind: SparkSite["kind"]; readonly grade: Grade })[];
  /** The library's functions that offer sparks in this script. */
  readonly librarySites: readonly string[];
  readonly loops: readonly (Place & Words & { readonly reason: Verdict })[];
  /** Where the demand analysis used up a function's budget. Nothing is taken to be needed by the calls there. */
  readonly unanalysed: readonly Place[];
}
