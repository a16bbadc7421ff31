// The best plan's value and the bound over time, and the gap between them.

import { fill, svg } from "./dom.js";
import { duration } from "./words.js";

const HEIGHT = 280;
const [TOP, RIGHT, BOTTOM] = [12, 18, 28];
const SECONDS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 28800, 86400];

/** `points` are [seconds, objective, bound], either of which may be null. The lines run on to `now`. */
export function drawChart(holder, points, now) {
  const width = Math.max(260, holder.clientWidth);
  const start = points[0]?.[0] > 3 ? points[0][0] : 0;
  const end = Math.max(now, start + 5);
  const levels = valueTicks(points, start + (now - start) / 10);
  const labels = labelled(levels);
  const left = 14 + 7.5 * Math.max(2, ...labels.map((label) => label.length));
  const x = (seconds) => left + ((seconds - start) / (end - start)) * (width - left - RIGHT);
  const y = (value) => {
    const share = (value - levels[0]) / (levels.at(-1) - levels[0]);
    return HEIGHT - BOTTOM - Math.min(1, Math.max(0, share)) * (HEIGHT - TOP - BOTTOM);
  };
  const stairs = (shown, column) =>
    shown.flatMap((point, at) => [point[0], shown[at + 1]?.[0] ?? now].map((seconds) => [x(seconds), y(point[column])]));
  const both = points.filter((point) => !point.includes(null));
  const lines = [[2, "bound"], [1, "best"]].map(([column, name]) => {
    const corners = stairs(points.filter((point) => point[column] !== null), column);
    return corners.length > 0 && svg(`g.${name}`,
      svg("polyline", { points: corners.join(" ") }),
      svg("circle", { cx: corners.at(-1)[0], cy: corners.at(-1)[1], r: 4 }));
  });
  fill(holder,
    svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT, role: "img", "aria-label": "The bounds over time. The text above has their values." },
      levels.map((level, at) => [
        svg("line", { x1: left, x2: width - RIGHT, y1: y(level), y2: y(level) }),
        svg("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, labels[at]),
      ]),
      timeTicks(start, end, width / 110).map((seconds) =>
        svg("text", { x: x(seconds), y: HEIGHT - 8, "text-anchor": x(seconds) > width - 45 ? "end" : "middle" }, duration(seconds))),
      svg("polygon.gap", { points: [...stairs(both, 1), ...stairs(both, 2).reverse()].join(" ") }),
      lines));
}

/** The first values are often vast, and would flatten the rest. So those before `since` may leave the frame. */
function valueTicks(points, since) {
  const recent = points.slice(Math.max(0, points.findLastIndex(([seconds]) => seconds <= since)));
  const values = recent.flatMap((point) => point.slice(1)).filter((value) => value !== null);
  if (!values.length) return [];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max(high - low, Math.abs(high) * 1e-5) / 4 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length }, (_, at) => (first + at) * step);
}

/** With as few digits as tell every value exactly. */
function labelled(values) {
  const format = new Intl.NumberFormat("en-US", { notation: Math.abs(values.at(-1)) < 1e15 ? "compact" : "scientific", maximumSignificantDigits: 8 });
  return values.map((value) => format.format(value).replace("K", "k"));
}

function timeTicks(start, end, most) {
  const step = SECONDS.find((each) => (end - start) / each <= most) ?? end - start;
  const first = Math.ceil(start / step);
  return Array.from({ length: Math.floor(end / step) - first + 1 }, (_, at) => (first + at) * step);
}
