// The script of a report page: draws whichever charts its data holds.
import type { ReportData } from "../data.ts";
import { drawSpeedups } from "./speedups.ts";
import { drawTimeline } from "./timeline.ts";

const element = (id: string): HTMLElement => document.getElementById(id)!;
const data = JSON.parse(element("data").textContent) as ReportData;
if (data.speedups) drawSpeedups(element("speedups"), data.speedups);
if (data.timeline) drawTimeline(element("timeline"), element("readout"), data.timeline);
