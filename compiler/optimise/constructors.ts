// Constructor specialisation, after Peyton Jones, "Call-pattern specialisation for Haskell programs". A function
// that only takes a parameter apart gets a copy for each constructor that it is called with:
//
//     go xs s = case s of Just a -> ... go ys (Just b)    ==>    go.Just xs a = ... go.Just ys b
//
// This is done for a tuple anywhere, and for other data only at a jump, or where a loop builds it for its next turn.
import { siblings } from "../core/builtin.ts";
import type { Binding, Constructor, Definition, Expr, Program } from "../core/syntax.ts";
import { forEachChild } from "../core/walk.ts";
import { apply, construct, descend, dropUnreachable, fits, freshCopy, freshGlobal, freshName } from "./terms.ts";
import { global, isAtom, isTable, isTooDeep, lambda, letsAround, summarise, variable, type Of } from "./terms.ts";

const MAX_COPIES = 4;
const MAX_COPIED_SIZE = 600;
const MAX_FIELDS = 8;
/** The copies in one definition may have this many nodes in all. */
const MAX_GROWTH = 2500;

/** A known function or a join point. */
type Callee = Of<"lambda" | "join">;
const bodyOf = (callee: Callee): Expr => (callee.kind === "join" ? callee.value : callee.body);

interface Parameter {
  /** It, or one that it is passed to, is taken apart; or is stored, which would need it built again. */
  inspected: boolean;
  escapes: boolean;
  /** Some call gives it, or one that is passed to it, a constructor that is worth saving. */
  wanted: boolean;
  isTuple: boolean;
  readonly givers: Parameter[];
  /** Those that it is passed to, and of those, the ones that are a jump or a turn of a loop away. */
  readonly takers: Parameter[];
  readonly nextTurns: Parameter[];
}

class Survey {
  readonly parameters = new Map<Callee, readonly Parameter[]>();
  /** Each call of a known function, with the definition that it is in. */
  readonly calls: [owner: string, parameters: readonly Parameter[]][] = [];
  /** The globals that are a constructor of atoms. */
  readonly constants = new Map<string, Of<"con">>();
  private readonly enclosing = new Set<Callee>();
  private callees = new Map<string, Callee>();
  private variables = new Map<string, Parameter>();
  private owner = "";

  constructor(
    private readonly program: Program,
    private readonly globals: ReadonlyMap<string, Callee>,
  ) {
    for (const { name, value } of program.definitions) {
      if (value.kind === "con" && value.args.every(isAtom)) this.constants.set(name, value);
      if (isTooDeep(value) || isTable(value)) continue;
      [this.owner, this.callees, this.variables] = [name, new Map(), new Map()];
      if (value.kind === "lambda") this.callee(value);
      else this.walk(value, true);
    }
    const all = [...this.parameters.values()].flat();
    spread(all, "inspected", ({ givers }) => givers);
    spread(all, "escapes", ({ givers }) => givers);
    spread(all, "isTuple", ({ takers }) => takers);
    for (const each of all) each.wanted &&= isUnpacked(each);
    spread(all, "wanted", (each) => (each.isTuple ? each.takers : each.nextTurns).filter(isUnpacked));
  }

  private parametersOf(callee: Callee): readonly Parameter[] {
    let found = this.parameters.get(callee);
    found ??= callee.params.map(() => ({
      inspected: false,
      escapes: false,
      wanted: false,
      isTuple: false,
      givers: [],
      takers: [],
      nextTurns: [],
    }));
    this.parameters.set(callee, found);
    return found;
  }

  private callee(callee: Callee, tail = true): void {
    for (const [place, each] of this.parametersOf(callee).entries()) this.variables.set(callee.params[place]!, each);
    this.enclosing.add(callee);
    this.walk(bodyOf(callee), tail);
    this.enclosing.delete(callee);
  }

  private parameterOf(expr: Expr): Parameter | undefined {
    return expr.kind === "var" ? this.variables.get(expr.name) : undefined;
  }

  /** A parameter that is given as the result is built once, on the way out, so that is no escape. */
  private walk(expr: Expr, tail: boolean): void {
    switch (expr.kind) {
      case "var": {
        const parameter = this.parameterOf(expr);
        if (parameter && !tail) parameter.escapes = true;
        return;
      }
      case "let":
      case "letrec": {
        const bindings = expr.kind === "let" ? [expr] : expr.bindings;
        for (const { name, value } of bindings) if (value.kind === "lambda") this.callees.set(name, value);
        for (const { value } of bindings) {
          if (value.kind === "lambda") this.callee(value);
          else this.walk(value, false);
        }
        return this.walk(expr.body, tail);
      }
      case "join":
        this.callees.set(expr.label, expr);
        this.callee(expr, tail);
        return this.walk(expr.body, tail);
      case "case": {
        const parameter = this.parameterOf(expr.scrutinee);
        if (!parameter) this.walk(expr.scrutinee, false);
        else {
          parameter.inspected ||= expr.alternatives[0]?.kind === "con";
          this.variables.set(expr.binder, parameter);
        }
        for (const { body } of expr.alternatives) this.walk(body, tail);
        return expr.otherwise && this.walk(expr.otherwise, tail);
      }
      case "apply":
      case "jump": {
        const callee = calleeOf(expr, this.globals, this.callees);
        if (callee) return this.call(callee, expr.args);
      }
    }
    forEachChild(expr, (child) => this.walk(child, false));
  }

