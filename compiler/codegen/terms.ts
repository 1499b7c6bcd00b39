// Translating a supercombinator's body. The code of a term never falls through: it returns, jumps or fails.
import { TRUE } from "../core/builtin.ts";
import * as L from "../../abi/layout.ts";
import { hasTag } from "../../abi/words.ts";
import {
  block,
  br,
  call,
  type Code,
  type I32,
  i32,
  type I64,
  i64,
  type Label,
  type Local,
  pop,
} from "../../abi/wasm/code.ts";
import { seldom, set, tailCall, UNREACHABLE } from "../../abi/wasm/code.ts";
import type { Atom, Context, Operation, Supercombinator, Term, Variable } from "../super/syntax.ts";
import type { Allocation } from "../super/block.ts";
import { nodeAtoms, operationAtoms, use } from "../super/walk.ts";
import type { Calls } from "./computed.ts";
import { FloatRun, isFloatOperation } from "./floats.ts";
import { convert, formOf, Frame, type Value, WASM_TYPES } from "./frame.ts";
import { ALWAYS, copyOf, type Live, Liveness } from "./liveness.ts";
import type { Link } from "./producers.ts";
import { buildNodes } from "./nodes.ts";
import { Path, type Range, union } from "./path.ts";
import { primitive } from "./primitives.ts";
import { requireReady } from "./readiness.ts";
import { selectBranch } from "./select.ts";
import { apply } from "./support/applying.ts";
import { evaluate, fail } from "./support/entering.ts";
import { boxed } from "./support/numbers.ts";
import { translateSwitch } from "./switches.ts";

/** How the body ends. */
export interface Exits {
  finish(results: readonly Code[]): Code;
  /** Starts the function again with new arguments, of which `small` tells which are known to be small integers. */
  again?(args: readonly Code[], small: readonly boolean[]): Code;
  /** The calls that are turns of a loop, and how each hands on the cell whose field the next will fill. */
  readonly links?: { readonly at: ReadonlyMap<Term, Link>; hand(cell: I64, index: number): Code };
}

interface JoinPoint {
  readonly exit: Label;
  readonly params: readonly Local[];
  readonly variables: readonly Variable[];
  readonly paths: { frame: Frame; code: Code[]; ranges: (Range | undefined)[]; retreat?: Label }[];
}

interface Performed {
  readonly code: Code;
  readonly values: readonly Value[];
  readonly range?: Range;
}

const NOTHING: Live = new Map();
/** Nodes that are built one after another share a test for room. */
const MAX_FIELDS_AT_ONCE = 64;

const fieldsIn = (nodes: readonly Allocation[]): number =>
  nodes.reduce((sum, { node }) => sum + 1 + nodeAtoms(node).length, 0);

export class Body {
  private readonly joins = new Map<number, JoinPoint>();

  constructor(
    private readonly owner: Supercombinator,
    private readonly exits: Exits,
    private readonly path = new Path(),
  ) {}

  translate(frame: Frame, first: Term): Code {
    const { places } = frame.scope.unit;
    return places ? places.along(() => this.steps(frame, first)) : this.steps(frame, first);
  }

