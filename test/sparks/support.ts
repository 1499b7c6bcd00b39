// Runs a program with sparks on one thread, promoting latent sparks at random, and audits what its contexts claim.
// Nothing is evaluated ahead of time. So a part of an offer that is still unevaluated when the run is over could have
// been `undef` without changing the result, and the claim that it was needed is false.
import { readdirSync, readFileSync } from "node:fs";
import { startCompiling } from "../../compiler/pipeline.ts";
import { type DemandId, GUESS, OUTPUT, WHNF } from "../../abi/demand.ts";
import { lintSuper } from "../../compiler/super/lint.ts";
import type { Context, SuperProgram } from "../../compiler/super/syntax.ts";
import { isEvaluated, type Node, resolve, type Task } from "../../machines/shared/graph.ts";
import { Demands } from "../../scheduler/sparks/demands.ts";
import { runSuper, type Scheduler } from "../lift/interpreter.ts";
import { coreOf } from "../support/machines.ts";

const FOLDER = new URL("programs/", import.meta.url);
export const STYLES = readdirSync(FOLDER).map((file) => file.replace(/\.m$/, ""));
export const style = (name: string) => readFileSync(new URL(`${name}.m`, FOLDER), "utf8");

export function compile(text: string, without: readonly string[] = []) {
  const compilation = startCompiling(coreOf(text), { disabled: new Set(without) });
  const plain = compilation.runTo("lifted").program;
  const parallel = compilation.runTo("sparks").program;
  lintSuper(parallel);
  return { plain, parallel };
}

interface Claim {
  readonly node: Node;
  readonly demand: DemandId;
  readonly site: number;
}

class Auditor implements Scheduler {
  readonly claims: Claim[] = [];
  readonly falsehoods = new Set<string>();
  /** The kinds of the sites that had unfinished work on offer. */
  readonly offered = new Set<string>();
  /** Those that had only a guess. */
  readonly guessed = new Set<string>();
  private readonly frames: { given: DemandId; claims: Claim[] }[] = [];
  private next: DemandId | undefined;
  /** The demands of the printer, on the nodes that it has yet to reach. */
  private readonly printed = new Map<Node, DemandId>();
  private started = false;
  private readonly order: Demands;

  constructor(
    private readonly program: SuperProgram,
    private readonly promotes: () => boolean,
  ) {
    this.order = new Demands(program.demands);
  }

  *evaluate(root: Node, evaluation: Task): Task {
    const isPrinter = this.frames.length === 0;
    const given = isPrinter ? (this.started ? this.printed.get(root) : OUTPUT) : this.next;
    [this.next, this.started] = [undefined, true];
    this.frames.push({ given: given ?? WHNF, claims: [] });
    const value = yield* evaluation;
    // What a context offers for WHNF alone must be needed by now: a worker that waits relies on that.
    this.audit(this.frames.pop()!.claims);
    if (isPrinter) this.reach(value, given ?? WHNF, (node, demand) => this.printed.set(node, demand));
    return value;
  }

  *offer(
    operation: Node,
    contexts: readonly Context[],
    spark: (id: number, promote: boolean) => Node | undefined,
  ): Task {
    if (isEvaluated(resolve(operation).cell)) return yield operation;
    const frame = this.frames.at(-1)!;
    const context = contexts.find(({ given }) => this.order.implies(frame.given, given));
    const claimsOf = (of: Context | undefined, promote: () => boolean): Claim[] =>
      (of?.sparks ?? []).flatMap(({ variable, demand, site }) => {
        const node = spark(variable, promote());
        if (node && demand === GUESS) this.guessed.add(this.describe({ node, demand, site }));
        return node && demand !== GUESS ? [{ node, demand, site }] : [];
      });
    for (const claim of claimsOf(context, this.promotes)) {
      this.claims.push(claim);
      if (claim.demand !== WHNF || !isEvaluated(resolve(claim.node).cell)) this.offered.add(this.describe(claim));
    }
    frame.claims.push(...claimsOf(contexts.find(({ given }) => given === WHNF), () => false)); // prettier-ignore
    this.next = context?.result;
    return yield operation;
  }

  audit(claims: readonly Claim[], seen = new Map<Node, Set<DemandId>>()) {
    for (const claim of claims)
      this.reach(claim.node, claim.demand, () => this.falsehoods.add(this.describe(claim)), seen);
  }

  /** Calls `found` on each unevaluated node that the demand reaches. */
  private reach(
    root: Node,
    start: DemandId,
    found: (node: Node, demand: DemandId) => void,
    seen = new Map<Node, Set<DemandId>>(),
  ) {
    const pending: [Node, DemandId][] = [[root, start]];
    for (const [each, demand] of pending) {
      const node = resolve(each);
      if (seen.get(node)?.has(demand)) continue;
      seen.set(node, (seen.get(node) ?? new Set<DemandId>()).add(demand));
      const { cell } = node;
      if (!isEvaluated(cell)) found(node, demand);
      if (cell.kind !== "data") continue;
      this.program.demands[demand]!.fields[cell.con.tag]?.forEach((field, at) => {
        if (field !== null && at < cell.fields.length) pending.push([cell.fields[at]!, field]);
      });
    }
  }

  private describe({ site }: Claim) {
    const { kind, origin } = this.program.sites[site]!;
    return `${kind} ${origin?.shipped === false ? origin.span.line : "library"}`;
  }
}

/** Gives true for the stated share of calls, in a fixed pattern. */
export function sometimes(share: number, seed = 1) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647 < share;
}

export function audited(program: SuperProgram, size: number, promotes: () => boolean, fuel?: number) {
  const scheduler = new Auditor(program, promotes);
  const result = runSuper(program, { args: [String(size)], fuel, scheduler });
  if (!result.error) scheduler.audit(scheduler.claims);
  const { falsehoods, offered, guessed } = scheduler;
  return { ...result, falsehoods: [...falsehoods], offered: [...offered].sort(), guessed: [...guessed].sort() };
}

/** What a user can see of a run. */
export function visible({ stdout, exitCode, error }: ReturnType<typeof runSuper>) {
  return { stdout, exitCode, error: error && `${error.span?.line}: ${error.message}` };
}

export const plainly = (program: SuperProgram, size: number, fuel?: number) =>
  runSuper(program, { args: [String(size)], fuel });
