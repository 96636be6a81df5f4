// Builds elements. Text goes in as text nodes only, so that no name is ever read as markup.

const byId = (id) => document.getElementById(id);
const tips = new WeakMap();
const isPhone = () => innerWidth <= 700;

// Beside attributes, `properties` may hold listeners (onclick), CSS variables (--hue), and `tip`,
// a function that gives the lines of a tooltip.
function build(node, properties, children) {
  for (const [name, value] of Object.entries(properties)) {
    if (value === null || value === undefined) continue;
    if (name === "tip") tips.set(node, value);
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) node.style.setProperty(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, properties = {}, ...children) =>
  build(document.createElement(tag), properties, children);
const svg = (tag, properties = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);
const canvas = (width, height, label, ...children) =>
  svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "aria-label": label }, children);
const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");
const flag = (isSet) => (isSet ? "" : null);

function fill(holder, ...children) {
  const node = holder.nodeType ? holder : byId(holder);
  node.replaceChildren();
  return build(node, {}, children);
}

const soft = (...parts) => html("span", { class: "soft" }, parts);
const brief = (...parts) => html("span", { class: "brief" }, parts);
const line = (...parts) => html("div", { class: "brief" }, parts);
const note = (...parts) => html("p", { class: "note" }, parts);
const named = (text) => html("span", { class: "name", title: text }, text);
const tag = (text, tone, tip) => html("span", { class: `tag ${tone}`, tip }, text);
const button = (label, onclick, properties = {}) =>
  html("button", { type: "button", class: "action", onclick, ...properties }, label);
const link = (label, onclick, properties = {}) => button(label, onclick, { class: "link", ...properties });
const actions = (...buttons) => html("div", { class: "actions" }, buttons);
const facts = (entries) =>
  html("dl", {}, Object.entries(entries).map(([name, fact]) => (fact ? [html("dt", {}, name), html("dd", {}, fact)] : null)));
const track = (share, colour, floor) =>
  html("div", { class: "track" },
    html("div", { class: "fill", "--share": `${100 * Math.min(1, share)}%`, "--hue": colour }),
    floor > 0 && html("div", { class: "floor", "--share": `${100 * floor}%` }),
  );

// The legend of a drawing, from samples by name. A sample that is false is left out.
const keyEntries = (samples) =>
  Object.entries(samples).map(([name, sample]) => sample && html("span", {}, sample, name));

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();
function textWidth(text) {
  if (!widths.size) ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width);
  return widths.get(text);
}

// A tooltip is only a preview for the mouse: a click or a tap opens the same in the panel.
function followWithTip(event) {
  let node = event.pointerType === "mouse" && !event.buttons ? event.target : null;
  while (node && !tips.has(node)) node = node.parentNode;
  const tip = byId("tip");
  tip.hidden = !node;
  if (!node) return;
  fill(tip, tips.get(node)().filter(Boolean).map((text) => html("div", {}, text)));
  const beside = (at, size, room) => (at + 14 + size > room ? Math.max(0, at - 14 - size) : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth - 20)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

// Long lists show a page of rows at first, and say how many there are. Paper gets them all.
const PAGE = 60;
const pagesShown = new WeakMap();
const paper = { isInUse: false };

function paged(holder, items, draw, size = PAGE) {
  const node = holder.nodeType ? holder : byId(holder);
  const shown = paper.isInUse ? items : items.slice(0, size * (pagesShown.get(node) ?? 1));
  const more = () => {
    pagesShown.set(node, 2 * (pagesShown.get(node) ?? 1));
    paged(node, items, draw, size);
  };
  const label = `Showing ${number(shown.length)} of ${number(items.length)}. Show more`;
  const { scrollLeft, scrollTop } = node;
  fill(node,
    items.length ? draw(shown) : html("p", { class: "empty" }, "Nothing to show."),
    shown.length < items.length && button(label, more, { class: "action more" }),
  );
  if (scrollLeft || scrollTop) node.scrollTo(scrollLeft, scrollTop);
  if (node.classList.contains("roving")) leaveOneTabStop(node);
  return node;
}

const tableRow = (tag, cells, properties = {}) => html("tr", properties, cells.map((cell) => html(tag, {}, cell)));
// The total is a row of the body, since a printer repeats a table's foot on every page.
const table = (headings, rows, total) =>
  html("table", {},
    html("thead", {}, tableRow("th", headings)),
    html("tbody", {}, rows, total && tableRow("td", total, { class: "total" })),
  );
const pagedTable = (holder, headings, items, cellsOf, total) =>
  paged(holder, items, (shown) => table(headings, shown.map((item) => tableRow("td", cellsOf(item))), total));