  private steps(frame: Frame, first: Term): Code {
    const { liveness, unit, base } = frame.scope;
    const { path } = this;
    const code: Code[] = [];
    const floats = new FloatRun();
    for (let term = first; ; term = term.body) {
      if (unit.places) code.push(unit.places.before(term, base));
      if (term.kind === "bind" && isFloatOperation(frame, term.operation)) {
        const [variable] = term.results as [Variable];
        code.push(frame.load(term.operation.args));
        const step = floats.add(frame, term.operation, variable.id);
        code.push(step.code, frame.define(variable, { form: "float", code: step.result }));
        unit.places?.noteResult(frame.value(use(variable)));
        continue;
      }
      const unboxes =
        term.kind === "bind" && term.operation.kind === "eval" && frame.rep(term.operation.atom) !== "lazy";
      if (!unboxes) code.push(floats.check(path.retreat));
      const link = this.exits.links?.at.get(term);
      if (link) {
        const { nodes, cell, index, call } = link;
        code.push(buildNodes(frame, nodes, new Map([[cell.id, ALWAYS]])));
        if (unit.places) code.push(unit.places.probe(base));
        return [code, this.exits.links!.hand(frame.word(use(cell)), index), this.tail(frame, call)];
      }
      const guarded = term.kind === "bind" && this.guard(frame, term);
      if (guarded) return [code, guarded];
      if (term.kind === "allocate") {
        let { nodes } = term;
        while (term.body.kind === "allocate" && fieldsIn(nodes) + fieldsIn(term.body.nodes) <= MAX_FIELDS_AT_ONCE) {
          term = term.body;
          nodes = [...nodes, ...term.nodes];
        }
        code.push(buildNodes(frame, nodes, liveness.before(term.body), path.retreat));
      } else if (term.kind === "latent") {
        code.push(frame.define(term.spark, { form: "word", code: i64.const(L.TAG.latent) }));
      } else if (term.kind === "bind") {
        code.push(this.bind(frame, term));
        const [result] = term.results as [Variable];
        if (unit.places && term.operation.kind === "prim" && liveness.before(term.body).has(result.id))
          unit.places.noteResult(frame.value(use(result)));
      } else {
        return [code, this.ending(frame, term)];
      }
    }
  }

  private bind(frame: Frame, term: Term & { kind: "bind" }): Code {
    const live = copyOf(frame.scope.liveness.before(term.body));
    const used = term.results.map(({ id }) => live.delete(id));
    const { code: work, values, range } = this.perform(frame, term.operation, live, term.contexts);
    if (range) this.path.learn(use(term.results[0]!), range);
    this.path.define(term.results[0]!.id, term.operation);
    return [work, term.results.map((result, index) => (used[index] ? frame.define(result, values[index]!) : []))];
  }

  private ending(frame: Frame, term: Exclude<Term, { kind: "allocate" | "bind" | "latent" }>): Code {
    const { unit, base, liveness } = frame.scope;
    const { path } = this;
    switch (term.kind) {
      case "return":
        return [frame.load(term.atoms), this.exits.finish(this.passing(frame, term.atoms, this.owner.results))];
      case "tail":
        if (term.inline && term.operation.kind === "call") return this.inline(frame, term.operation);
        return this.tail(frame, term.operation);
      case "switch": {
        const selected = term.select && selectBranch(frame, path, term, (step) => this.bind(frame, step));
        if (selected) return [selected.code, this.translate(frame, selected.end)];
        return [
          frame.load([term.scrutinee]),
          translateSwitch(frame, term, (inner, body) => path.explore(() => this.branch(inner, term, body))),
        ];
      }
      case "join": {
        const paths: JoinPoint["paths"] = [];
        const params = term.params.map((param) => frame.declare(param));
        const body = block((exit) => {
          this.joins.set(term.label, { exit, params, variables: term.params, paths });
          return path.explore(() => this.translate(frame, term.body));
        });
        if (paths.length === 0) return [body, UNREACHABLE];
        const merged = Frame.merge(frame.scope, liveness.atLabel(term.label), paths);
        term.params.forEach((param, index) => {
          merged.declare(param);
          const ranges = paths.map((each) => each.ranges[index]);
          if (param.rep === "float" || !ranges.every((range) => range !== undefined)) return;
          path.learn(use(param), union(ranges));
        });
        path.forgetValues();
        if (paths.some(({ retreat }) => !retreat)) path.retreat = undefined;
        return [body, this.translate(merged, term.value)];
      }
      case "jump": {
        const { exit, params, variables, paths } = this.joins.get(term.label)!;
        const code = [
          frame.load(term.args),
          this.passing(
            frame,
            term.args,
            variables.map(({ rep }) => rep),
          ),
        ];
        code.push(params.toReversed().map(pop));
        paths.push({ frame, code, ranges: term.args.map((atom) => path.range(atom)), retreat: path.retreat });
        return [code, br(exit)];
      }
      case "claim": {
        const spark: Atom = { kind: "variable", id: term.spark };
        const promoted = (): Code => this.translate(frame.fork(), term.promoted);
        return [
          frame.load([spark]),
          seldom(i32.eqz(hasTag(frame.word(spark), L.TAG.latent)), path.explore(promoted)),
          this.translate(frame, term.inPlace),
        ];
      }
      case "fail":
        return [call(fail, base, i32.const(unit.fault(term.origin, term.message))), UNREACHABLE];
    }
  }

