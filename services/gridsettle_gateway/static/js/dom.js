// Building elements, and bringing the page up to date without disturbing whoever is using it.
// Text only ever becomes a text node, so nothing that a user wrote can be taken for markup.

const SVG = "http://www.w3.org/2000/svg";

export const h = (tag, ...content) => build(document.createElement(tag), content);
export const svg = (tag, ...content) => build(document.createElementNS(SVG, tag), content);

function build(element, content) {
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  element.append(...nodes(content));
  const handlers = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) handlers[name.slice(2)] = value;
    else if (name === "value" && tagIsControl(element)) element.value = element.wanted = value;
    else if (name === "checked") element.checked = element.ticked = Boolean(value);
    else if (name === "class") element.setAttribute(name, [value].flat().filter(Boolean).join(" "));
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  listen(element, handlers);
  return element;
}

const tagIsControl = (element) =>
  element.matches("select, textarea, input:not([type=radio], [type=checkbox])");

function nodes(content) {
  return [content]
    .flat(Infinity)
    .filter((each) => each != null && each !== false && each !== "")
    .map((each) => (each instanceof Node ? each : document.createTextNode(each)));
}

function listen(element, handlers) {
  element.handlers = handlers;
  for (const type of Object.keys(handlers)) element.addEventListener(type, dispatch);
}

function dispatch(event) {
  this.handlers[event.type]?.(event);
}

/**
 * Make `parent` hold `content`. Nodes that can stay do, with their focus, selection and scroll.
 * They are matched in order, but one with an `id` stays whatever comes or goes beside it.
 */
export function show(parent, content) {
  const fresh = nodes(content);
  const standing = [...parent.childNodes];
  const awaited = new Set(fresh.map((node) => node.id).filter(Boolean));
  for (const node of fresh) {
    const namesake = node.id ? standing.findIndex((each) => each.id === node.id) : 0;
    for (const passed of standing.splice(0, namesake)) passed.remove();
    awaited.delete(node.id);
    if (!standing.length || awaited.has(standing[0].id)) {
      parent.insertBefore(node, standing[0] ?? null);
      continue;
    }
    const old = standing.shift();
    if (old.nodeName !== node.nodeName || old.id !== node.id) old.replaceWith(node);
    else if (node instanceof Element) update(old, node);
    else if (old.data !== node.data) old.data = node.data;
  }
  for (const old of standing) old.remove();
}

function update(old, fresh) {
  const { figure } = fresh.dataset;
  if (figure && figure === old.dataset.figure && fresh.dataset.value !== old.dataset.value)
    flash(old);
  for (const { name } of [...old.attributes]) {
    // Whether a <details> or a <dialog> is open is not the drawing's to undo.
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  listen(old, fresh.handlers);
  show(old, [...fresh.childNodes]);
  const typing = old === document.activeElement && old.matches("input, textarea");
  if (fresh.ticked !== undefined) old.checked = fresh.ticked;
  if (fresh.wanted !== undefined && !typing && old.value !== fresh.wanted) old.value = fresh.wanted;
}

function flash(element) {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const colour = getComputedStyle(element).getPropertyValue("--flash");
  element.animate([{ backgroundColor: colour, offset: 0 }], { duration: 2500, easing: "ease-in" });
}
