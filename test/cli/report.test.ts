import { join } from "node:path";
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { NO_BROWSER, openPage } from "../support/browser.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { NFIB } from "../support/library.ts";

const NAME = "<b>&amp;.m";
const COMMENT = "|| </script><b>bold</b> <!--";
const cwd = folderWith({ [NAME]: `${COMMENT}\nmain = nfib 38${NFIB}`, "fails.m": 'main = error "<b>stop</b>"' });

function report(...args: string[]) {
  ariel([...args, "--report", "page.html"], { cwd });
  return openPage(join(cwd, "page.html"));
}

/** How many pixels of the first chart inside the element have the colour that the style sheet gives that name. */
function pixels(page: Page, selector: string, colour: string) {
  return page
    .locator(`${selector} canvas`)
    .first()
    .evaluate((canvas: HTMLCanvasElement, name) => {
      const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(name).trim().slice(1), 16);
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      let count = 0;
      for (let at = 0; at < data.length; at += 4)
        count += Number(((data[at]! << 16) | (data[at + 1]! << 8) | data[at + 2]!) === wanted);
      return count;
    }, colour);
}

describe.skipIf(NO_BROWSER)("a report", () => {
  test("of a run draws a timeline that zooms, and marks the spark sites", async () => {
    const { page, problems } = await report(NAME, "--workers", "2");
    expect(await pixels(page, "#timeline", "--running")).toBeGreaterThan(10_000);
    expect(await page.locator(".source mark").first().textContent()).toContain("nfib");

    const width = async () => {
      const [from, to] = (await page.getAttribute("#timeline", "data-view"))!.split(" ").map(Number);
      return to! - from!;
    };
    const whole = await width();
    const box = (await page.locator("#timeline .u-over").first().boundingBox())!;
    await page.mouse.move(box.x + box.width / 4, box.y + 20);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width / 2, box.y + 20, { steps: 4 });
    await page.mouse.up();
    expect((await width()) / whole).toBeCloseTo(0.25, 1);
    await expect.poll(() => page.textContent("#readout")).toContain("worker 0");
    await page.mouse.dblclick(box.x + 50, box.y + 20);
    expect(await width()).toBeCloseTo(whole);

    expect(await page.textContent("h1")).toContain(NAME);
    expect(await page.textContent(".source")).toContain(COMMENT);
    expect(await page.locator("b").count()).toBe(0);
    expect(problems).toEqual([]);
  });

  test("of a failed run shows the error", async () => {
    const { page, problems } = await report("fails.m");
    expect(await page.textContent(".error")).toContain("<b>stop</b>");
    expect(problems).toEqual([]);
  });

  test("of bench draws a curve for each policy", async () => {
    const { page, problems } = await report(
      "bench",
      NAME,
      ..."--workers 1,2 --policy steal,none --rounds 1 --warmup 0".split(" "),
    );
    expect(await page.locator("#speedups .u-label").allTextContents()).toEqual(["workers", "steal", "none", "ideal"]);
    expect(await pixels(page, "#speedups", "--curve1")).toBeGreaterThan(100);
    expect(problems).toEqual([]);
  });

  test("of profile draws the prediction", async () => {
    const { page, problems } = await report("profile", NAME);
    expect(await page.textContent("main")).toContain("not a measurement");
    expect(await pixels(page, "#speedups", "--curve0")).toBeGreaterThan(100);
    expect(problems).toEqual([]);
  });
});
