// Steps scripts and terms in this thread.
import { chooseMachine } from "../../machines/index.ts";
import { parseTerm } from "../../machines/step/bare-terms.ts";
import { stepScript, stepTerm, type Ending, type Step, type Stepper, type Watch } from "../../machines/step/index.ts";
import { oneLine, writePicture } from "../../machines/shared/notation.ts";
import type { Picture } from "../../machines/shared/picture.ts";
import { captureWorld, coreOf } from "../support/machines.ts";

export const written = (picture: Picture): string => oneLine(writePicture(picture));

async function record(
  spec: string,
  subject: "script" | "term",
  limit: number,
  go: (stepper: Stepper, how: Watch) => Ending,
) {
  const choice = chooseMachine(spec, subject);
  if ("problem" in choice) throw new Error(choice.problem);
  const stepper = { name: choice.machine.name, settings: choice.settings, ...(await choice.machine.load()) } as Stepper;
  const steps: Step[] = [];
  const ending = go(stepper, {
    world: captureWorld().world,
    limit,
    maxVertices: Infinity,
    onStep: (step) => steps.push(step),
  });
  return {
    steps,
    ending,
    rules: steps.map(({ rule }) => rule),
    states: () => steps.map(({ picture }) => written(picture)),
    value: ending.kind === "value" ? written(ending.picture) : undefined,
  };
}

export const stepsOfTerm = (spec: string, term: string, limit = 1000) =>
  record(spec, "term", limit, (stepper, how) => stepTerm(stepper, parseTerm(term), how));

export const stepsOfScript = (spec: string, script: string, limit = 1000) =>
  record(spec, "script", limit, (stepper, how) => stepScript(stepper, coreOf(script), "script.main", how));
