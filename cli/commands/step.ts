// `ariel step`: a reduction on a reference machine, one step at a time.
import { saveFile } from "../../api/files.ts";
import { OptionError } from "../../api/options.ts";
import { Recording, stepsPage } from "../../api/report/steps.ts";
import { elaborate } from "../../compiler/front/elaborate.ts";
import { Refusal } from "../../base/problems.ts";
import type { Diagnostic, SourceFile } from "../../base/source.ts";
import { chooseMachine, MACHINES } from "../../machines/index.ts";
import { parseTerm, TERM_PATH } from "../../machines/step/bare-terms.ts";
import { type Ending, type Stepper, stepScript, stepTerm, type Watch } from "../../machines/step/index.ts";
import { Transcript } from "../../machines/step/transcript.ts";
import { createWorld, processTerminal } from "../../primitives/node-world.ts";
import { ScriptError } from "../../primitives/values.ts";
import type { World } from "../../primitives/world.ts";
import type { Command } from "../command.ts";
import { count, type Invocation, type Options, outputFile, text } from "../options.ts";
import { reportDiagnostics, requestFor } from "../script.ts";
import { print, ReportedFailure, warn } from "../terminal.ts";

const OPTIONS = {
  machine: text("NAME", "The machine (default: template; for a term, need or ski)"),
  term: text("TERM", "Reduce a lambda or combinator term, not a script"),
  limit: count(1, "Stop after this many steps (default: 1000)"),
  report: outputFile("FILE.html", "Save a page that draws each step"),
} satisfies Options;

const DEFAULT_LIMIT = 1000;

interface Subject {
  /** The script or the term first. */
  readonly files: readonly Omit<SourceFile, "shipped">[];
  reduce(stepper: Stepper, how: Watch): Ending;
}

function withSourceLine(error: Diagnostic, files: Subject["files"]): Diagnostic {
  const { span } = error;
  return {
    ...error,
    sourceLine: span && files.find(({ path }) => path === span.path)?.text.split("\n")[span.line - 1],
  };
}

function readScript(path: string): Subject {
  const { result, diagnostics, files } = elaborate(requestFor(path, { kind: "main" }));
  if (result === undefined) {
    reportDiagnostics(diagnostics);
    throw new ReportedFailure();
  }
  const main = result.names().find(({ name }) => name === "main")!.global!;
  return { files, reduce: (stepper, how) => stepScript(stepper, result.program, main, how) };
}

function readTerm(text: string): Subject {
  const files = [{ path: TERM_PATH, text }];
  try {
    const term = parseTerm(text);
    return { files, reduce: (stepper, how) => stepTerm(stepper, term, how) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    reportDiagnostics([withSourceLine(error.diagnostic, files)]);
    throw new ReportedFailure();
  }
}

async function loadStepper(spec: string, subject: "script" | "term"): Promise<Stepper> {
  const choice = chooseMachine(spec, subject);
  if ("problem" in choice) throw new OptionError(`--machine: ${choice.problem}`);
  const { machine, settings } = choice;
  const implementation = await machine.load();
  if ("createMachine" in implementation) return { name: machine.name, settings, ...implementation };
  const others = MACHINES.filter((each) => each !== machine).map(({ name }) => name);
  throw new OptionError(`--machine: ${machine.name} gives a value but takes no steps; choose ${others.join(", ")}`);
}

/** The value of `main` is shown and not obeyed, so the script writes nothing. It may still read. */
function worldFor(operands: readonly string[]): World {
  return createWorld({
    arguments: operands,
    permissions: { files: true, environment: true, shell: true },
    terminal: processTerminal(),
    evaluate() {
      throw new ScriptError("`ariel step` cannot evaluate the expressions that `$+` and `readvals` read");
    },
  });
}

async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const { term, report, limit = DEFAULT_LIMIT } = options;
  if ((term === undefined) === (operands.length === 0)) {
    throw new OptionError("step takes either a script or a term: ariel step script.m, or ariel step --term 'S K K x'");
  }
  const spec = options.machine ?? (term === undefined ? "template" : /[\\λ]/.test(term) ? "need" : "ski");
  const stepper = await loadStepper(spec, term === undefined ? "script" : "term");
  const { files, reduce } = term === undefined ? readScript(operands[0]!) : readTerm(term);

  const transcript = new Transcript(stepper.name, limit);
  const recording = report === undefined ? undefined : new Recording();
  const world = worldFor(operands);
  let ending = reduce(stepper, {
    world,
    limit,
    onStep(step) {
      print(transcript.step(step));
      recording?.add(step);
    },
  });
  world.close();

  if (ending.kind === "value") print(transcript.value(ending.picture));
  else if (ending.kind === "limit") warn(`ariel: stopped at the limit of ${limit} steps; --limit raises it\n`);
  else {
    ending = { kind: "error", error: withSourceLine(ending.error, files) };
    reportDiagnostics([ending.error]);
  }
  if (recording)
    saveFile(report!, stepsPage(term ?? operands[0]!, spec, term ? undefined : files[0]!.text, recording, ending));
  return ending.kind === "value" ? 0 : 1;
}

export const command: Command<typeof OPTIONS> = {
  usage: "[script.m] [args]",
  mostOperands: Infinity,
  summary: "Show reduction on a reference machine, step by step",
  options: OPTIONS,
  examples: ["step square.m --machine gmachine --report steps.html", "step --term 'S K K x' --machine ski"],
  execute,
};
