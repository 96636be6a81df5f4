// The two searches: cover for an absence, and improving the rest. What they find is shown as a
// plan of its own, beside the edited one, until it is accepted or discarded.

const PHASES = {
  start: "Starting", compile: "Getting ready, which takes a minute the first time",
  search: "Searching", balance: "Choosing times", check: "Checking",
};
const proposal = { plan: null, change: null };

const startSearch = (kind, body) => inTurn(async () => {
  Object.assign(editing, await call("search", { kind, ...body }));
  choose({ plan: edited, panel: null });
});

const discard = () => inTurn(async () => {
  Object.assign(editing, await call("discard"));
  dropProposal();
  choose({ plan: edited, panel: null });
});

function dropProposal() {
  if (!proposal.plan || editing.search) return;
  data.plans.splice(data.plans.indexOf(proposal.plan), 1);
  if (state.plan === proposal.plan) state.plan = edited;
  proposal.plan = null;
}

async function followSearch({ search, isSaved }) {
  const hasEnded = editing.search && !search;
  Object.assign(editing, { search, isSaved });
  if (search?.error) {
    await discard();
    editing.trouble = capitalised(inWords(search.error));
  } else if (search && !search.isRunning && !proposal.plan) {
    const found = await quietly(call("proposal"));
    if (found && editing.search) showProposal(found);
  } else if (hasEnded) {
    dropProposal();
    choose({ plan: edited });
  }
  keepingFocus(drawToolbar);
}

function showProposal({ plan, change }) {
  const names = { solution_id: "proposed", title: `Proposed: ${editing.search.title}`, against: edited, againstName: "your plan" };
  Object.assign(proposal, { plan: { ...plan, ...names }, change });
  data.plans.unshift(proposal.plan);
  const days = plan.detail.differences.map(([day]) => WEEK[day]);
  choose({ plan: proposal.plan, day: days.includes(state.day) ? state.day : days[0] ?? state.day, panel: { kind: "proposal" } });
}

function searchLine({ title, phase, fraction, isRunning, isStopping }) {
  if (proposal.plan) return [html("span", { class: "label" }, `${title}, not yet accepted`), " ", changeChips(proposal.change)];
  return [
    html("span", { class: "label" }, `${title}: ${isStopping ? "Stopping" : isRunning ? PHASES[phase] ?? "Searching" : "Checking"}…`),
    html("progress", { "aria-hidden": true, value: phase === "search" ? fraction : null }),
  ];
}

function searchTools({ isStopping }, tool) {
  const stop = () => inTurn(async () => Object.assign(editing, await call("stop")));
  return proposal.plan ? [
    tool("Accept", () => edit("accept", {}, { panel: null }), { class: "action primary" }),
    tool("Discard", discard),
    tool("Details", () => choose({ plan: proposal.plan, panel: { kind: "proposal" } })),
  ] : [tool("Stop, and show the best so far", stop, { disabled: isStopping }), tool("Discard", discard)];
}

PANELS.proposal = () => {
  if (state.plan !== proposal.plan) return null;
  const { detail, comparison } = proposal.plan;
  const changed = differences().toSorted(byDayAndTime);
  return [editing.search.title, [
    html("p", { class: "lead" }, changeChips(proposal.change)),
    !changed.length && html("p", { class: "lead" }, "No visit changes."),
    gaps().some(({ optional }) => !optional) && html("div", { class: "flag bad" }, "Not served: ",
      gaps().filter(({ optional }) => !optional).map(({ day, care }) => `${care.id} on ${day}`).join(", ")),
    flagNotes(breaches()),
    actions(
      button("Accept", () => edit("accept", {}, { panel: null }), { class: "action primary" }),
      button("Discard", discard),
      link("What gets better and worse", () => choose({ view: "summary" })),
    ),
    detail.messages.length ? [html("h3", {}, "Whom to ring"), callList(detail)] : changed.length > 0 && [
      comparison.worse.length > 0 && [html("h3", {}, "Who is worse off"), comparison.worse.map((text) => note(text))],
      html("h3", {}, counted(changed.length, "change")),
      paged(html("div", { class: "roving" }), changed, (shown) => html("ul", { class: "entries" }, shown.map((one) => differenceItem(one, null)))),
    ],
  ]];
};

const numberField = (label, name, value, min, max) => field(label, html("input", { name, type: "number", value, min, max }));
const tickBox = (label, name, checked) => html("label", { class: "tick" }, html("input", { name, type: "checkbox", checked: flag(checked) }), " ", label);
const numberIn = (input) => (input?.value ? Number(input.value) : null);

PANELS.absence = ({ caregiver = state.focus }) => {
  const group = (label, role, people) => html("optgroup", { label }, people.map((person) =>
    html("option", { value: JSON.stringify({ [role]: person.index }), selected: flag(person === caregiver) }, person.label)));
  const days = WEEK.map((day) => [day, DAY_NAMES[day]]);
  const find = (fields) => startSearch("cover", {
    ...JSON.parse(fields.who.value),
    from: `${fields.day.value} ${fields.time.value}`.trim(),
    until: fields.until.value,
    notice: numberIn(fields.notice),
    extraFace: fields.extra.checked,
  });
  return ["Someone is absent", form(find, {},
    field("Who", html("select", { name: "who" }, group("Caregivers", "caregiver", caregivers), group("Patients", "patient", patients))),
    html("div", { class: "fields" },
      field("From", select("day", days, state.day)),
      field("At, if not all day", html("input", { name: "time", type: "time" })),
    ),
    html("div", { class: "fields" },
      field("Last day away", select("until", [...days, ["", "The week’s end"]], "")),
      numberField("Minutes of notice for the others", "notice", 45, 0, DAY),
    ),
    tickBox("A patient may see more faces than their limit", "extra", false),
    actions(submit("Find cover")),
    note("You see the cover before you accept it. Visits before that moment are taken as made, and can then no longer be edited."),
  )];
};

PANELS.improve = () => {
  const search = (fields) => startSearch("improve", { seconds: numberIn(fields.seconds) ?? 20, changes: numberIn(fields.changes), keep: fields.keep.checked });
  return ["Improve the rest", form(search, {},
    note("Mends what is broken, serves what it can, and looks for a few changes that save money. Pinned visits stay. You see the result before you accept it."),
    html("div", { class: "fields" },
      !edited.detail.past.length && numberField("Most cares to change", "changes", 10, 0, 100000),
      numberField("Seconds to search", "seconds", 20, 1, 3600),
    ),
    tickBox("Keep the visits that I moved, unless they break a rule", "keep", true),
    actions(submit("Search")),
  )];
};