  /** A `ready` test and the choice on it, as branches with no bool between them. */
  private guard(frame: Frame, { results, operation, body }: Term & { kind: "bind" }): Code | undefined {
    if (operation.kind !== "ready" || body.kind !== "switch" || body.branches.length !== 2) return undefined;
    const { id } = results[0]!;
    const [first] = body.branches;
    const [yes, no] = first?.kind === "con" && first.con.tag === TRUE.tag ? body.branches : body.branches.toReversed();
    const isUsed = body.branches.some((each) => frame.scope.liveness.before(each.body).has(id));
    if (body.scrutinee.kind !== "variable" || body.scrutinee.id !== id || isUsed) return undefined;
    const loaded = frame.load(operation.atoms);
    const passed = (exit: Label): Code => [
      requireReady(frame, operation, this.path, exit),
      this.translate(frame.fork(), yes!.body),
    ];
    return [loaded, this.path.explore(() => block(passed)), this.translate(frame, no!.body)];
  }

  private branch(frame: Frame, { scrutinee, branches, otherwise }: Term & { kind: "switch" }, body: Term): Code {
    const [first, second] = branches;
    if (first?.kind === "con" && first.body !== (second?.body ?? otherwise)) {
      const holds = (first.con.tag === TRUE.tag) === (body === first.body);
      this.path.assume(scrutinee, holds);
    }
    return this.translate(frame, body);
  }

  private passing(frame: Frame, atoms: readonly Atom[], reps: Supercombinator["results"]): Code[] {
    return atoms.map((atom, index) => {
      const form = formOf(reps[index]!);
      // A call of the shared code for boxing would cost every float that is held in a register.
      const boxes = form === "word" && atom.kind === "variable" && frame.rep(atom) === "float";
      return boxes && this.owner.role === "function" && frame.scope.unit.enabled("inline-boxing")
        ? boxed(frame.scope.locals, frame.float(atom))
        : frame.as(atom, form);
    });
  }

  private argumentsOf(frame: Frame, { code, args }: Operation & { kind: "call" }): Code[] {
    return this.passing(
      frame,
      args,
      frame.scope.unit.supercombinator(code).params.map(({ rep }) => rep),
    );
  }

  /** Nothing is live after a tail call, so the function has the frame to itself. */
  private inline(frame: Frame, operation: Operation & { kind: "call" }): Code {
    const { unit } = frame.scope;
    const { params, body } = unit.supercombinator(operation.code);
    const inner = new Frame({ ...frame.scope, liveness: new Liveness(unit), homes: new Map() });
    inner.scope.liveness.before(body);
    return [
      frame.load(operation.args),
      this.argumentsOf(frame, operation),
      params.map((param) => pop(inner.declare(param))).reverse(),
      new Body(this.owner, this.exits).translate(inner, body),
    ];
  }

