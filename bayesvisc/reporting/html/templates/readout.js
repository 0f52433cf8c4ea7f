"use strict";
// Reads a viscosity off the grid of predictions, whose own units are the data's fraction and kelvin.
const grid = JSON.parse(document.getElementById("grid").textContent);
const field = (id) => document.getElementById(id);
const ZERO = { K: 0, "°C": 273.15 };
const units = { basis: 0, scale: "K" }; // basis is a position in grid.bases

const rounded = (value, places) => Number(value.toFixed(places));
const temperatureText = (T) => `${rounded(T - ZERO[units.scale], 2)} ${units.scale}`;
const fractionLabel = (i) => `${grid.bases[units.basis].name} of ${grid.names[i]}`;
const rowsAt = (T) => grid.values[grid.temperatures.indexOf(T)];

function converted(fractions, from, to) {
  const amounts = fractions.map((value, i) => (value * grid.bases[to].factors[i]) / grid.bases[from].factors[i]);
  const total = amounts.reduce((a, b) => a + b);
  return amounts.map((amount) => amount / total);
}

const shownFraction = (fraction) => converted([fraction, 1 - fraction], 0, units.basis)[0];
const shareOf = (value, low, high) => (high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0);
// The least and the most of a liquid, as they are shown. Only a binary's convert exactly.
const shownLimits = (i) =>
  [grid.lowest[i], grid.highest[i]].map((end, k) => (grid.names.length === 2 ? shownFraction(end) : units.basis ? k : end));

// The two grid points around a position, each with its weight.
function around(position, count) {
  const low = Math.max(0, Math.min(Math.floor(position), count - 2));
  return [[low, 1 - (position - low)], [low + 1, position - low]].filter(([, weight]) => weight > 1e-9);
}

// The logarithm of a viscosity is nearly straight in 1/T.
function temperaturePosition(T) {
  const all = grid.temperatures;
  const high = all.findIndex((value) => value >= T);
  return high < 1 ? 0 : high - (1 / T - 1 / all[high]) / (1 / all[high - 1] - 1 / all[high]);
}

// The isotherms around a state, each with its weight. They come a pressure at a time.
function isothermsAround(T, p) {
  const [all, count] = [grid.pressures, grid.temperatures.length];
  const high = all.findIndex((value) => value >= p);
  const position = high < 1 ? 0 : high - (all[high] - p) / (all[high] - all[high - 1]);
  const warm = around(temperaturePosition(T), count);
  return around(position, all.length).flatMap(([k, a]) => warm.map(([t, b]) => [k * count + t, a * b]));
}

function interpolate(T, p, along, across) {
  const sums = [0, 0, 0, 0, 0];
  for (const [t, a] of isothermsAround(T, p))
    for (const [i, b] of around(along, grid.values[0].length / grid.across))
      for (const [j, c] of around(across, grid.across))
        grid.values[t][i * grid.across + j].forEach((value, k) => (sums[k] += a * b * c * (value ?? NaN)));
  return sums.map(Math.exp);
}

// The fractions as they are typed, with the rest; none where a blend is picked from a list.
function typedFractions() {
  const typed = ["first", "second"].filter(field).map((id) => field(id).valueAsNumber);
  return typed.length ? [...typed, 1 - typed.reduce((a, b) => a + b)] : [];
}

function askedTemperature() {
  if (field("isotherm")) return Number(field("isotherm").value);
  return field("temperature") ? rounded(field("temperature").valueAsNumber + ZERO[units.scale], 6) : grid.reference;
}

function gridPlace(fractions) {
  if (field("blend")) return [Number(field("blend").value), 0];
  if (!fractions.length) return [0, 0]; // one liquid
  const [first, second] = fractions;
  const [lowest, highest] = [grid.lowest, grid.highest];
  const share = grid.across > 1 ? shareOf(second, Math.max(lowest[1], 1 - first - highest[2]), Math.min(highest[1], 1 - first - lowest[2])) : 0;
  return [shareOf(first, lowest[0], highest[0]) * (grid.values[0].length / grid.across - 1), share * (grid.across - 1)];
}

