// Builds elements. Text goes in as text nodes only, so that no name is ever read as markup.

const DAY = 1440;
const byId = (id) => document.getElementById(id);
const tips = new WeakMap();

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

// The legend of a drawing, from samples by name. A sample that is false is left out.
const keyEntries = (samples) =>
  Object.entries(samples).map(([name, sample]) => sample && html("span", {}, canvas(24, 20, null, sample), name));

function fill(id, ...children) {
  byId(id).replaceChildren();
  build(byId(id), {}, children);
}

function followWithTip(event) {
  let node = event.target;
  while (node && !tips.has(node)) node = node.parentNode;
  const tip = byId("tip");
  tip.hidden = !node;
  if (!node) return;
  fill("tip", tips.get(node)().filter(Boolean).map((line) => html("div", {}, line)));
  const beside = (at, size, room) => (at + 14 + size > room ? Math.max(0, at - 14 - size) : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth - 20)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

// Long lists show a page of rows at first, and say how many there are.
const PAGE = 60;
const PAGE_OF_PEOPLE = 30;
const pagesShown = new WeakMap();

function paged(holder, items, draw) {
  const node = holder.nodeType ? holder : byId(holder);
  const size = node.classList.contains("people") ? PAGE_OF_PEOPLE : PAGE;
  const shown = items.slice(0, size * (pagesShown.get(node) ?? 1));
  const onclick = () => {
    pagesShown.set(node, 2 * (pagesShown.get(node) ?? 1));
    paged(node, items, draw);
  };
  const label = `Showing ${number(shown.length)} of ${number(items.length)}. Show more`;
  node.replaceChildren();
  return build(node, {}, [
    items.length ? draw(shown) : html("p", { class: "empty" }, "Nothing to show."),
    shown.length < items.length && html("button", { class: "pill more", onclick }, label),
  ]);
}

const tableRow = (tag, cells, properties = {}) => html("tr", properties, cells.map((cell) => html(tag, {}, cell)));
const table = (headings, rows, foot) =>
  html("table", {},
    html("thead", {}, tableRow("th", headings)),
    html("tbody", {}, rows),
    foot && html("tfoot", {}, tableRow("td", foot)),
  );
const pagedTable = (holder, headings, items, cellsOf, foot) =>
  paged(holder, items, (shown) => table(headings, shown.map((item) => tableRow("td", cellsOf(item))), foot));

const formats = [];
function number(value, digits = 0) {
  formats[digits] ??= new Intl.NumberFormat("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return formats[digits].format(value);
}

const amount = (value) => number(value, value < 1000 ? 1 : 0);
const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const twoDigits = (value) => String(value).padStart(2, "0");
const hourAndMinute = (minutes) => [Math.floor(Math.round(minutes) / 60), Math.round(minutes) % 60];
const clock = (minutes) => hourAndMinute(minutes).map(twoDigits).join(":");
const wallClock = (minutes) => clock(((Math.round(minutes) % DAY) + DAY) % DAY);
const hours = (minutes) => clock(minutes).replace(/^0/, "").replace(":", " h ");
const sum = (values) => values.reduce((total, value) => total + value, 0);
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
const clipped = (text, length) =>
  [...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text;

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}
