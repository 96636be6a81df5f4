// The controls, and the one function that changes what is shown.

const switches = [];

function addSwitch(id, key, options) {
  fill(id, options.map(([label, value]) => {
    const button = html("button", { onclick: () => choose({ [key]: value }) }, label);
    switches.push(() => button.setAttribute("aria-pressed", state[key] === value));
    return button;
  }));
}

// Each drawing, and what it depends on. Those of a plan's detail need its routes to be in the page.
const OVERVIEW = [
  [drawWarnings, "plan"],
  [drawFigures, "plan"],
  [drawComparison, "plan"],
  [drawFront, "plan"],
  [drawParts, "plan"],
  [drawSavings, "plan"],
  [drawConvergence, "measure"],
];
const DETAIL = [
  [drawMap, "plan", "day", "focus"],
  [drawTimeline, "plan", "day", "focus"],
  [drawPatients, "plan", "focus"],
  [drawTeam, "plan"],
  [drawWorkloads, "plan"],
  [drawBreaches, "plan"],
  [drawCautions, "plan"],
  [drawUnserved, "plan"],
  [drawChanges, "plan"],
  [drawRisks, "plan"],
];

function choose(changes) {
  if ("focus" in changes && changes.focus !== state.focus) Object.assign(view, { zoom: 1, east: 0, north: 0 });
  Object.assign(state, changes);
  updateControls();
  for (const [draw, ...keys] of state.plan.detail ? [...OVERVIEW, ...DETAIL] : OVERVIEW) {
    if (keys.some((key) => key in changes)) draw();
  }
  if (!state.plan.detail) clearDetail();
}

function updateControls() {
  const { plan, day, focus } = state;
  for (const update of switches) update();
  byId("plan").value = plan.solution_id;
  byId("tip").hidden = true;
  byId("unfocus").hidden = !focus;
  if (focus) fill("unfocus", withDot(focus), " ✕");
  for (const name of document.querySelectorAll(".day-name")) name.textContent = DAY_NAMES[day];
  for (const list of ["breaches", "cautions", "unserved", "changes", "risks"]) {
    byId(`${list}-card`).hidden = !plan.detail?.[list].length;
  }
}

function clearDetail() {
  for (const id of ["map-note", "workload-note", "patients-note", "timeline-key"]) fill(id);
  for (const { id } of document.querySelectorAll(".detail")) {
    fill(id, html("p", { class: "empty" }, "The page holds only this plan’s totals."));
  }
}

fill("plan", data.plans.map((plan) =>
  html("option", { value: plan.solution_id }, planTitle(plan), !plan.detail && " (totals only)")));
byId("plan").addEventListener("change", (event) => choose({ plan: planNumbered(Number(event.target.value)) }));
if (data.plans.length < 2) {
  for (const id of ["plan", "marks", "savings-card", "front-card"]) byId(id).hidden = true;
  byId("front-card").after(byId("parts-card"));
}
addSwitch("marks", "plan", Object.entries(data.marks).map(([mark, id]) => [capitalised(mark), planNumbered(id)]));
addSwitch("days", "day", data.days.map((day) => [day, day]));
addSwitch("measures", "measure", Object.entries(MEASURES).map(([key, { label }]) => [label, key]));
fill("zoom",
  html("button", { "aria-label": "Zoom in", onclick: () => zoomBy(2) }, "+"),
  html("button", { "aria-label": "Zoom out", onclick: () => zoomBy(0.5) }, "−"),
  html("button", { onclick: () => zoomBy(0) }, "Fit"),
);
byId("unfocus").addEventListener("click", () => choose({ focus: null }));
byId("find-caregiver").addEventListener("input", () => state.plan.detail && drawTimeline());
byId("find-member").addEventListener("input", () => state.plan.detail && drawTeam());
byId("find-patient").addEventListener("input", () => state.plan.detail && drawPatients());
addEventListener("pointermove", followWithTip);
const topBar = document.querySelector("nav"); // it may wrap, and headings stick under it
new ResizeObserver(() => document.documentElement.style.setProperty("--bar", `${topBar.offsetHeight}px`)).observe(topBar);

drawRun();
choose(state);

let drawnWidth = byId("figures").clientWidth;
addEventListener("resize", () => {
  if (drawnWidth !== byId("figures").clientWidth) choose(state);
  drawnWidth = byId("figures").clientWidth;
});