  private call(callee: Callee, args: readonly Expr[]): void {
    const takers = this.parametersOf(callee);
    const isNear = callee.kind === "join" || this.enclosing.has(callee);
    this.calls.push([this.owner, takers]);
    for (const [place, arg] of args.entries()) {
      const [giver, taker] = [this.parameterOf(arg), takers[place]];
      if (giver && taker) {
        giver.takers.push(taker);
        if (isNear) giver.nextTurns.push(taker);
        taker.givers.push(giver);
        continue;
      }
      this.walk(arg, false);
      if (!taker || arg.kind !== "con") continue;
      taker.isTuple ||= siblings(this.program.types, arg.con).length === 1;
      taker.wanted ||= (isNear || taker.isTuple) && arg.args.length > 0;
    }
  }
}

const isUnpacked = ({ inspected, escapes }: Parameter): boolean => inspected && !escapes;

function spread(
  all: readonly Parameter[],
  flag: "inspected" | "escapes" | "wanted" | "isTuple",
  neighbours: (parameter: Parameter) => readonly Parameter[],
): void {
  const flagged = new Set(all.filter((each) => each[flag]));
  for (const each of flagged) {
    each[flag] = true;
    for (const other of neighbours(each)) flagged.add(other);
  }
}

/** What `call` calls, if that is known and has all its arguments. */
function calleeOf(
  call: Of<"apply" | "jump">,
  globals: ReadonlyMap<string, Callee>,
  locals: ReadonlyMap<string, Callee>,
): Callee | undefined {
  if (call.kind === "jump") return locals.get(call.label);
  const { fn, args } = call;
  const callee = fn.kind === "global" ? globals.get(fn.name) : fn.kind === "var" ? locals.get(fn.name) : undefined;
  return callee && callee.params.length <= args.length ? callee : undefined;
}

/** For each parameter, the constructor that a copy is made for, if any. */
type Pattern = readonly (Constructor | undefined)[];

interface Copy {
  readonly name: string;
  readonly callee: Callee;
  readonly pattern: Pattern;
}

/** The copies of the functions that are bound in one place. */
interface Order {
  readonly copies: Map<Callee, Map<string, Copy>>;
  readonly pending: Copy[];
  readonly invent: (like: string) => string;
}

const newOrder = (invent: Order["invent"]): Order => ({ copies: new Map(), pending: [], invent });

/** Rewrites one definition. It may pass over a term many times, and gives fresh names only to the finished copy. */
class Specialiser {
  private readonly callees = new Map<string, Callee>();
  private readonly orders = new Map<Callee, Order>();
  private readonly known = new Map<string, Of<"con"> | undefined>();
  private room = MAX_GROWTH;

  constructor(
    private readonly survey: Survey,
    private readonly globals: ReadonlyMap<string, Callee>,
    private readonly globalOrder: Order,
  ) {}

  copy({ callee, pattern }: Copy): Pick<Of<"lambda">, "params" | "body"> {
    const rebuilt: Binding[] = [];
    const params = callee.params.flatMap((name, place) => {
      const con = pattern[place];
      if (!con) return name;
      const fields = Array.from({ length: con.arity }, () => freshName(name));
      const value = construct(con, fields.map(variable));
      this.known.set(name, value);
      rebuilt.push({ name, value });
      return fields;
    });
    const body = letsAround(rebuilt, this.rewrite(bodyOf(callee)));
    for (const name of callee.params) this.known.delete(name);
    return freshCopy(lambda(params, body)) as Of<"lambda">;
  }

  readonly rewrite = (expr: Expr): Expr => {
    switch (expr.kind) {
      case "let":
      case "letrec":
        return this.functions(expr);
      case "join":
        return this.join(expr);
      case "case":
        return this.selection(expr);
      case "apply":
      case "jump":
        return this.call(descend(expr, this.rewrite) as typeof expr);
      default:
        return descend(expr, this.rewrite);
    }
  };

  private declare(name: string, callee: Callee, order: Order): void {
    this.callees.set(name, callee);
    this.orders.set(callee, order);
  }