function reading() {
  const [typed, T] = [typedFractions(), askedTemperature()];
  const [coldest, hottest] = [grid.temperatures[0], grid.temperatures.at(-1)];
  if (!typed.every((value) => value >= -1e-9)) return { text: "Fractions must be from 0 to 1, and sum to no more than 1." };
  if (!(T >= coldest - 0.005 && T <= hottest + 0.005))
    return { text: `The data run from ${temperatureText(coldest)} to ${temperatureText(hottest)}.\nUse "bayesvisc predict" beyond them.` };
  const [p, lowest, highest] = [field("pressure")?.valueAsNumber, grid.pressures[0], grid.pressures.at(-1)];
  if (field("pressure") && !(p >= lowest - 0.005 && p <= highest + 0.005))
    return { text: `The data run from ${rounded(lowest, 2)} to ${rounded(highest, 2)} MPa.\nUse "bayesvisc predict" beyond them.` };
  const fractions = typed.length ? converted(typed, units.basis, 0) : [];
  const outside = fractions.findIndex((value, i) => value < grid.lowest[i] - 1e-4 || value > grid.highest[i] + 1e-4);
  if (outside >= 0) {
    const span = `${rounded(grid.lowest[outside], 4)} to ${rounded(grid.highest[outside], 4)}`;
    return { text: `The data run from ${span} in the ${grid.bases[0].name} of ${grid.names[outside]}.\nUse "bayesvisc predict" beyond them.` };
  }
  const values = interpolate(Math.min(T, hottest), Math.min(p, highest), ...gridPlace(fractions));
  if (!values.every(Number.isFinite)) return { text: "The equation gives no positive viscosity here." };
  const places = Math.min(Math.max(1 - Math.floor(Math.log10((values[2] - values[1]) / 2)), 0), 8);
  const [median, lower, upper, curveLower, curveUpper] = values.map((value) => value.toFixed(places));
  const where = field("pressure") ? `\nat ${temperatureText(T)} and ${rounded(p, 2)} MPa.` : ` at ${temperatureText(T)}`;
  const text = `${median} ${grid.unit}${where}
A new measurement: ${lower} to ${upper}, with 90 % probability.
The true value: ${curveLower} to ${curveUpper}, with 90 % probability.`;
  return { text, mark: [fractions[0], Math.log(values[0])] };
}

function setControl(id, label, value, limits) {
  field(id).labels[0].textContent = label;
  for (const input of [field(id), field(`${id}-slider`)]) Object.assign(input, limits, { value });
}

// The same blend and the same temperature, in the units now chosen.
function switchUnits() {
  const [typed, T, before] = [typedFractions(), askedTemperature(), units.basis];
  units.basis = Number(field("basis")?.value ?? 0);
  units.scale = field("scale").value;
  const fractions = typed.length ? converted(typed, before, units.basis) : [];
  ["first", "second"].filter(field).forEach((id, i) => {
    const [min, max] = shownLimits(i);
    setControl(id, fractionLabel(i), rounded(fractions[i], 4), { min, max });
  });
  const shown = (kelvin) => rounded(kelvin - ZERO[units.scale], 2);
  const limits = { min: shown(grid.temperatures[0]), max: shown(grid.temperatures.at(-1)) };
  if (field("temperature")) setControl("temperature", `temperature / ${units.scale}`, shown(T), limits);
  for (const option of field("isotherm")?.options ?? []) option.textContent = temperatureText(Number(option.value));
}

// A slider's value to about a hundredth of its span, and within that.
function slid({ value, min, max }) {
  const places = Math.max(2, 2 - Math.floor(Math.log10(max - min || 1) + 0.5));
  const [low, high] = [Math.ceil(min * 10 ** places), Math.floor(max * 10 ** places + 1e-6)];
  return (Math.min(Math.max(Math.round(value * 10 ** places), low), high) / 10 ** places).toFixed(places);
}

function update() {
  const { text, mark } = reading();
  field("reading").textContent = text;
  if (grid.chart) drawChart(mark);
}

field("controls").addEventListener("submit", (event) => event.preventDefault());
field("controls").addEventListener("input", ({ target }) => {
  if (target.type === "range") field(target.id.replace("-slider", "")).value = slid(target);
  if (target.type === "number") field(`${target.id}-slider`).value = target.value;
  if (["basis", "scale"].includes(target.id)) switchUnits();
  update();
});
addEventListener("resize", update);
// On paper nothing can be unfolded, so all but the longest parts are.
const folded = () => document.querySelectorAll("details.printed");
addEventListener("beforeprint", () => folded().forEach((part) => (part.open = true)));
field("controls").reset(); // a browser may have kept the choices of an earlier visit
update();
