// `ariel explain`: what the analyses found in a script, or the program as one pass leaves it.
import { disabledPasses } from "../../api/build.ts";
import { OptionError, readMachine } from "../../api/options.ts";
import { analyse } from "../../compiler/front/analyse.ts";
import { explain, formatExplanation } from "../../compiler/explain/index.ts";
import { compileCore, STAGES } from "../../compiler/pipeline.ts";
import type { Elaborated, Elaboration } from "../../compiler/front/script.ts";
import { listGcode } from "../../machines/index.ts";
import { type Command, SCRIPT } from "../command.ts";
import { COMPILER_OPTIONS } from "../common-options.ts";
import { flag, type Invocation, type Options, text } from "../options.ts";
import { buildSettings, reportDiagnostics, requestFor } from "../script.ts";
import { print, ReportedFailure } from "../terminal.ts";

const OPTIONS = {
  stage: text("NAME", "Print the output of one pass, or `gcode`"),
  machine: { value: "NAME", summary: "The variant of the G-machine, for `--stage gcode`", read: readMachine },
  json: flag("Print JSON"),
  ...COMPILER_OPTIONS,
} satisfies Options;

const GCODE = "gcode";

/** A script is explained as `main` uses it, if it has a `main` that can run. */
function load(path: string): Elaboration & { readonly result: Elaborated } {
  const { result, ...rest } = analyse(requestFor(path, { kind: "none" })).link();
  if (result) return { result, ...rest };
  reportDiagnostics(rest.diagnostics);
  throw new ReportedFailure();
}

async function execute({ operands, options }: Invocation<typeof OPTIONS>): Promise<number> {
  const { stage, json, machine } = options;
  const stages: readonly string[] = [...STAGES, GCODE];
  if (stage !== undefined && !stages.includes(stage)) {
    throw new OptionError(`--stage: there is no stage "${stage}". The stages are ${stages.join(", ")}.`);
  }
  if (stage !== undefined && json) throw new OptionError("--json cannot be used with --stage, which prints text");
  if (machine !== undefined && (stage !== GCODE || !machine.startsWith("gmachine"))) {
    throw new OptionError("--machine goes with --stage gcode, and names a variant such as gmachine:code=optimised");
  }
  const disabled = disabledPasses(buildSettings(options));
  const { result, files } = load(operands[0]!);
  const show = (text: string): void => print(`${text.trimEnd()}\n`);
  if (stage === GCODE) {
    show(await listGcode(result.program, machine));
  } else if (stage !== undefined) {
    compileCore(result.program, { disabled, after: (name, text) => name === stage && show(text()) });
  } else {
    const explanation = explain(result, { disabled });
    show(json ? JSON.stringify(explanation, undefined, 2) : formatExplanation(explanation, files));
  }
  return 0;
}

export const command: Command<typeof OPTIONS> = {
  ...SCRIPT,
  summary: "Show types, strictness and spark sites, or the output of one pass",
  options: OPTIONS,
  execute,
};
