// Talks to ghhc, and keeps the page's copy of the edited plan in step with it.

const edited = planNumbered("edited");
const editing = { ...data.editing, last: null, trouble: null, isReachable: true, isBusy: false };
const IDLE_BEFORE_REVIEW = 350; // ms
const [POLL_IDLE, POLL_SEARCHING] = [2000, 400];

Object.assign(edited, startingPlan && data.hasStart
  ? { against: startingPlan } : { against: planNumbered(data.marks.recommended), againstName: "the plan as it was opened" });

const isEditable = () => state.plan === edited && !editing.search;

class Refusal extends Error {}

async function request(name, body = {}) {
  let response;
  try {
    response = await fetch(`${data.week}/${name}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ revision: editing.revision, ...body }),
    });
  } catch {
    response = null;
  }
  setReachable(Boolean(response) && response.status !== 403);
  if (!editing.isReachable) throw new Refusal("ghhc edit is not running, so nothing was changed.");
  if (response.ok) return response;
  throw Object.assign(new Refusal((await response.json()).error), { isStale: response.status === 409 });
}

const call = async (name, body) => (await request(name, body)).json();

// For what the page asks by itself. The next poll catches up with whatever made it fail.
const quietly = (promise) => promise.catch((error) => {
  if (!(error instanceof Refusal)) throw error;
});

function setReachable(isReachable) {
  if (editing.isReachable === isReachable) return;
  editing.isReachable = isReachable;
  drawNotices();
  drawToolbar();
}

// What the user asks for goes in turn, and whatever goes wrong is said in the toolbar.
let queue = Promise.resolve();
function inTurn(work) {
  queue = queue.then(async () => {
    Object.assign(editing, { trouble: null, isBusy: true });
    document.body.classList.add("busy");
    try {
      await work();
    } catch (error) {
      if (error.isStale) await quietly(catchUp());
      editing.trouble = error.isStale ? `${error.message} This tab has caught up. Nothing was done here, so please look and try again.` : capitalised(error.message);
      if (!(error instanceof Refusal)) reportError(error);
    }
    editing.isBusy = false;
    document.body.classList.remove("busy");
    keepingFocus(drawToolbar);
  });
  return queue;
}

function applyPatch({ duties, routes, cares: touched, differences: fresh, detail }) {
  const merged = { ...edited.detail.routes };
  for (const [day, people] of grouped(duties, ([on]) => on)) {
    const replaced = new Set(people.map(([, who]) => who));
    const kept = (merged[day] ?? []).filter(([who]) => !replaced.has(who));
    merged[day] = [...kept, ...(routes[day] ?? [])].sort(([a], [b]) => a - b);
  }
  const anew = new Set(touched);
  const others = edited.detail.differences.filter(([, care]) => !anew.has(care));
  edited.detail = { ...edited.detail, ...detail, routes: merged, differences: [...others, ...fresh] };
}

function receive({ plan, patch, change, broken, ...standing }, changes = {}) {
  Object.assign(editing, standing);
  if (plan) {
    Object.assign(edited, plan);
    firstAtWork.clear();
  }
  if (patch) applyPatch(patch);
  Object.assign(edited, editing.totals);
  dropProposal();
  choose({ plan: edited, ...changes });
}

async function catchUp() {
  editing.last = { label: "Changed in another tab" };
  receive(await call("state"));
}

// `then` says what to show afterwards.
const edit = (action, body = {}, then = {}) => inTurn(async () => {
  const undone = editing.done.at(-1);
  if (action === "step" || action === "accept") fill("outcome", "Working…");
  const answer = await call("edit", { action, ...body });
  const label = action === "undo" ? `Undone: ${undone}` : answer.done.at(-1);
  editing.last = { label, change: answer.change, broken: answer.broken };
  receive(answer, then);
});

// An edit is answered with its routes, price and breaches. The rest follows in a pause.
const reviewed = { revision: editing.revision, compared: false, timer: null };

function reviewSoon() {
  const compared = state.view === "summary" || state.view === "changes";
  const { revision } = editing;
  clearTimeout(reviewed.timer);
  if (state.plan !== edited || (reviewed.revision === revision && (reviewed.compared || !compared))) return;
  reviewed.timer = setTimeout(async () => {
    const review = await quietly(call("review", { compared }));
    if (!review || revision !== editing.revision) return;
    Object.assign(reviewed, { revision, compared });
    Object.assign(edited, { comparison: null }, review, { detail: { ...edited.detail, ...review.detail } });
    if (state.plan === edited) whenHandsOff(() => redrawKeepingPanel());
  }, compared ? 0 : IDLE_BEFORE_REVIEW);
}

// A form in the panel keeps what was typed into it.
function redrawKeepingPanel() {
  drawnFor.clear();
  keepingFocus(drawViews);
  if (!byId("panel").querySelector("form")) keepingFocus(drawPanel);
}

async function loadPlan(plan) {
  plan.isAskedFor = true;
  Object.assign(plan, await quietly(call("plan", { plan: plan.solution_id })));
  if (state.plan === plan) choose({ plan });
}

async function poll() {
  const before = editing.revision;
  const news = !document.hidden && !editing.isBusy && (await quietly(call("poll")));
  if (news && !editing.isBusy && before === editing.revision) {
    if (news.revision !== before) whenHandsOff(() => inTurn(catchUp));
    else await followSearch(news);
  }
  setTimeout(poll, editing.search?.isRunning ? POLL_SEARCHING : POLL_IDLE);
}

const hasRoutes = (plan) => plan !== startingPlan || data.hasStart;
additions.loading = () => (hasRoutes(state.plan) ? "Loading this plan…" : undefined);
additions.chosen = () => {
  if (!state.plan.detail && !state.plan.isAskedFor && hasRoutes(state.plan)) loadPlan(state.plan);
  reviewSoon();
  keepingFocus(drawToolbar);
  markPlaces();
};
additions.notices = () => [
  !editing.isReachable && html("p", { class: "notice breach", role: "alert" },
    "ghhc edit is not running. Every edit so far is kept: start it again, and open the address that it prints."),
  typeof state.plan.solution_id === "number" && html("p", { class: "notice" },
    "This is one of the run’s own plans, which stay as they are. ",
    link("Back to your plan", () => choose({ plan: edited })),
    !editing.search && hasRoutes(state.plan) &&
      [" or ", link("start again from this one", () => edit("start_from", { plan: state.plan.solution_id }))], "."),
];
additions.started = () => {
  if (data.weeks.length > 1) {
    const open = (event) => location.assign(`?week=${event.target.value}${location.hash}`);
    byId("header-tools").prepend(html("select", { id: "week", "aria-label": "Week", onchange: open },
      data.weeks.map((week) => html("option", { value: week, selected: flag(week === data.week) }, `Week of ${week}`))));
  }
  poll();
};
