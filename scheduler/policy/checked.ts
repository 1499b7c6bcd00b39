// Holding a policy to its interface: a wrong answer or an exception ends the run with its name.
import { format } from "node:util";
import { Halt } from "../../runtime/errors.ts";
import type { Spark } from "../sparks/queues.ts";
import { blame, placeOf, reason } from "./blame.ts";
import type { Call } from "./board.ts";
import type { Decisions, Offer, RunSummary, SparkReport, SparkSite, StandingOrder, Take } from "./interface.ts";
import type { WorkerView } from "./interface.ts";
import type { LoadedPolicy } from "./load.ts";
import { checkSpelling } from "./spelling.ts";
import { stealing } from "./steal.ts";
import type { SparkViews } from "./view.ts";

const DECISIONS = Object.keys({
  ...{ pace: 0, guess: 0, speculate: 0, standingOrder: 0, promote: 0, queue: 0, priority: 0, take: 0, ask: 0 },
  ...{ idle: 0, blocked: 0, cancel: 0, chunkSize: 0, lookAhead: 0, finished: 0, ended: 0 },
} satisfies Record<keyof Decisions, 0>);
const ORDER_PARTS = ["queue", "limit", "depth", "sites"] satisfies (keyof StandingOrder)[];
const ENDS = ["oldest", "newest", "highest"] satisfies Take["end"][];

const listOf = <Item>(items: Item | readonly Item[] | undefined): readonly Item[] => [items ?? []].flat() as Item[];
const isAnything = (): boolean => true;
const isObject = (it: unknown): boolean => typeof it === "object" && it !== null && !(it instanceof Promise);
const isAbsentOrPositive = (it: number | undefined): boolean => it === undefined || it > 0;

export class CheckedPolicy {
  readonly pace: NonNullable<Decisions["pace"]>;
  readonly speculate: number | undefined;
  readonly guess: boolean;
  readonly order: StandingOrder | undefined;
  readonly lookAhead: number | undefined;
  /** It takes the first good offer, so there is no need to look for more. */
  readonly choosesAsSteal: boolean;
  private readonly own: Decisions;
  private readonly defaults: ReturnType<typeof stealing>;

  constructor(
    private readonly loaded: LoadedPolicy,
    private readonly view: WorkerView,
    private readonly sparks: Pick<SparkViews, "of">,
  ) {
    this.defaults = stealing(view);
    this.own = this.consult("start", "an object", () => loaded.policy.start(view), isObject);
    this.checkSpelling(this.own, DECISIONS, "decision");
    const settings = (): Decisions => {
      const { pace, guess, speculate, lookAhead, standingOrder } = this.own;
      return { pace, guess, speculate, lookAhead, standingOrder };
    };
    const given = this.consult("start", "anything", settings, isAnything);
    const { pace = this.defaults.pace, speculate, lookAhead } = given;
    const isPace = (it: unknown): boolean => ["asked", "always", "never"].includes(it as string) || Number(it) > 0;
    this.pace = this.check("pace", '"asked", "always", "never" or milliseconds', pace, isPace);
    this.speculate = this.check("speculate", "milliseconds", speculate, isAbsentOrPositive);
    this.lookAhead = this.check("lookAhead", "a number of bytes", lookAhead, isAbsentOrPositive);
    this.order = this.readOrder(given.standingOrder);
    this.choosesAsSteal = this.own.promote === undefined;
    const { guess = (this.choosesAsSteal && !this.order) || speculate !== undefined } = given;
    this.guess = this.check("guess", "true or false", guess, (it) => typeof it === "boolean");
  }

  promote<Own extends Offer>(offers: readonly Own[]): readonly Own[] {
    if (this.choosesAsSteal) return (this.order ? offers.slice(0, 1) : this.defaults.promote(offers)) as readonly Own[];
    const choose = (): readonly Offer[] => listOf(this.own.promote!(offers.slice()));
    const valid = (chosen: readonly Offer[]): boolean => chosen.every((offer) => offers.includes(offer as Own));
    return this.consult("promote", "some of the offers that it was given", choose, valid) as readonly Own[];
  }

  queue(offer: Offer): number {
    if (this.own.queue !== undefined)
      return this.consult("queue", "a worker's id", () => this.own.queue!(offer), this.isWorker);
    return typeof this.order?.queue === "number" ? this.order.queue : this.defaults.queue(offer);
  }

  priority(offer: Offer): number {
    if (!this.has("priority")) return 0;
    const valid = (it: number): boolean => typeof it === "number" && !Number.isNaN(it);
    return this.consult("priority", "a number", () => this.own.priority!(offer), valid);
  }

