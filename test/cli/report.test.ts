import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { NO_BROWSER, openPage } from "../support/browser.ts";
import { ariel, folderWith } from "../support/cli.ts";
import { NFIB } from "../support/library.ts";

const NAME = "<b>&amp;.m";
const COMMENT = "|| </script><b>bold</b> <!--";
const ODD = "<b>\x01&,.m";
const SIZED = `main = nfib (numval ($*!1))${NFIB}`;
const cwd = folderWith({
  [NAME]: `${COMMENT}\nmain = nfib 38${NFIB}`,
  [ODD]: SIZED,
  "sized.m": SIZED,
  "fails.m": 'main = error "<b>stop</b>"',
});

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

/** The text of an SVG file as an XML parser sees it, which tells of any fault in the markup. */
function textOfSvg(page: Page, path: string) {
  return page.evaluate(
    (svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement.textContent,
    readFileSync(path, "utf8"),
  );
}

async function saved(page: Page, within: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(`${within} .save`)]);
  return textOfSvg(page, await download.path());
}

const keyOf = (page: Page, title: string) => page.locator(`svg[aria-label$="${title}"] .entry`).allTextContents();

describe.skipIf(NO_BROWSER)("a report", () => {
  test("of a run draws a timeline that zooms, and marks the spark sites", async () => {
    const { page, problems } = await report(NAME, "--workers", "2");
    expect(await pixels(page, ".timeline", "--running")).toBeGreaterThan(10_000);
    expect(await page.locator(".source mark").first().textContent()).toContain("nfib");

    const width = async () => {
      const [from, to] = (await page.getAttribute(".timeline", "data-view"))!.split(" ").map(Number);
      return to! - from!;
    };
    const whole = await width();
    const box = (await page.locator(".timeline .u-over").first().boundingBox())!;
    await page.mouse.move(box.x + box.width / 4, box.y + 20);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width / 2, box.y + 20, { steps: 4 });
    await page.mouse.up();
    expect((await width()) / whole).toBeCloseTo(0.25, 1);
    await expect.poll(() => page.textContent(".readout")).toContain("worker 0");
    expect(await saved(page, ".timeline")).toMatch(/^<b>&amp;.m.*worker 0.*worker 1.*Heap/s);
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

  test("of bench charts each thing that varied, and compares any two runs", async () => {
    const sweep = "--workers 1,2 --policy none,heartbeat:ms=1,4 --rounds 2 --warmup 0 --svg all.svg --csv all.csv";
    const { page, problems } = await report("bench", "sized.m", "20", "--also", `'${ODD}' 21`, ...sweep.split(" "));
    expect(await keyOf(page, "Geometric mean")).toEqual(["none", "heartbeat:ms=1", "heartbeat:ms=4", "ideal"]);
    expect(await keyOf(page, "sized.m 20, by ms of heartbeat")).toEqual([
      "heartbeat on 1 worker",
      "heartbeat on 2 workers",
      "none on 2 workers",
    ]);
    expect(await keyOf(page, "sized.m 20, each run in order")).toHaveLength(6);
    expect(await page.locator('svg[aria-label="On 2 workers"] > .series rect').count()).toBe(9);
    for (const text of [await saved(page, "figure"), await textOfSvg(page, join(cwd, "all.svg"))]) {
      expect(text).toMatch(/^On 2 workers.*<b>.&,\.m.*confidence/s);
    }

    const [left, right] = await page.locator(".side").all();
    expect(await left!.locator("option").count()).toBe(12);
    await right!.locator("select").selectOption({ label: "sized.m 20, none on 2 workers" });
    expect(await left!.textContent()).not.toContain("worker 1");
    expect(await right!.textContent()).toContain("worker 1");
    expect(await saved(page, ".side + .side")).toMatch(/^sized.m 20, none on 2 workers/);
    const [one, other] = await page.locator(".timeline").evaluateAll((all) => all.map((it) => it.dataset.view));
    expect(one).toMatch(/^0 \d/);
    expect(other).toBe(one);
    expect(await page.locator("b").count()).toBe(0);
    expect(problems).toEqual([]);

    const [heading, ...rows] = readFileSync(join(cwd, "all.csv"), "utf8").trimEnd().split("\n");
    expect(heading).toMatch(/,arguments,rounds,cores,processor,node,simulated,seed,costs,parameters.ms$/);
    expect(rows).toHaveLength(12);
    expect(rows.at(-1)).toMatch(new RegExp(`,heartbeat:ms=4,2,.*,21,2,\\d+,.+,${process.versions.node},false,,,4$`));
  });

  test("of profile draws the prediction", async () => {
    const { page, problems } = await report("profile", NAME);
    expect(await page.textContent("main")).toContain("not a measurement");
    expect(await keyOf(page, ".m")).toEqual(["predicted", "at best", "ideal"]);
    expect(problems).toEqual([]);
  });
});
