"use strict";
// Draws a binary's measurements, curves and bands, in the units that the controls ask for.
const SVG = "http://www.w3.org/2000/svg";
const MARGIN = { left: 58, right: 12, top: 10, bottom: 44 };
const MARKERS = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "M-3.5-3.5h7v7h-7z", "M0-4.8l4.5 8h-9z", "M0-5l5 5l-5 5l-5-5z",
  "M0 4.8l4.5-8h-9z", "M-4.8 0l8 4.5v-9z", "M4.8 0l-8 4.5v-9z", "M-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
];

function add(parent, kind, attributes, text) {
  const element = parent.appendChild(document.createElementNS(SVG, kind));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

function roundTicks(low, high, logarithmic) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(logarithmic ? low : rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough || factor === 10);
  const factors = high / low > 3000 ? [1] : [1, 2, 5];
  const ticks = logarithmic
    ? Array.from({ length: 20 }, (_, k) => factors.map((factor) => factor * power * 10 ** k)).flat()
    : Array.from({ length: 12 }, (_, k) => (Math.ceil(low / step) + k) * step);
  return ticks.filter((tick) => tick >= low && tick <= high).map((tick) => Number(tick.toPrecision(6)));
}

// From a fraction as it is shown, and from ln(viscosity), to pixels.
function scales(width, height) {
  const edges = grid.chart.isotherms.flatMap((isotherm) => rowsAt(isotherm.T).flatMap((row) => row.slice(1, 3)));
  const all = [...edges, ...grid.chart.isotherms.flatMap((one) => one.points.map(([, y]) => y))].filter(Number.isFinite);
  const [least, most] = [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))];
  const logarithmic = most - least > Math.log(8);
  const place = logarithmic ? (value) => value : Math.exp;
  const room = 0.04 * (place(most) - place(least));
  const [low, high] = [place(least) - room, place(most) + room];
  const [first, last] = shownLimits(0);
  const x = (fraction) => MARGIN.left + 8 + shareOf(fraction, first, last) * (width - MARGIN.left - MARGIN.right - 16);
  const y = (value) => MARGIN.top + ((high - place(value)) / (high - low)) * (height - MARGIN.top - MARGIN.bottom);
  const ticks = logarithmic ? roundTicks(Math.exp(low), Math.exp(high), true) : roundTicks(Math.max(low, 1e-9), high, false);
  return { x, y, ticks, first, last };
}

function drawAxes(svg, scale, width, height) {
  const floor = height - MARGIN.bottom;
  for (const tick of scale.ticks) {
    const y = scale.y(Math.log(tick));
    add(svg, "path", { d: `M${MARGIN.left} ${y}H${width - MARGIN.right}`, class: "rule" });
    add(svg, "text", { x: MARGIN.left - 6, y: y + 4, "text-anchor": "end" }, tick);
  }
  for (const tick of roundTicks(scale.first, scale.last + 1e-9, false)) {
    add(svg, "path", { d: `M${scale.x(tick)} ${floor}v5`, class: "axis" });
    add(svg, "text", { x: scale.x(tick), y: floor + 19, "text-anchor": "middle" }, tick);
  }
  add(svg, "path", { d: `M${MARGIN.left} ${MARGIN.top}V${floor}H${width - MARGIN.right}`, class: "axis" });
  add(svg, "text", { id: "x-label", x: scale.x((scale.first + scale.last) / 2), y: height - 6, "text-anchor": "middle" }, fractionLabel(0));
  add(svg, "text", { transform: `translate(13 ${floor / 2}) rotate(-90)`, "text-anchor": "middle" }, grid.chart.label);
}

// The corners of a line through values that are evenly spaced in the data's own fraction.
function corners(values, scale) {
  const fraction = (i) => grid.lowest[0] + (i / (values.length - 1)) * (grid.highest[0] - grid.lowest[0]);
  const all = values.map((value, i) => [scale.x(shownFraction(fraction(i))), scale.y(value ?? NaN)]);
  return all.filter(([, y]) => Number.isFinite(y)).map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
}

function drawIsotherm(plot, isotherm, number, scale) {
  const column = (k) => corners(rowsAt(isotherm.T).map((row) => row[k]), scale);
  const band = [...column(1), ...column(2).reverse()];
  add(plot, "polygon", { points: band.join(" "), fill: isotherm.colour, class: "band" });
  add(plot, "polyline", { points: column(0).join(" "), stroke: isotherm.colour, class: "curve" });
  const overlay = field("overlay") && grid.chart.overlays[field("overlay").value];
  if (overlay) add(plot, "polyline", { points: corners(overlay.curves[number], scale).join(" "), class: "overlay" });
  for (const [fraction, value, outlying] of isotherm.points) {
    const transform = `translate(${scale.x(shownFraction(fraction))} ${scale.y(value)})`;
    add(plot, "path", { d: MARKERS[number], transform, fill: isotherm.colour, class: "point" });
    if (outlying) add(plot, "circle", { r: 9, transform, class: "outlier" });
  }
}

function drawKey() {
  field("key").replaceChildren();
  grid.chart.isotherms.forEach((isotherm, number) => {
    const entry = field("key").appendChild(document.createElement("span"));
    add(add(entry, "svg", { viewBox: "-6 -6 12 12", "aria-hidden": true }), "path", { d: MARKERS[number], fill: isotherm.colour });
    entry.append(temperatureText(isotherm.T));
  });
  const overlay = field("overlay") && grid.chart.overlays[field("overlay").value];
  field("dashed").textContent = overlay ? `Dashed: ${overlay.title}.` : "";
}

// `mark` is the point that is read off: a fraction in the data's own kind, and ln(viscosity).
function drawChart(mark) {
  const svg = field("chart");
  const { width, height } = svg.getBoundingClientRect();
  const scale = scales(width, height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren();
  drawAxes(svg, scale, width, height);
  const floor = height - MARGIN.bottom;
  const plot = add(svg, "svg", { width, height: floor }); // it clips a curve that runs off
  grid.chart.isotherms.forEach((isotherm, number) => drawIsotherm(plot, isotherm, number, scale));
  if (mark) {
    const [x, y] = [scale.x(shownFraction(mark[0])), scale.y(mark[1])];
    add(plot, "path", { id: "mark", d: `M${MARGIN.left} ${y}H${x}V${floor}`, class: "mark" });
  }
  drawKey();
}
