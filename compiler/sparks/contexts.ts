// Writes the results of demand analysis on each `bind`, as the contexts that the scheduler follows (book 22.5.2).
import type { Origin } from "../../base/source.ts";
import { BASIC_DEMANDS, type Demand, type DemandId, ELEMENTS, GUESS, OUTPUT, WHNF } from "../../abi/demand.ts";
import type { Context, SparkSite, Supercombinator, SuperProgram, Term, Variable } from "../super/syntax.ts";
import { anyTerm, mapSubterms, prune, termBinders, visitTerms } from "../super/walk.ts";
import { Analysis } from "./analyse.ts";
import type { Instance, Needs } from "./instances.ts";
import { HEAD, Lattice, type Need, VACUOUS } from "./lattice.ts";
import { idsOf } from "../super/steps.ts";
import type { Placement } from "./placement.ts";

type Bind = Extract<Term, { kind: "bind" }>;

const MAX_OFFERS = 6;
/** Of a frame's needed variables, only so many are looked at. */
const MAX_CANDIDATES = 64;

/** With `guesses`, a latent spark that is not certain to be needed is offered all the same. */
export function addContexts(placement: Placement, structural: boolean, guesses: boolean): SuperProgram {
  const lattice = new Lattice(placement.types, placement.finishedTypes);
  const analysis = new Analysis(placement.codes, lattice, structural ? undefined : 0);
  const { entry } = placement.program;

  const reached = new Set([analysis.solve(entry, lattice.output)]);
  for (const name of placement.codes.keys()) reached.add(analysis.solve(name, HEAD));
  // A frame does not know which functions its code was passed, so its contexts come from the general instance.
  const general = new Map<string, Instance[]>();
  for (const instance of reached) {
    const { name } = instance.code;
    const plain = instance.functions.length > 0 ? analysis.solve(name, instance.given) : instance;
    const known = general.get(name);
    if (!known) general.set(name, [plain]);
    else if (!known.includes(plain)) known.push(plain);
    reached.add(plain);
    for (const callee of instance.callees) reached.add(callee);
  }
  if (structural) placement.abandoned = analysis.abandoned;

  const tables = new Tables(lattice);
  const supercombinators = [...placement.codes.values()].map((code) =>
    hasFrames(code)
      ? new Annotator(placement, analysis, tables, code, guesses).annotate(general.get(code.name)!)
      : code,
  );
  return prune({ supercombinators, types: placement.types, entry, demands: tables.demands, sites: tables.sites });
}

const hasFrames = ({ body }: Supercombinator): boolean =>
  anyTerm(body, (term) => term.kind === "bind" && term.operation.kind !== "prim" && term.operation.kind !== "ready");

/** The program's tables of demands and sites. */
class Tables {
  readonly demands: Demand[] = [...BASIC_DEMANDS];
  readonly sites: SparkSite[] = [];
  private readonly demandIds: Map<Need, DemandId>;
  private readonly siteIds = new Map<SparkSite | string, number>();

  constructor(private readonly lattice: Lattice) {
    const message = BASIC_DEMANDS[OUTPUT]!.fields[1]![0]!;
    this.demandIds = new Map([
      [HEAD, WHNF],
      [lattice.elements, ELEMENTS],
      [lattice.output, OUTPUT],
      [lattice.message, message],
    ]);
  }

  /** The nodes inside a demand refer to each other, so they are entered as they are, without interning. */
  demand(need: Need): DemandId {
    const same = this.lattice.closed(need);
    let id = this.demandIds.get(need) ?? this.demandIds.get(same);
    if (id === undefined) {
      id = this.demands.push({ fields: [] }) - 1;
      this.demandIds.set(need, id).set(same, id);
      this.demands[id] = { fields: need.fields.map((row) => row.map((field) => field && this.demand(field))) };
    }
    return id;
  }

  /** Offers of one kind from one place in the source share a site, however often the optimiser has copied them. */
  site(site: SparkSite, code: string): number {
    const span = site.origin?.shipped === false ? site.origin.span : undefined;
    const key = `${site.kind} ${span ? Object.values(span).join() : code}`;
    let id = this.siteIds.get(key);
    if (id === undefined) this.siteIds.set(key, (id = this.sites.push(site) - 1));
    return id;
  }
}

interface Offer {
  readonly variable: number;
  readonly need: Need;
}

