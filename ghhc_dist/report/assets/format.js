// Numbers, times and lists as people read them.

const DAY = 1440;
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
const decimalHours = (minutes) => number(minutes / 60, 1);
const signed = (value, format) =>
  /[1-9]/.test(format(Math.abs(value))) ? `${value < 0 ? "−" : "+"}${format(Math.abs(value))}` : format(0);
const capitalised = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
const between = (low, value, high) => Math.min(high, Math.max(low, value));
const clipped = (text, length) =>
  [...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text;

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}
