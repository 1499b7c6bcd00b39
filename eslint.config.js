import js from "@eslint/js";
import typescript from "typescript-eslint";
import imports from "./scripts/import-rules.mjs";

const SHARED = ["base", "primitives", "abi"];
const ENGINE = [...SHARED, "compiler", "runtime", "scheduler", "machines"];

/** What each folder may import. The compiler and the scheduler meet only in `abi/`. */
const LAYERS = {
  base: [],
  primitives: ["base"],
  abi: ["base", "primitives"],
  compiler: SHARED,
  runtime: SHARED,
  scheduler: [...SHARED, "runtime"],
  machines: [...SHARED, "compiler/core"],
  api: ENGINE,
  editor: [...SHARED, "compiler", "api"],
  cli: [...ENGINE, "api", "editor"],
};

export default typescript.config(
  { ignores: ["dist", ".cache"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    plugins: { imports },
    rules: {
      "no-undef": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      "imports/layers": ["error", LAYERS],
      "imports/no-cycle": "error",
    },
  },
);
