// Two runs side by side: their headline figures, and the inputs in which they differ.

import { get } from "./client.js";
import { byId, element, formatted, say } from "./dom.js";

const MOST_DIFFERENCES = 200;

function leaves(value, path = "", found = new Map()) {
  if (value === null || typeof value !== "object") return found.set(path, value);
  for (const [key, item] of Object.entries(value)) leaves(item, path ? `${path}.${key}` : key, found);
  return found;
}

const paired = (a, b) => [...new Set([...a.keys(), ...b.keys()])].map((path) => [path, a.get(path), b.get(path)]);

function change(a, b) {
  if (a === b) return "same";
  if (typeof a !== "number" || typeof b !== "number" || a === 0) return "–";
  return `${b > a ? "+" : "−"}${Number(((100 * Math.abs(b - a)) / Math.abs(a)).toPrecision(3))}%`;
}

function table(headings, rows) {
  const line = (tag) => (cells) => element("tr", {}, ...cells.map((cell, at) => element(tag, { className: at ? "n" : "" }, cell)));
  const parts = [element("thead", {}, line("th")(headings)), element("tbody", {}, ...rows.map(line("td")))];
  return element("div", { className: "scroll", tabIndex: 0 }, element("table", {}, ...parts));
}

export async function showComparison(signal, ...ids) {
  say(byId("comparison"));
  const runs = await Promise.all(ids.map((id) => get(`/v1/runs/${encodeURIComponent(id)}`)));
  const scenarios = await Promise.all(runs.map((run) => get(run.links.scenario)));
  if (signal.aborted) return;
  const figures = paired(...runs.map((run) => new Map(Object.entries(run.headline ?? {}))));
  const inputs = paired(...scenarios.map((scenario) => leaves(scenario))).filter(([, a, b]) => a !== b);
  const exact = inputs.slice(0, MOST_DIFFERENCES).map((row) => row.map((cell) => String(cell ?? "–")));
  say(
    byId("comparison"),
    ...runs.map((run, at) => element("p", {}, `${"AB"[at]}: `, element("a", { href: `#run/${run.id}` }, run.name ?? run.kind))),
    element("h2", {}, "Results"),
    runs[0].result_sha256 === runs[1].result_sha256 ? element("p", {}, "The two results are identical.") : null,
    table(["Figure", "A", "B", "Change"], figures.map(([path, a, b]) => [path, formatted(a), formatted(b), change(a, b)])),
    element("h2", {}, "Inputs that differ"),
    inputs.length ? table(["Field", "A", "B"], exact) : element("p", {}, "The two scenarios are identical."),
    inputs.length > exact.length ? element("p", { className: "quiet" }, `And ${inputs.length - exact.length} more.`) : null,
  );
}
