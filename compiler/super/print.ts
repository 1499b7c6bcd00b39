// Supercombinators as text. A binder shows its Rep: `x` is lazy, `x!` a value, `x#` an integer, `x%` a float.
import { printLiteral } from "../core/print.ts";
import type { Atom, Context, Node, Operation, Rep, Supercombinator, SuperProgram, Term, Variable } from "./syntax.ts";
import { variablesOf } from "./walk.ts";

const MARKS: Readonly<Record<Rep, string>> = { lazy: "", value: "!", integer: "#", float: "%" };

export function printSuper(program: SuperProgram): string {
  return program.supercombinators.map(printSupercombinator).join("\n");
}

export function printSupercombinator(code: Supercombinator): string {
  const names = distinctNames(code);
  const labels = new Map<number, string>();
  const lines: string[] = [];

  const name = (id: number): string => names.get(id) ?? `?${id}`;
  const binders = (variables: readonly Variable[]): string =>
    variables.map(({ id, rep }) => name(id) + MARKS[rep]).join(", ");
  const atoms = (list: readonly Atom[]): string => list.map(atom).join(", ");

  function atom(it: Atom): string {
    switch (it.kind) {
      case "variable":
        return name(it.id);
      case "literal":
        return printLiteral(it.literal);
      case "data":
        return it.fields.length > 0 ? `${it.con.name}(${atoms(it.fields)})` : it.con.name;
      case "closure":
      case "caf":
        return `&${it.code}`;
    }
  }

  function node(it: Node): string {
    if (it.kind === "con") return `${it.con.name}(${atoms(it.fields)})`;
    if (it.kind === "selector") return `selector ${it.con.name}.${it.index} ${atom(it.from)}`;
    return `${it.kind} ${it.code}[${atoms(it.captured)}]`;
  }

  function operation(it: Operation): string {
    switch (it.kind) {
      case "eval":
        return `eval ${atom(it.atom)}`;
      case "prim":
        return `${it.op}${it.scalar ? ".scalar" : ""}(${atoms(it.args)})`;
      case "ready":
        return `ready${it.small ? ".small" : ""}(${atoms(it.atoms)})`;
      case "call":
        return `call ${it.code}(${atoms(it.args)})`;
      case "apply":
        return `apply ${atom(it.fn)}(${atoms(it.args)})`;
    }
  }

  function context({ given, result, sparks }: Context): string {
    const offers = sparks.map(({ variable, demand, site }) => `, offers ${name(variable)} d${demand} site ${site}`);
    return `given d${given}: needs d${result}${offers.join("")}`;
  }

  function block(start: Term, indent: string): void {
    const line = (text: string): void => void lines.push(indent + text);
    const nested = (head: string, body: Term): void => {
      line(head);
      block(body, `${indent}  `);
    };
    for (let term = start; ;) {
      switch (term.kind) {
        case "allocate":
          term.nodes.forEach((each, index) =>
            line(`${index === 0 ? "new" : "and"} ${binders([each.variable])} = ${node(each.node)}`),
          );
          term = term.body;
          break;
        case "bind":
          line(`${binders(term.results)} = ${operation(term.operation)}`);
          for (const each of term.contexts ?? []) line(`  || ${context(each)}`);
          term = term.body;
          break;
        case "latent":
          line(`latent ${name(term.spark.id)} = ${term.code}[${atoms(term.captured)}]`);
          term = term.body;
          break;
        case "join":
          labels.set(term.label, `L${labels.size + 1}`);
          nested(`block ${labels.get(term.label)}`, term.body);
          line(`${labels.get(term.label)}(${binders(term.params)}):`);
          term = term.value;
          break;
        case "switch":
          line(`switch ${atom(term.scrutinee)}`);
          for (const branch of term.branches) {
            if (branch.kind !== "con") nested(`| ${printLiteral(branch)}`, branch.body);
            else if (branch.fields.length === 0) nested(`| ${branch.con.name}`, branch.body);
            else nested(`| ${branch.con.name}(${binders(branch.fields)})`, branch.body);
          }
          return term.otherwise && nested("| otherwise", term.otherwise);
        case "claim":
          line(`claim ${name(term.spark)}`);
          nested("| in place", term.inPlace);
          return nested("| promoted", term.promoted);
        case "tail":
          return line(`tail ${operation(term.operation)}`);
        case "return":
          return line(`return ${atoms(term.atoms)}`);
        case "jump":
          return line(`jump ${labels.get(term.label) ?? "?"}(${atoms(term.args)})`);
        case "fail":
          return line(`fail ${JSON.stringify(term.message)}`);
      }
    }
  }

  const captured = code.role === "function" ? "" : `[${binders(code.captured)}]`;
  const params = code.role === "thunk" ? "" : `(${binders(code.params)})`;
  lines.push(`${code.role} ${code.name}${captured}${params} -> ${code.results.join(", ")}`);
  block(code.body, "  ");
  return `${lines.join("\n")}\n`;
}

/** The second variable called `x` is shown as `x'2`. */
function distinctNames(code: Supercombinator): Map<number, string> {
  const counts = new Map<string, number>();
  const names = new Map<number, string>();
  for (const { id, name } of variablesOf(code).values()) {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    names.set(id, count === 1 ? name : `${name}'${count}`);
  }
  return names;
}
