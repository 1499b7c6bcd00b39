// The G-machine (book ch. 18-21; Lester ch. 7-8). Its state is a stack, the graph, the code still to run and a dump,
// with a second stack for basic values. One array holds the stacks of the whole dump: `base` is where the current begins.
import { TRUE } from "../../compiler/core/builtin.ts";
import { compareNumbers } from "../../primitives/numbers.ts";
import type { HostValue, Num } from "../../primitives/values.ts";
import { notAFunction, stackOverflow } from "../shared/errors.ts";
import {
  apply,
  data,
  demand,
  fieldsOf,
  fill,
  globalNodes,
  HOLE,
  isEvaluated,
  Node,
  resolve,
  update,
  type Cell,
  type HostFunction,
  type Task,
} from "../shared/graph.ts";
import { supercombinatorsOf } from "../shared/lifting.ts";
import type { CreateMachine } from "../shared/machine.ts";
import { COMPARISONS, fromHost, onHost, passes, scalarOf } from "../shared/primitives.ts";
import { constant } from "../shared/terms.ts";
import { compile, compileBuiltin, schemesOf } from "./compile.ts";
import type { Code } from "./instructions.ts";
import { mnemonic } from "./listing.ts";

const UNWIND: Code = [{ op: "UNWIND" }];

export const createMachine: CreateMachine = (termOf, run, settings) => {
  const { counts, world, observe } = run;
  const schemes = schemesOf(settings);
  const supercombinator = supercombinatorsOf(termOf, schemes.optimised);
  const global = globalNodes((name) => {
    const definition = supercombinator(name);
    return { kind: "compiled", name, arity: definition.params.length, code: compile(definition, schemes) };
  });
  const builtinCode = new WeakMap<HostFunction, Code>();
  counts.instructions = 0;

  function codeOf(node: Node, cell: Cell & { kind: "compiled" | "function" }): Code {
    if (cell.kind === "compiled") return cell.code as Code;
    if (!builtinCode.has(cell)) builtinCode.set(cell, compileBuiltin(constant(node)));
    return builtinCode.get(cell)!;
  }

  function* whnf(start: Node): Task {
    const stack = [start];
    const values: HostValue[] = [];
    const dump: { readonly code: Code; readonly next: number; readonly base: number }[] = [];
    let code = UNWIND;
    let next = 0;
    let base = 0;
    const at = (offset: number): Node => stack[stack.length - 1 - offset]!;
    const take = (count: number): Node[] => stack.splice(stack.length - count);
    const jump = (target: Code): void => {
      code = target;
      next = 0;
    };

    for (;;) {
      const instruction = code[next++]!;
      counts.instructions!++;
      observe?.(mnemonic(instruction), {
        redex: stack.findLast((node) => node.busy),
        stack: stack.slice(base).reverse(),
        values: values.map(fromHost).reverse(),
      });
      let finished = false;
      switch (instruction.op) {
        case "PUSH":
          stack.push(resolve(at(instruction.n)));
          break;
        case "PUSHCONST":
          stack.push(instruction.node);
          break;
        case "PUSHGLOBAL":
          stack.push(global(instruction.name));
          break;
        case "POP":
          take(instruction.n);
          break;
        case "SLIDE":
          stack.splice(-1 - instruction.n, instruction.n);
          break;
        case "SQUEEZE":
          stack.splice(-instruction.keep - instruction.n, instruction.n);
          break;
        case "ALLOC":
          for (let count = 0; count < instruction.n; count++) stack.push(new Node(HOLE));
          break;
        case "MKAP":
          for (let count = 0; count < instruction.n; count++) stack.push(apply(stack.pop()!, stack.pop()!));
          break;
        case "PACK":
          stack.push(data(instruction.con, take(instruction.con.arity).reverse()));
          break;
        case "SPLIT":
          stack.push(...fieldsOf(stack.pop()!).toReversed());
          break;
        case "UPDATE": {
          const place = at(instruction.n);
          (place.busy ? update : fill)(place, stack.pop()!);
          break;
        }
        case "PRIM":
          stack.push(yield* instruction.builtin.perform(take(instruction.builtin.arity), world));
          break;
        case "CASEJUMP":
          jump(instruction.branches.find(({ test }) => test === undefined || passes(at(0).cell, test))!.code);
          break;
        case "PUSHBASIC":
          values.push(scalarOf(instruction.node));
          break;
        case "GET": {
          const node = stack.pop()!;
          values.push(node.cell.kind === "data" ? node.cell.con.tag === TRUE.tag : scalarOf(node));
          break;
        }
        case "BASIC": {
          const { op, origin } = instruction.operation;
          const operands = values.splice(-instruction.n) as Num[];
          values.push(
            COMPARISONS[op]?.(compareNumbers(operands[0]!, operands[1]!)) ?? onHost(op, operands, world, origin),
          );
          break;
        }
        case "MKBASIC":
          stack.push(fromHost(values.pop()!));
          break;
        case "JFALSE":
          if (values.pop() === false) jump(instruction.code);
          break;
        case "EVAL":
          stack.push(resolve(stack.pop()!));
          if (isEvaluated(at(0).cell)) break;
          if (dump.push({ code, next, base }) > run.maxDepth) throw stackOverflow();
          base = stack.length - 1;
          jump(UNWIND);
          break;
        case "DISPATCH": {
          const fn = resolve(stack.pop()!);
          if (fn.cell.kind === "compiled" && fn.cell.arity === instruction.n) {
            run.count();
            jump(codeOf(fn, fn.cell));
          } else {
            const application = take(instruction.n).reduceRight(apply, fn);
            update(at(0), application);
            jump(UNWIND);
          }
          break;
        }
        case "RETURN":
          finished = true;
          break;
        case "UNWIND": {
          const node = demand(stack.pop()!);
          const { cell } = node;
          const available = stack.push(node) - 1 - base;
          if (cell.kind === "apply") {
            if (available > run.maxDepth) throw stackOverflow();
            stack.push(cell.fn);
            jump(UNWIND);
          } else if (cell.kind !== "compiled" && cell.kind !== "function") {
            if (available > 0) throw notAFunction();
            finished = true;
          } else if (available < cell.arity) {
            finished = true;
          } else {
            // The arguments replace the vertebrae, all but the root of the redex (18.5.1).
            jump(codeOf(node, cell));
            for (let offset = 0; offset < cell.arity; offset++) {
              stack[stack.length - 1 - offset] = (at(offset + 1).cell as Cell & { kind: "apply" }).arg;
            }
            const root = at(cell.arity);
            root.busy = true;
            // A hole lets go of the arguments, but a spectator wants to see them.
            if (observe === undefined) root.cell = HOLE;
            run.count();
          }
          break;
        }
      }
      if (!finished) continue;
      take(stack.length - 1 - base);
      if (dump.length === 0) return stack[0]!;
      ({ code, next, base } = dump.pop()!);
    }
  }

  return { global, whnf };
};