  private tail(frame: Frame, operation: Operation): Code {
    const { unit, base, locals } = frame.scope;
    const forms = this.owner.results.map(formOf);
    const loaded = frame.load(operationAtoms(operation));
    const mayLeave = (results: readonly string[]): boolean =>
      this.owner.role !== "thunk" && results.join() === forms.join();
    if (operation.kind === "call" && mayLeave(unit.supercombinator(operation.code).results.map(formOf))) {
      const args = this.argumentsOf(frame, operation);
      const small = operation.args.map((atom) => this.path.range(atom) !== undefined);
      if (operation.code === this.owner.name) return [loaded, this.exits.again!(args, small)];
      return [loaded, tailCall(unit.func(operation.code), base, ...args)];
    }
    if (operation.kind === "apply" && mayLeave(["word"])) {
      return [
        loaded,
        apply(
          unit,
          base,
          frame.word(operation.fn),
          operation.args.map((atom) => frame.word(atom)),
          true,
        ),
      ];
    }
    if (operation.kind === "eval" && frame.rep(operation.atom) === "lazy" && mayLeave(["word"])) {
      const word = locals.add("i64");
      const enter = evaluate(locals, word, (run) => run(base, true));
      return [loaded, set(word, frame.word(operation.atom)), enter, this.exits.finish([word])];
    }
    // Nothing is left to do but update or convert the results, so no frame is needed, and the demand passes through.
    const frameless = (make: (top: I32) => Code): Code => make(base);
    const { code, values } = this.operate(frame, operation, { path: this.path, around: frameless, aside: frameless });
    if (values.length !== forms.length) return [loaded, code, UNREACHABLE];
    return [loaded, code, this.exits.finish(values.map((value, index) => convert(value, forms[index]!)))];
  }

  private perform(frame: Frame, operation: Operation, live = NOTHING, contexts?: readonly Context[]): Performed {
    const loaded = frame.load(operationAtoms(operation));
    const { path } = this;
    const { code, values, range } = this.operate(frame, operation, {
      path,
      around: (make) => (path.leave(), frame.around(live, contexts, make)),
      aside: (make) => (path.leave(), frame.aside(live, contexts, make)),
    });
    return { code: [loaded, code], values, range };
  }

  private operate(frame: Frame, operation: Operation, calls: Calls): Performed {
    const { unit, locals } = frame.scope;
    switch (operation.kind) {
      case "eval": {
        const found = this.path.value(operation.atom);
        if (found) return { code: [], values: [{ form: "word", code: found }] };
        if (frame.rep(operation.atom) !== "lazy" || frame.value(operation.atom).form !== "word") {
          return { code: [], values: [frame.value(operation.atom)], range: this.path.range(operation.atom) };
        }
        const word = locals.add("i64");
        const enter = evaluate(locals, word, (run) => calls.aside((top) => set(word, run(top))));
        return { code: [set(word, frame.word(operation.atom)), enter], values: [{ form: "word", code: word }] };
      }
      case "prim": {
        if (isFloatOperation(frame, operation as Operation)) {
          const floats = new FloatRun();
          const { code, result } = floats.add(frame, operation);
          return { code: [code, floats.check()], values: [{ form: "float", code: result }] };
        }
        const { code, value, range } = primitive(frame, operation, calls);
        return { code, values: [value], range };
      }
      case "ready": {
        const answer = locals.add("i32");
        const test = (no: Label): Code => [requireReady(frame, operation, this.path, no), set(answer, i32.const(1))];
        const code = [set(answer, i32.const(0)), this.path.explore(() => block(test))];
        return { code, values: [{ form: "flag", code: answer }] };
      }
      case "call": {
        const args = this.argumentsOf(frame, operation);
        const forms = unit.supercombinator(operation.code).results.map(formOf);
        const results = forms.map((form) => locals.add(WASM_TYPES[form]));
        const code = calls.around((top) => [
          call(unit.func(operation.code), top, ...args),
          results.toReversed().map(pop),
        ]);
        return { code, values: forms.map((form, index) => ({ form, code: results[index]! })) };
      }
      case "apply": {
        const [fn, args] = [frame.word(operation.fn), operation.args.map((atom) => frame.word(atom))];
        const word = locals.add("i64");
        const code = calls.around((top) => set(word, apply(unit, top, fn, args, false)));
        return { code, values: [{ form: "word", code: word }] };
      }
    }
  }
}