interface Finding {
  readonly given: Need;
  readonly result: Need;
  readonly offers: readonly Offer[];
}

class Annotator {
  private readonly findings = new Map<Term, Finding[]>();
  private readonly variables = new Map<number, { readonly variable: Variable; readonly place: number }>();
  /** For each latent spark, the variables that it captures. */
  private readonly latents = new Map<number, readonly number[]>();
  /** The code of each thunk that is built here. */
  private readonly thunks = new Map<number, string>();
  private readonly offered = new Set<number>();
  /** The evaluations that come before the first latent spark. */
  private readonly preludes = new Set<Term>();
  private hasFrames = false;

  constructor(
    private readonly placement: Placement,
    private readonly analysis: Analysis,
    private readonly tables: Tables,
    private readonly code: Supercombinator,
    private readonly guesses: boolean,
  ) {}

  private survey(): void {
    const declare = (variable: Variable): unknown =>
      this.variables.set(variable.id, { variable, place: this.variables.size });
    [...this.code.captured, ...this.code.params].forEach(declare);
    visitTerms(this.code.body, (term) => {
      termBinders(term).forEach(declare);
      if (term.kind === "bind") this.hasFrames ||= this.canRunLong(term);
      if (term.kind === "bind" && term.operation.kind === "eval" && this.latents.size === 0) this.preludes.add(term);
      if (term.kind === "latent") this.latents.set(term.spark.id, idsOf(term.captured));
      if (term.kind !== "allocate") return;
      for (const { variable, node } of term.nodes) if (node.kind === "thunk") this.thunks.set(variable.id, node.code);
    });
  }

  /** Only such an operation has a frame that the scheduler can find. */
  private canRunLong({ operation }: Bind): boolean {
    if (operation.kind !== "eval") return operation.kind === "call" || operation.kind === "apply";
    const { atom } = operation;
    return atom.kind === "caf" || (atom.kind === "variable" && this.variables.get(atom.id)!.variable.rep === "lazy");
  }

  annotate(all: readonly Instance[]): Supercombinator {
    this.survey();
    if (!this.hasFrames) return this.code;
    const { lattice } = this.analysis;
    const strength = (a: Instance): number => all.filter((b) => lattice.implies(a.given, b.given)).length;
    let matters = false;
    for (const instance of all.length > 1 ? all.toSorted((a, b) => strength(b) - strength(a)) : all) {
      this.analysis.observe(instance, (term, result, after) => {
        if (!this.canRunLong(term)) return;
        const finding = { given: instance.given, result: lattice.definite(result), offers: this.offers(term, after) };
        const known = this.findings.get(term);
        if (known) known.push(finding);
        else this.findings.set(term, [finding]);
        matters ||= finding.result !== HEAD || finding.offers.length > 0;
      });
    }
    if (!matters && this.latents.size === 0) return this.code;
    return { ...this.code, body: this.rewrite(this.code.body, []) };
  }

  private offers(term: Bind, { variables, named }: Needs): Offer[] {
    if (variables.size === 0) return [];
    const { operation } = term;
    const { lattice } = this.analysis;
    // A latent spark is about to offer the consumer of a structure, which is far cheaper than to build all of it ahead.
    const isShallow = this.latents.size > 0 && this.preludes.has(term);
    const candidates: Offer[] = [];
    const hidden = new Set(operation.kind === "eval" ? idsOf([operation.atom]) : []);
    let looked = 0;
    for (const [variable, raw] of variables) {
      if (++looked > MAX_CANDIDATES) break;
      if (raw === VACUOUS || !named!.has(variable)) continue;
      const need = isShallow ? lattice.either(lattice.definite(raw), lattice.elements)! : lattice.definite(raw);
      for (const id of this.latents.get(variable) ?? []) hidden.add(id);
      if (need !== HEAD || this.variables.get(variable)!.variable.rep === "lazy") candidates.push({ variable, need });
    }
    // A loop's later turns come first, then arguments, the last needed first: the creator gets to those latest.
    const rank = ({ variable, need }: Offer): number => {
      const kind = this.placement.latentSites.get(variable)?.kind;
      const order = kind === "loop" ? 0 : kind ? 1 : need !== HEAD ? 2 : 3;
      return order * this.variables.size + this.variables.get(variable)!.place;
    };
    const offers = candidates.filter(({ variable }) => !hidden.has(variable)).sort((a, b) => rank(a) - rank(b));
    for (const { variable } of offers.slice(0, MAX_OFFERS)) this.offered.add(variable);
    return offers.slice(0, MAX_OFFERS);
  }

