// Opens pages in the Chromium that is on PATH, or named by $CHROMIUM.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll } from "vitest";

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** For `skipIf`. In CI nothing is skipped, and a missing browser fails. */
export const NO_BROWSER = executablePath === undefined && !process.env.CI;

let browser: Browser | undefined;
afterAll(() => browser?.close());

/** `problems` gathers the page's errors, and every request that it makes for anything but itself. */
export async function openPage(path: string) {
  browser ??= await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const page = await browser.newPage({ viewport: { width: 1200, height: 1000 }, offline: true });
  const url = pathToFileURL(path).href;
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => request.url() !== url && problems.push(`fetched ${request.url()}`));
  await page.goto(url);
  return { page, problems };
}
