// Installs from the lockfile if any package is missing, so that `npm start` and `npm test` work in a fresh clone.
// It is plain JavaScript because nothing that runs TypeScript is there yet.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))) {
  // The npm that runs this hands down its own options, which may be those of `install -g` or `pack --dry-run`.
  const here = "--prefix . --global=false --location=project --dry-run=false";
  execSync(`npm ci ${here} --include=dev --ignore-scripts --no-audit --no-fund`, { stdio: ["ignore", 2, 2] });
}
