// A scenario as a form. It edits the document in place, and builds a group's fields only when the group is opened.

import { uploadDataset } from "./client.js";
import { element, guarded } from "./dom.js";
import { childSchema, isTextOnly, scenarioSchema } from "./schema.js";

const LONGEST_LISTED = 300;

const isNested = (value) => value !== null && typeof value === "object";
const holdsNumbers = (value) => (Array.isArray(value) ? value.every(holdsNumbers) : typeof value === "number");

export const isFile = (value) =>
  isNested(value) && Object.keys(value).length === 1 && typeof (value.dataset ?? value.file) === "string";

function isGroup(value) {
  if (!isNested(value) || isFile(value) || Object.keys(value).length === 0) return false;
  return !Array.isArray(value) || !(holdsNumbers(value) || value.length > LONGEST_LISTED);
}

/** What is no valid JSON stays text, so that the service names it: 1,5 must never become 1 or 15. */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function valueInput(parent, key, schema) {
  const value = parent[key];
  const text = typeof value === "string" ? value : JSON.stringify(value);
  const isText = isTextOnly(schema, value);
  const input =
    text.length > 70 || text.includes("\n")
      ? element("textarea", { rows: 3, className: isText ? "" : "code" })
      : element("input", { type: "text" });
  return Object.assign(input, {
    value: text,
    spellcheck: false,
    oninput() {
      const isLeftOut = input.value.trim() === "" && !Array.isArray(parent);
      parent[key] = isLeftOut ? undefined : isText ? input.value : parsed(input.value);
    },
  });
}

function fileInput(parent, key, state) {
  const { dataset, file } = parent[key];
  state.textContent = file ? `Choose the file ${file}.` : `Uses dataset ${dataset.slice(0, 12)}…; a file replaces it.`;
  const input = element("input", { type: "file" });
  input.onchange = guarded(async () => {
    const [chosen] = input.files;
    if (!chosen) return;
    const wanted = (parent[key] = { file: chosen.name }); // refused if it is run before the upload has ended
    state.textContent = `Uploading ${chosen.name}…`;
    const uploaded = await uploadDataset(chosen);
    if (parent[key] !== wanted) return;
    parent[key] = uploaded;
    state.textContent = `Uses ${chosen.name}.`;
  });
  return input;
}

export class Form {
  #places = new Map();
  #ids = 0;

  constructor(root, scenario) {
    this.root = root;
    root.replaceChildren(...this.#children(scenario, "", scenarioSchema));
  }

  #children(value, path, schema) {
    return Object.keys(value)
      .filter((key) => value[key] !== undefined)
      .map((key) => {
        const place = [value, key, path ? `${path}.${key}` : key, childSchema(schema, value, key)];
        return isGroup(value[key]) ? this.#group(...place) : this.#field(...place);
      });
  }

  #field(parent, key, path, schema) {
    const id = `field-${this.#ids++}`;
    const state = isFile(parent[key]) ? element("div", { role: "status" }) : null;
    const input = Object.assign(state ? fileInput(parent, key, state) : valueInput(parent, key, schema), { id, name: path });
    const help = element("div", { className: "help", id: `${id}-help` }, schema?.description?.replaceAll("`", ""));
    input.setAttribute("aria-describedby", `${help.id} ${id}-fault`);
    this.#places.set(path, { control: input });
    return element("div", { className: "field" }, element("label", { htmlFor: id }, key), input, state, help);
  }

  #group(parent, key, path, schema) {
    const value = parent[key];
    const known = Array.isArray(parent) && [value.name, value.id, value.label, value.type].find((x) => typeof x === "string");
    const about = known || schema?.description?.replaceAll("`", "");
    const summary = element("summary", { id: `field-${this.#ids++}` }, key, element("span", { className: "help" }, about));
    const body = element("div", { className: "children" });
    const details = element("details", {}, summary, body);
    const fill = () => body.hasChildNodes() || body.append(...this.#children(value, path, schema));
    details.ontoggle = fill;
    this.#places.set(path, { control: summary, open: () => (fill(), (details.open = true)) });
    return details;
  }

  clearFaults() {
    this.root.querySelectorAll(".fault").forEach((fault) => fault.remove());
    this.root.querySelectorAll("[aria-invalid]").forEach((control) => control.removeAttribute("aria-invalid"));
  }

  /** Show a message at its field, or at the nearest thing above it that the form has. Gives that control. */
  showFault(field, message) {
    const steps = field.split(".");
    let nearest;
    let rest = "";
    steps.forEach((_, index) => {
      const place = this.#places.get(steps.slice(0, index + 1).join("."));
      if (!place) return;
      place.open?.();
      [nearest, rest] = [place, steps.slice(index + 1).join(".")];
    });
    if (!nearest) return null;
    const id = `${nearest.control.id}-fault`;
    const fault = document.getElementById(id) ?? element("div", { className: "fault", id });
    fault.append(element("div", {}, rest ? `${rest}: ${message}` : message));
    nearest.control.after(fault);
    if (!nearest.open) nearest.control.setAttribute("aria-invalid", "true");
    return nearest.control;
  }
}
