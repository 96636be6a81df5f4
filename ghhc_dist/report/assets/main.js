// The controls, and the one function that changes what is shown.

// For each view, its drawings and what each depends on beside the plan. Those in `detail` need
// the plan's routes to be in the page.
const VIEWS = {
  summary: {
    label: "Summary",
    totals: [[drawWarnings], [drawFigures], [drawComparison], [drawFront, "width"], [drawParts], [drawSavings]],
    detail: [[drawSteps], [drawBreaches], [drawCautions], [drawUnserved], [drawRisks]],
  },
  changes: { label: "Changes", detail: [[drawCalls], [drawCaregiverChanges], [drawPatientChanges]] },
  day: { label: "Day", detail: [[drawTimeline, "day", "focus", "form", "panel"], [drawMapWhenSeen, "day", "focus", "width"]] },
  team: { label: "Team", detail: [[drawTeam], [drawWorkloads]] },
  patients: { label: "Patients", detail: [[drawPatients, "focus", "panel"]] },
  research: { label: "For researchers", totals: [[drawConvergence, "measure", "width"], [drawOperators], [drawAbout]] },
};

const hasView = (view) => view !== "changes" || 
  Boolean(state.plan.against || (state.plan.comparison && data.hasStart) || state.plan.detail?.changes.length);
const daysShown = () => WEEK.filter((day) => data.days.includes(day) || state.plan.detail?.routes[day]?.length);
const drawnFor = new Map();

function choose(changes) {
  if ("focus" in changes && changes.focus !== state.focus) Object.assign(lens, { zoom: 1, east: 0, north: 0 });
  const isAnotherView = "view" in changes && changes.view !== state.view;
  if ("plan" in changes) drawnFor.clear();
  Object.assign(state, changes);
  if (!hasView(state.view)) state.view = "summary";
  if (!daysShown().includes(state.day)) state.day = data.days[0];
  if (state.panel?.day && state.panel.day !== state.day) state.panel = null;
  keepingFocus(() => {
    const hasClosed = drawPanel();
    drawControls();
    drawViews();
    if (hasClosed) returnFocus();
  });
  if (isAnotherView) scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
  if (changes.panel) revealChosen();
  storeState();
  added("chosen", changes);
}

function drawViews() {
  const shown = paper.isInUse ? printedViews() : [state.view];
  for (const [name, { totals = [], detail = [] }] of Object.entries(VIEWS)) {
    const view = byId(`${name}-view`);
    view.hidden = !shown.includes(name);
    view.classList.toggle("totals-only", !state.plan.detail);
    if (view.hidden) continue;
    const now = { ...state, width: view.clientWidth };
    for (const [draw, ...keys] of state.plan.detail ? [...totals, ...detail] : totals) {
      const before = drawnFor.get(draw);
      drawnFor.set(draw, now);
      if (!before || keys.some((key) => before[key] !== now[key])) draw();
    }
  }
}

// The panel must not cover what it is about.
function revealChosen() {
  const chosen = byId(`${state.view}-view`).querySelector("button.chosen") ??
    (state.panel?.kind === "day" && state.view === "day" && byId("timeline").querySelector(".focused .who"));
  if (!chosen) return;
  if (isPhone()) chosen.closest(".scrolls")?.scrollIntoView({ block: "start" });
  chosen.scrollIntoView({ block: "nearest", inline: "nearest" });
}

const drawSwitch = (id, key, options, more = {}) =>
  fill(id, options.map(([label, value]) => html("button", {
    "aria-pressed": state[key] === value, "data-key": `${id} ${label}`, onclick: () => choose({ [key]: value, ...more }),
  }, label)));

function drawControls() {
  const { plan, day, focus } = state;
  drawSwitch("views", "view", Object.entries(VIEWS).filter(([name]) => hasView(name)).map(([name, { label }]) => [label, name]), { panel: null });
  drawSwitch("days", "day", daysShown().map((name) => [name, name]));
  drawSwitch("forms", "form", [["Timeline", "timeline"], ["List", "list"]]);
  fill("plan", data.plans.map((one) => html("option", { value: one.solution_id }, planTitle(one))));
  byId("plan").value = plan.solution_id;
  byId("plans").hidden = data.plans.length < 2;
  byId("days").hidden = state.view !== "day";
  byId("tip").hidden = true;
  byId("unfocus").hidden = !focus;
  if (focus) fill("unfocus", withDot(focus), " ✕");
  fill("printed-plan", data.plans.length > 1 && planTitle(plan));
  for (const name of document.querySelectorAll(".day-name")) name.textContent = dayTitle(day);
  drawNotices();
}

const stepPlan = (by) => choose({ plan: data.plans[between(0, data.plans.indexOf(state.plan) + by, data.plans.length - 1)] });

function startPage() {
  const on = (id, type, act) => byId(id).addEventListener(type, act);
  const redrawing = (draw) => () => state.plan.detail && draw();
  on("plan", "change", (event) => choose({ plan: planNumbered(event.target.value) }));
  on("earlier-plan", "click", () => stepPlan(-1));
  on("later-plan", "click", () => stepPlan(1));
  on("unfocus", "click", () => choose({ focus: null, ...(state.panel?.kind === "day" && { panel: null }) }));
  on("close-panel", "click", () => choose({ panel: null }));
  on("print", "click", () => choose({ panel: { kind: "print" } }));
  for (const id of ["find-caregiver", "mark-differences"]) on(id, "input", redrawing(drawTimeline));
  for (const id of ["find-patient", "only-theirs", "only-changed"]) on(id, "input", redrawing(drawPatients));
  on("find-member", "input", redrawing(drawTeam));
  for (const [id, zoom] of [["map-zoom", zoomMap], ["timeline-zoom", zoomTimeline]]) {
    fill(id,
      html("button", { "aria-label": "Zoom out", onclick: () => zoom(1 / 1.6) }, "−"),
      html("button", { "aria-label": "Zoom in", onclick: () => zoom(1.6) }, "+"),
      zoom === zoomMap && html("button", { onclick: () => zoom(0) }, "Fit"),
    );
  }
  addEventListener("pointermove", followWithTip);
  addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && choose({ panel: null }));
  addEventListener("hashchange", () => choose(recallState()));
  const topBar = document.querySelector("nav"); // it may wrap, and other things stick under it
  new ResizeObserver(() => document.documentElement.style.setProperty("--bar", `${topBar.offsetHeight}px`)).observe(topBar);
  let drawnWidth = innerWidth;
  addEventListener("resize", () => {
    if (drawnWidth !== innerWidth && !paper.isInUse) choose({ plan: state.plan });
    drawnWidth = innerWidth;
  });
  drawCounts();
  choose(recallState());
  added("started");
}
