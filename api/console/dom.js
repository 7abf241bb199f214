// Building the page. Text only ever becomes text nodes, so nothing that a user typed can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child != null));
  return node;
}

/** Fill a box and show it, or hide it when there is nothing to say. */
export function say(box, ...content) {
  box.replaceChildren(...content.filter((part) => part != null));
  box.hidden = !box.hasChildNodes();
}

export const list = (items) => element("ul", {}, ...items.map((item) => element("li", {}, item)));

export const statusBadge = (status) => element("span", { className: `status ${status}` }, status);

export function saveFile(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** An event handler whose failure is shown, not lost. */
export const guarded = (action) => async (...event) => {
  say(byId("alert"));
  try {
    await action(...event);
  } catch (error) {
    say(byId("alert"), error.message);
    byId("alert").scrollIntoView({ block: "nearest" });
  }
};

export const button = (label, action) => element("button", { type: "button", onclick: guarded(action) }, label);

export function formatted(value) {
  if (value == null) return "–";
  if (typeof value !== "number") return String(value);
  const size = Math.abs(value);
  if (size >= 1000) return value.toLocaleString("en", { maximumFractionDigits: 0 });
  return size === 0 || size >= 1e-3 ? String(Number(value.toPrecision(4))) : value.toExponential(3);
}
