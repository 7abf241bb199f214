// One run: its progress while it works, then its report.

import { get, getBlob, isActive, poll, post } from "./client.js";
import { button, byId, element, formatted, saveFile, say, statusBadge } from "./dom.js";
import { edit } from "./editor.js";

function message(run) {
  if (run.status === "queued") return "Waiting for a worker.";
  if (run.status === "running") {
    const { fraction, message, detail } = run.progress;
    const figures = Object.entries(detail).map(([name, value]) => `${name} ${formatted(value)}`);
    return [`${Math.floor(100 * fraction)}%`, message, ...figures].filter(Boolean).join(" · ");
  }
  if (run.matches_original === null) return "";
  return `The result ${run.matches_original ? "is identical to" : "differs from"} that of the run it repeats.`;
}

function actions(run) {
  const editCopy = button("Edit a copy", async () => {
    edit(await get(run.links.scenario));
    location.hash = "scenario";
  });
  if (isActive(run)) return [button("Cancel", () => post(run.links.cancel)), editCopy];
  return [editCopy, button("Run again", async () => (location.hash = `run/${(await post(run.links.rerun)).id}`))];
}

async function showReport(signal, run) {
  say(byId("report"), element("p", { className: "quiet" }, "Drawing the report…"));
  const report = await getBlob(run.links.report);
  if (signal.aborted) return;
  const url = URL.createObjectURL(report);
  signal.addEventListener("abort", () => URL.revokeObjectURL(url));
  byId("run-actions").append(
    button("Save the report", () => saveFile(report, `report-${run.id}.html`)),
    button("Save the result", async () => saveFile(await getBlob(run.links.result), `result-${run.id}.json`)),
    element("a", { href: url, target: "_blank" }, "Open the report in a new tab"),
  );
  say(byId("report"), element("iframe", { title: "Report", sandbox: "allow-same-origin allow-downloads", src: url }));
}

export async function showRun(signal, id) {
  for (const part of ["run-status", "run-message", "run-error", "run-actions", "report"]) say(byId(part));
  let shown;
  await poll(signal, 300, async () => {
    const run = await get(`/v1/runs/${encodeURIComponent(id)}`);
    if (signal.aborted) return false;
    byId("run-title").textContent = run.name ?? run.kind;
    Object.assign(byId("run-progress"), { value: run.progress.fraction, hidden: !isActive(run) });
    say(byId("run-message"), message(run));
    say(byId("run-error"), run.error?.message);
    if (run.status !== shown?.status) say(byId("run-status"), statusBadge(run.status));
    if (!shown || isActive(run) !== isActive(shown)) say(byId("run-actions"), ...actions(run));
    shown = run;
    if (run.status === "succeeded") await showReport(signal, run);
    return isActive(run);
  });
}
