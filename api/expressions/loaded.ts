// A script that is checked once, and in whose scope many expressions are evaluated: at the prompt, or for `$+`.
import type { Image } from "../../abi/image.ts";
import { type Checked, link } from "../../compiler/front/elaborate.ts";
import type { Elaboration, Goal, Source } from "../../compiler/front/script.ts";
import { compileCore } from "../../compiler/pipeline.ts";
import { interpret } from "../../machines/direct/index.ts";
import { isStackOverflow } from "../../primitives/values.ts";
import { build, type BuildSettings, type Built, compileSettingsOf } from "../build.ts";
import { instanceOf, type Shape, shapeOf } from "./shape.ts";

const MOST_IMAGES = 32;

export class LoadedScript {
  /** The latest used comes last. */
  readonly #images = new Map<string, Pick<Shape, "spans"> & { readonly image: Image }>();

  /** The source's reader must go on giving what it gave when the script was checked. */
  constructor(
    private readonly source: Source,
    private readonly checked: Checked,
  ) {}

  link(goal: Goal): Elaboration {
    return link(this.checked, goal);
  }

  /** What the expression prints, if that can be found without compiling; otherwise what to run, or why not. */
  prepare(goal: Goal, settings: BuildSettings, { mustRun = false } = {}): string | Built {
    const start = performance.now();
    const request = { ...this.source, goal };
    const linked = this.link(goal);
    const built = (more?: Partial<Built>): Built => {
      return { ...linked, request, settings, cached: false, compileMs: performance.now() - start, ...more };
    };
    if (!linked.result || settings.machine !== undefined) return built();
    try {
      const shape = shapeOf(linked.result.program);
      const key = JSON.stringify(settings) + shape.key;
      const known = this.#images.get(key);
      const printed = known || mustRun ? undefined : interpret(linked.result.program);
      if (printed !== undefined) return printed;
      const compiled = known ?? { spans: shape.spans, image: compileCore(shape.program, compileSettingsOf(settings)) };
      this.#images.delete(key);
      this.#images.set(key, compiled);
      if (this.#images.size > MOST_IMAGES) this.#images.delete(this.#images.keys().next().value!);
      return built({ image: compiled.image, cached: known !== undefined, instance: instanceOf(compiled, shape) });
    } catch (error) {
      // The whole pipeline knows what to do about a program that is too deep.
      if (!isStackOverflow(error)) throw error;
      return build(request, { ...settings, cache: undefined });
    }
  }
}
