// The scenario view: choosing or uploading a scenario, editing it, and submitting it.

import { get, post, uploadDataset } from "./client.js";
import { byId, element, guarded, list, saveFile, say } from "./dom.js";
import { Form, isFile } from "./form.js";

let scenario;
let form;

const isJsonShown = () => !byId("json").hidden;
const text = () => (isJsonShown() ? byId("json").value : JSON.stringify(scenario, null, 2));

export function edit(document, ...notice) {
  scenario = document;
  form = new Form(byId("fields"), scenario);
  say(byId("notice"), ...notice);
  say(byId("faults"));
  showJson(false);
  byId("editor").hidden = false;
  byId("welcome").hidden = true;
}

function showJson(wanted) {
  if (wanted) byId("json").value = text();
  byId("json").hidden = !wanted;
  byId("fields").hidden = wanted;
  byId("switch").textContent = wanted ? "Edit as a form" : "Edit as JSON";
}

function readScenario(source) {
  let document;
  try {
    document = JSON.parse(source);
  } catch (error) {
    throw new Error(`This is not valid JSON: ${error.message}`);
  }
  if (typeof document?.kind !== "string") throw new Error('A scenario is a JSON object with a "kind".');
  return document;
}

function fileSlots(value) {
  if (value === null || typeof value !== "object") return [];
  return Object.keys(value).flatMap((key) => (isFile(value[key]) ? [[value, key]] : fileSlots(value[key])));
}

async function decoded(file) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(await file.arrayBuffer());
}

async function open(file) {
  const start = await decoded(file.slice(0, 8192));
  if (start.includes("<riskmodel")) {
    const imported = await post("/v1/imports/iwrap", file);
    const warned = imported.warnings.length > 0;
    edit(imported.scenario, `Imported ${file.name}${warned ? ", with warnings:" : "."}`, warned ? list(imported.warnings) : null);
  } else if (start.trimStart().startsWith("{") && !/"Feature(Collection)?"/.test(start)) {
    edit(readScenario(await decoded(file)), `Opened ${file.name}.`);
  } else {
    await useAsData(file);
  }
}

async function useAsData(file) {
  if (isJsonShown()) scenario = readScenario(text());
  say(byId("notice"), `Uploading ${file.name}…`);
  const dataset = await uploadDataset(file);
  const slots = fileSlots(scenario);
  if (slots.length === 1) {
    const [[parent, key]] = slots;
    parent[key] = dataset;
    edit(scenario, `The scenario now uses ${file.name} as its file. Check that its other fields and notes still fit.`);
  } else {
    say(byId("notice"), `Uploaded ${file.name}. Where a scenario takes a file, write `, element("code", {}, JSON.stringify(dataset)));
  }
}

function showFaults(errors) {
  if (isJsonShown() && errors.some(({ field }) => field)) edit(readScenario(text()));
  const controls = errors.map(({ field, message }) => form.showFault(field, message));
  const items = errors.map(({ field, message }, index) => {
    if (!controls[index]) return field ? `${field}: ${message}` : message;
    const onclick = (event) => (event.preventDefault(), controls[index].focus());
    return element("span", {}, element("a", { href: "#scenario", onclick }, field), `: ${message}`);
  });
  say(byId("faults"), "The scenario was not accepted:", list(items));
  const first = controls.find(Boolean);
  (first ?? byId("faults")).scrollIntoView({ block: "center" });
  first?.focus();
}

async function submit(event) {
  event.preventDefault();
  if (byId("editor").ariaBusy === "true") return;
  byId("editor").ariaBusy = "true";
  form.clearFaults();
  say(byId("faults"));
  try {
    location.hash = `run/${(await post("/v1/runs", text())).id}`;
  } catch (error) {
    if (!error.errors?.length) throw error;
    showFaults(error.errors);
  } finally {
    byId("editor").ariaBusy = "false";
  }
}

export async function showScenario() {
  const chooser = byId("example");
  if (chooser.length > 1) return;
  const { items } = await get("/v1/examples");
  chooser.length = 1;
  chooser.append(...items.map((item) => new Option(`${item.kind}: ${item.title}`, item.name)));
}

byId("example").onchange = guarded(async ({ target }) => {
  const name = target.value;
  const example = name && (await get(`/v1/examples/${name}`));
  if (example && target.value === name) edit(example);
});
byId("upload").onchange = guarded(async ({ target }) => {
  const [file] = target.files;
  target.value = byId("example").value = "";
  if (file) await open(file);
});
byId("switch").onclick = guarded(() => (isJsonShown() ? edit(readScenario(text())) : showJson(true)));
byId("save").onclick = () => saveFile(new Blob([text()], { type: "application/json" }), "scenario.json");
byId("editor").onsubmit = guarded(submit);
