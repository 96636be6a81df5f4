// A grid of buttons (class "roving") is one stop for Tab, and the arrow keys move within it.

const ROW = "tr, .lane, li";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const stopsIn = (node) => [...node.querySelectorAll("button:not(.more)")];

function leaveOneTabStop(grid, wanted = null) {
  const stops = stopsIn(grid);
  const kept = wanted ?? grid.querySelector("button.chosen") ?? stops[0];
  for (const stop of stops) stop.tabIndex = stop === kept ? 0 : -1;
}

function neighbour(from, [right, down]) {
  const centre = (node) => {
    const box = node.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
  };
  const [[x, y], row] = [centre(from), from.closest(ROW)];
  const own = stopsIn(row);
  if (right && !row.matches("tr")) return own[own.indexOf(from) + right];
  const rows = [...from.closest(".roving").querySelectorAll(ROW)].filter((other) => other.querySelector("button"));
  const next = down ? rows[rows.indexOf(row) + down] : null;
  const sameCell = down ? stopsIn(from.closest("td") ?? from) : own;
  const ahead = [...sameCell, ...(next ? stopsIn(next) : [])].map((stop) => {
    const [dx, dy] = centre(stop).map((value, axis) => value - [x, y][axis]);
    return { stop, along: dx * right + dy * down, aside: Math.abs(right ? dy : dx) };
  }).filter(({ along }) => along > 4);
  return ahead.sort((a, b) => a.along + 2 * a.aside - b.along - 2 * b.aside)[0]?.stop;
}

function rove(event) {
  const from = event.target;
  if (!from.matches?.(".roving button:not(.more)") || event.altKey || event.metaKey) return;
  const ends = { Home: 0, End: -1 };
  if (!(event.key in ARROWS || event.key in ends)) return;
  event.preventDefault();
  const to = event.key in ends ? stopsIn(from.closest(ROW)).at(ends[event.key]) : neighbour(from, ARROWS[event.key]);
  to?.focus();
}

// Drawing replaces elements, so the focus is found again by the `data-key` that it had.
const withKey = (key) => [...document.querySelectorAll(`[data-key="${CSS.escape(key)}"]`)].find((node) => node.offsetParent);

function keepingFocus(draw) {
  const before = document.activeElement;
  const key = before?.dataset?.key;
  draw();
  if (key && !before.isConnected && document.activeElement === document.body) withKey(key)?.focus({ preventScroll: true });
}

addEventListener("keydown", rove);
addEventListener("focusin", ({ target }) => {
  if (target.matches?.(".roving button:not(.more)")) leaveOneTabStop(target.closest(".roving"), target);
});