  private functions(expr: Of<"let" | "letrec">): Expr {
    const order = newOrder(freshName);
    for (const { name, value } of expr.kind === "let" ? [expr] : expr.bindings) {
      if (value.kind === "lambda") this.declare(name, value, order);
      else if (value.kind === "con" && value.args.every(isAtom) && expr.kind === "let") this.known.set(name, value);
    }
    const result = descend(expr, this.rewrite) as typeof expr;
    if (order.pending.length === 0) return result;
    const bindings = result.kind === "let" ? [{ name: result.name, value: result.value }] : [...result.bindings];
    for (const copy of order.pending) bindings.push({ name: copy.name, value: this.copyFunction(copy) });
    return { kind: "letrec", bindings, body: result.body };
  }

  copyFunction(copy: Copy): Expr {
    const { params, body } = this.copy(copy);
    return lambda(params, body, (copy.callee as Of<"lambda">).origin);
  }

  private join(expr: Of<"join">): Expr {
    const order = newOrder(freshName);
    this.declare(expr.label, expr, order);
    return order.pending.reduce(
      (body: Expr, copy): Expr => {
        const { params, body: value } = this.copy(copy);
        return { kind: "join", label: copy.name, params, value, body };
      },
      descend(expr, this.rewrite),
    );
  }

  private constructionOf(expr: Expr): Of<"con"> | undefined {
    if (expr.kind === "global") return this.survey.constants.get(expr.name);
    return expr.kind === "con" ? expr : expr.kind === "var" ? this.known.get(expr.name) : undefined;
  }

  private selection(expr: Of<"case">): Expr {
    const whole = expr.scrutinee.kind === "var" ? this.constructionOf(expr.scrutinee) : undefined;
    const alternatives = [...expr.alternatives];
    let place = -1;
    return descend(expr, (child) => {
      if (place++ < 0) return this.rewrite(child);
      const taken = alternatives[place - 1];
      if (taken?.kind !== "con") this.known.set(expr.binder, whole);
      else if (whole && whole.con.tag !== taken.con.tag) return child;
      else this.known.set(expr.binder, construct(taken.con, taken.fields.map(variable)));
      return this.rewrite(child);
    });
  }

  private call(call: Of<"apply" | "jump">): Expr {
    const callee = calleeOf(call, this.globals, this.callees);
    const parameters = callee && this.survey.parameters.get(callee);
    if (!callee || !parameters?.some(({ wanted }) => wanted)) return call;
    const given = call.args.map((arg, place) => {
      const found = parameters[place]?.wanted ? this.constructionOf(arg) : undefined;
      return found && found.args.length <= MAX_FIELDS ? found : undefined;
    });
    const args = call.args.flatMap((arg, place) => given[place]?.args ?? arg);
    const pattern = given.slice(0, parameters.length).map((each) => each?.con);
    // With no parameter left, a function would be a shared constant.
    const isConstant = call.kind === "apply" && args.length === call.args.length - parameters.length;
    if (isConstant || pattern.every((con) => !con)) return call;
    const like = call.kind === "jump" ? call.label : (call.fn as Of<"var" | "global">).name;
    const name = this.request(like, callee, pattern);
    if (name === undefined) return call;
    if (call.kind === "jump") return { kind: "jump", label: name, args };
    return apply(call.fn.kind === "var" ? variable(name) : global(name), args, call.origin);
  }

  private request(like: string, callee: Callee, pattern: Pattern): string | undefined {
    const order = this.orders.get(callee) ?? this.globalOrder;
    const copies = order.copies.get(callee) ?? new Map<string, Copy>();
    const key = pattern.map((con) => con?.tag).join();
    if (!copies.has(key)) {
      if (copies.size >= MAX_COPIES || !fits(bodyOf(callee), Math.min(MAX_COPIED_SIZE, this.room))) return undefined;
      this.room -= summarise(bodyOf(callee)).size;
      const copy = { name: order.invent(like), callee, pattern };
      order.copies.set(callee, copies.set(key, copy));
      order.pending.push(copy);
    }
    return copies.get(key)!.name;
  }
}

export function specialiseConstructors(program: Program): Program {
  const globals = new Map<string, Callee>();
  for (const { name, value } of program.definitions) {
    if (value.kind === "lambda" && !isTooDeep(value)) globals.set(name, value);
  }
  const survey = new Survey(program, globals);
  const relevant = new Set(survey.calls.flatMap(([owner, each]) => (each.some(({ wanted }) => wanted) ? owner : [])));
  if (relevant.size === 0) return program;

  const taken = new Set(program.definitions.map(({ name }) => name));
  const order = newOrder((like) => freshGlobal(like, "unpacked", taken));
  const definitions = program.definitions.map((definition): Definition => {
    if (!relevant.has(definition.name)) return definition;
    const value = new Specialiser(survey, globals, order).rewrite(definition.value);
    return value === definition.value ? definition : { ...definition, value };
  });
  for (const copy of order.pending) {
    const value = new Specialiser(survey, globals, order).copyFunction(copy);
    definitions.push({ name: copy.name, value, origin: (copy.callee as Of<"lambda">).origin });
  }
  return dropUnreachable({ ...program, definitions });
}