  private site({ operation }: Bind, { variable, need }: Offer): number {
    const { placement, code } = this;
    const thunk = this.thunks.get(variable);
    const origins: (Origin | undefined)[] = [
      thunk === undefined ? undefined : placement.codes.get(thunk)!.origin,
      "origin" in operation ? operation.origin : undefined,
      code.origin,
    ];
    const origin = origins.find((each) => each?.shipped === false) ?? code.origin;
    const kind = need === HEAD ? "argument" : "elements";
    return this.tables.site(
      placement.latentSites.get(variable) ?? placement.codeSites.get(code.name) ?? { kind, origin },
      code.name,
    );
  }

  private contexts(term: Bind): Context[] {
    const { tables } = this;
    const findings = this.findings.get(term);
    if (!findings) return [];
    const weakest = findings.find(({ given }) => given === HEAD) ?? { given: HEAD, result: HEAD, offers: [] };
    const addsNothing = ({ result, offers }: Finding, to: Finding): boolean =>
      result === to.result &&
      offers.length === to.offers.length &&
      offers.every(({ variable, need }, at) => variable === to.offers[at]!.variable && need === to.offers[at]!.need);
    const useful = (finding: Finding): boolean =>
      finding === weakest ? finding.result !== HEAD || finding.offers.length > 0 : !addsNothing(finding, weakest);
    return findings.filter(useful).map(({ given, result, offers }) => ({
      given: tables.demand(given),
      result: tables.demand(result),
      sparks: offers.map((offer) => ({
        variable: offer.variable,
        demand: tables.demand(offer.need),
        site: this.site(term, offer),
      })),
    }));
  }

  /** Every context also offers the `open` latent sparks that it does not prove to be needed. */
  private withGuesses(term: Bind, contexts: Context[], open: readonly number[]): Context[] {
    if (open.length === 0 || !this.canRunLong(term)) return contexts;
    const all = contexts.at(-1)?.given === WHNF ? contexts : [...contexts, { given: WHNF, result: WHNF, sparks: [] }];
    const sites = this.placement.latentSites;
    return all.map((context) => {
      // The first cell of a list of chunks is no work at all.
      const proven = context.sparks.filter(
        ({ variable, demand }) => demand !== WHNF || sites.get(variable)?.kind !== "loop",
      );
      const likely = open
        .filter((id) => !proven.some(({ variable }) => variable === id))
        .map((variable) => ({ variable, demand: GUESS, site: this.tables.site(sites.get(variable)!, this.code.name) }));
      return { ...context, sparks: [...likely, ...proven] };
    });
  }

  /** Adds the contexts, and takes out each latent spark that none offers. `open` has those that may be guessed at. */
  private rewrite(start: Term, opened: readonly number[]): Term {
    let open = opened;
    const steps: ((rest: Term) => Term)[] = [];
    let next = start;
    for (;;) {
      const term = next;
      if (term.kind === "bind") {
        const contexts = this.withGuesses(term, this.contexts(term), open);
        steps.push((body) => (contexts.length > 0 ? { ...term, contexts, body } : { ...term, body }));
        next = term.body;
      } else if (term.kind === "allocate" || term.kind === "latent") {
        if (term.kind === "latent" && this.guesses) {
          open = [...open, term.spark.id];
          this.offered.add(term.spark.id);
        }
        if (term.kind === "allocate" || this.offered.has(term.spark.id)) steps.push((body) => ({ ...term, body }));
        next = term.body;
      } else if (term.kind === "join") {
        const body = this.rewrite(term.body, open);
        open = open.filter((id) => !anyTerm(term.body, (each) => each.kind === "claim" && each.spark === id));
        steps.push((value) => ({ ...term, body, value }));
        next = term.value;
      } else if (term.kind === "claim" && !this.offered.has(term.spark)) next = term.inPlace;
      else {
        const still = term.kind === "claim" ? open.filter((id) => id !== term.spark) : open;
        return steps.reduceRight(
          (rest, step) => step(rest),
          mapSubterms(term, (arm) => this.rewrite(arm, still)),
        );
      }
    }
  }
}
