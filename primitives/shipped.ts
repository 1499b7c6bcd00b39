import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The path of a file in the installed package. This module and the bundles in `dist/` both lie one folder deep. */
export function shippedFile(relative: string): string {
  return join(fileURLToPath(import.meta.url), "..", "..", relative);
}