  take(): Take | undefined {
    if (this.own.take === undefined) {
      const take = this.defaults.take();
      return take && this.has("priority") ? { ...take, end: "highest" } : take;
    }
    const valid = (take: Take | undefined): boolean =>
      !take || (this.isWorker(take.from) && ENDS.includes(take.end) && (take.count ?? 1) >= 1);
    const wanted = '{ from: a worker\'s id, end: "oldest", "newest" or "highest", count: at least 1 }';
    return this.consult("take", wanted, () => this.own.take!(), valid);
  }

  ask(): readonly number[] {
    if (this.own.ask === undefined) return this.defaults.ask() as readonly number[];
    const valid = (ids: readonly number[]): boolean => ids.every(this.isWorker);
    return this.consult("ask", "workers' ids", () => listOf(this.own.ask!()), valid);
  }

  idle(attempts: number): number {
    if (this.own.idle === undefined) return this.defaults.idle(attempts);
    const valid = (ms: number): boolean => typeof ms === "number" && ms >= 0;
    return this.consult("idle", "milliseconds", () => this.own.idle!(attempts), valid);
  }

  helps(): boolean {
    if (this.own.blocked === undefined) return true;
    const valid = (answer: string): boolean => answer === "help" || answer === "sleep";
    return this.consult("blocked", '"help" or "sleep"', () => this.own.blocked!(), valid) === "help";
  }

  cancels(spark: Spark, runMs: number): boolean {
    if (!this.has("cancel")) return false;
    const shown = { ...this.sparks.of(spark), runMs };
    const valid = (it: unknown): boolean => it === undefined || typeof it === "boolean";
    return this.consult("cancel", "true or false", () => this.own.cancel!(shown), valid) === true;
  }

  chunkSize(site: SparkSite, usual: number): number {
    if (!this.has("chunkSize")) return usual;
    const valid = (it: number): boolean => typeof it === "number" && it >= 1;
    return Math.floor(this.consult("chunkSize", "at least 1", () => this.own.chunkSize!(site, usual), valid));
  }

  finished(spark: Spark, outcome: Pick<SparkReport, "ms" | "revoked">): void {
    if (this.own.finished === undefined) return;
    const report = { ...this.sparks.of(spark), ...outcome, stolen: spark.creator !== this.view.id };
    this.consult("finished", "anything", () => this.own.finished!(report), isAnything);
  }

  /** The hook may be asynchronous, as nothing is waiting but the host. */
  async ended(summary: RunSummary): Promise<void> {
    if (!this.has("ended")) return;
    this.loaded.board.enter("ended");
    try {
      await this.own.ended!(summary);
    } catch (error) {
      throw this.failure("ended", error);
    } finally {
      this.loaded.board.leave();
    }
  }

  /** A policy that is older than the decision may keep its own state under the name. */
  private has(decision: "priority" | "cancel" | "chunkSize" | "ended"): boolean {
    return typeof this.own[decision] === "function";
  }

  private readOrder(order: StandingOrder | undefined): StandingOrder | undefined {
    if (order === undefined) return undefined;
    if (isObject(order)) this.checkSpelling(order, ORDER_PARTS, "part of a standing order");
    const valid = (it: StandingOrder): boolean =>
      isObject(it) &&
      (it.queue === "own" || this.isWorker(it.queue)) &&
      [it.limit, it.depth].every((bound) => bound === undefined || (typeof bound === "number" && bound >= 0));
    const wanted = '{ queue: "own" or a worker\'s id, limit: a length, depth: a depth }';
    const { queue, limit, depth, sites } = this.check("standingOrder", wanted, order, valid);
    const isOrdered = (site: SparkSite): boolean =>
      this.consult("standingOrder.sites", "anything", () => Boolean(order.sites!(site)), isAnything);
    return { queue, limit, depth, sites: sites && isOrdered };
  }

  private checkSpelling(object: object, known: readonly string[], noun: string): void {
    const { name, path } = this.loaded;
    const warnings = path ? checkSpelling({ name, path }, object, known, noun) : [];
    if (this.view.id === 0) for (const warning of warnings) console.warn("%s", warning);
  }

  private readonly isWorker = (id: number): boolean => Number.isInteger(id) && id >= 0 && id < this.view.threads;

  private consult<Answer>(call: Call, wanted: string, ask: () => Answer, valid: (answer: Answer) => boolean): Answer {
    let answer: Answer;
    this.loaded.board.enter(call);
    try {
      answer = ask();
    } catch (error) {
      throw this.failure(call, error);
    } finally {
      this.loaded.board.leave();
    }
    return this.check(call, wanted, answer, valid);
  }

  private failure(call: Call, error: unknown): Halt {
    return error instanceof Halt
      ? error
      : blame(this.loaded.name, `failed in ${call}: ${reason(error)}`, placeOf(error));
  }

  private check<Answer>(decision: string, wanted: string, answer: Answer, valid: (answer: Answer) => boolean): Answer {
    if (valid(answer)) return answer;
    throw blame(this.loaded.name, `must give ${wanted} from ${decision}, not ${format("%O", answer)}`);
  }
}
