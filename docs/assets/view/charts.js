// Charts. Their labels are HTML, so that text keeps its size at any width.

import { h, svg } from "./dom.js";
import { compact, money, number, shortDate } from "./text.js";

/** Returns a round number at or above n, whose half is whole. @param {number} n */
function ceiling(n) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(n)) - 1);
  return power * ([2, 4, 6, 8, 10, 12, 16, 20, 30, 40, 50, 60, 80].find((m) => m * power >= n) ?? 100);
}

/**
 * Puts axes round a plot, and a reading that follows the pointer or the arrow keys.
 * @param {{label: string, levels: string[], ticks: string[], plot: Element, stops: number[], read: (i: number) => string,
 *   nearest: (x: number) => number}} chart Stops are the places, from 0 to 1, that can be read.
 */
function frame({ label, levels, ticks, plot, stops, read, nearest }) {
  const reading = h("span.reading", { role: "status" });
  const area = h("div.plot", { tabindex: 0, role: "group", "aria-label": `${label} The arrow keys read its values.` }, plot, h("i.cursor"), reading);
  let at = stops.length - 1;
  /** @param {number} i */
  const point = (i) => {
    at = Math.min(Math.max(i, 0), stops.length - 1);
    area.style.setProperty("--x", String(stops[at]));
    reading.textContent = read(at);
  };
  area.addEventListener("pointermove", (event) => point(nearest((event.clientX - area.getBoundingClientRect().left) / area.clientWidth)));
  area.addEventListener("focus", () => point(at));
  area.addEventListener("keydown", (event) => point(at + Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft")));
  /** @param {string} name @param {string[]} labels */
  const axis = (name, labels) => h(`div.${name}`, { "aria-hidden": "true" }, labels.map((text) => h("span", text)));
  return h("div.chart", axis("y", levels), area, axis("x", ticks));
}

/** @param {string} label @param {number[]} values @param {string[]} ticks @param {(i: number) => string} read */
export function barChart(label, values, ticks, read) {
  const top = ceiling(Math.max(...values));
  return frame({
    label, ticks, read,
    levels: [top, top / 2, 0].map(compact),
    plot: h("div.bars", values.map((v) => h(v ? "i" : "i.none", { "--part": v / top }))),
    stops: values.map((_, i) => (i + 0.5) / values.length),
    nearest: (x) => Math.floor(x * values.length),
  });
}

/** Starts at zero, unless the changes would then be too small to see. @param {number[]} values */
function range(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  if (low === high || low < 0.75 * high) return [0, ceiling(high)];
  const unit = 10 ** Math.floor(Math.log10(high - low));
  const bottom = (Math.ceil(low / unit) - 1) * unit;
  return [bottom, bottom + ceiling(high - bottom)];
}

/** Draws a value that changes in steps, up to the time `end`. @param {string} label @param {{time: number, value: number}[]} points @param {number} end */
export function stepChart(label, points, end) {
  const start = points[0].time;
  let latest = start;
  const times = points.map((p) => (latest = Math.max(latest, p.time))); // old blocks need not be in order of time
  const span = Math.max(end, latest) - start;
  const [bottom, top] = range(points.map((p) => p.value));
  // The last value keeps some room, even if it is as new as the ledger.
  const stops = times.map((time, i) => 0.96 * (span ? (time - start) / span : i / points.length));
  const y = (/** @type {number} */ value) => (100 - (100 * (value - bottom)) / (top - bottom)).toFixed(2);
  const line = `M0 ${y(points[0].value)}${points.map((p, i) => `H${(100 * stops[i]).toFixed(2)}V${y(p.value)}`).join("")}H100`;
  return frame({
    label, stops,
    levels: [top, (top + bottom) / 2, bottom].map(bottom ? number : compact),
    ticks: [...new Set([start, start + span].map((time) => shortDate(time, span / 4)))],
    plot: svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
      svg("path", { class: "area", d: `${line}V100H0z` }), svg("path", { class: "line", d: line })),
    read: (i) => `${money(points[i].value)} · ${shortDate(points[i].time, 0)}`,
    nearest: (x) => stops.findLastIndex((stop) => stop <= x),
  });
}
