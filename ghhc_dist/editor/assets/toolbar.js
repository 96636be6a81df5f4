// The bar along the lower edge: what the last edit did, and what can be done with the whole plan.

const toolbar = html("div", { id: "toolbar", role: "region", "aria-label": "Editing" },
  html("div", { id: "outcome", role: "status" }), html("div", { id: "tools" }));
document.querySelector("nav").after(toolbar);
new ResizeObserver(() => document.documentElement.style.setProperty("--foot", `${toolbar.offsetHeight}px`)).observe(toolbar);

const twoPlaces = (value) => number(value, 2);
const priceText = (change) => `${signed(priced ? change.money : change.cost, twoPlaces)}${priced ? "" : " km"}`;

// Money, CO₂ and faces always, and whatever else has changed.
function changeChips(change) {
  const chip = (value, format, name) => {
    const text = signed(value, format);
    return [html("span", { class: `brief ${toneOfChange(text)}` }, html("strong", {}, text), ` ${name}`), " "];
  };
  return html("span", { class: "chips" },
    priced ? chip(change.money, twoPlaces, "money") : chip(change.cost, twoPlaces, "km"),
    priced && Math.abs(change.penalties) >= 0.005 && chip(change.penalties, twoPlaces, "penalties"),
    chip(change.co2_kg, twoPlaces, "kg CO₂"),
    chip(change.faces, number, Math.abs(change.faces) === 1 ? "face" : "faces"),
    change.unserved !== 0 && chip(change.unserved, number, "not served"),
  );
}

const brokenNotes = (broken) => flagNotes(broken.map(unpackFlag("bad")));
const openPanel = (kind) =>
  choose({ panel: state.panel?.kind === kind ? null : { kind }, ...(state.plan !== edited && { plan: edited }) });

function outcomeLine() {
  const { trouble, last, search } = editing;
  if (trouble) return html("strong", { class: "bad" }, trouble);
  if (search) return searchLine(search);
  if (!last) return soft(editing.done.length ? `You are where you left off, after: ${editing.done.at(-1)}.`
    : "Drag a visit to move it, or choose one to see where it fits.");
  const [first, ...others] = (last.broken ?? []).map(unpackFlag("bad"));
  return [
    html("span", { class: "label" }, last.label), " ", last.change && changeChips(last.change),
    first && html("span", { class: "bad" }, `⚠ ${flagText(first)}`, others.length > 0 && ` And ${others.length} more.`),
  ];
}

// Only if it differs: else a click could be lost, and a screen reader would say it again.
function renew(id, ...children) {
  const fresh = html("div", {}, children);
  if (!fresh.isEqualNode(byId(id).firstChild)) fill(id, fresh);
}

function drawToolbar() {
  const { done, undone, search, isSaved, isReachable } = editing;
  const tool = (label, act, properties = {}) =>
    button(label, act, { "data-key": `tool ${properties.key ?? label}`, ...properties, key: null, disabled: flag(!isReachable || properties.disabled) });
  const opener = (label, kind, properties = {}) =>
    tool(label, () => openPanel(kind), { key: kind, "aria-expanded": state.panel?.kind === kind, ...properties });
  const [broken, missing] = [edited.detail.breaches.length, editing.totals.unserved];
  renew("outcome", outcomeLine());
  renew("tools", search ? searchTools(search, tool) : [
    tool("Undo", () => edit("undo"), { disabled: !done.length, title: done.at(-1) }),
    tool("Redo", () => edit("redo"), { disabled: !undone.length, title: undone[0] }),
    tool(broken ? `⚠ ${counted(broken, "broken rule")}` : missing ? `${number(missing)} not served` : "✓ No rule broken",
      () => choose({ plan: edited, panel: { kind: "faults" } }), { key: "faults", class: `action ${broken ? "bad" : missing ? "warn" : "good"}` }),
    done.length + undone.length > 0 && opener(`${counted(done.length, "edit")}: ${priceText(editing.inAll)}`, "edits"),
    html("span", { class: "spacer" }),
    edited.detail.taken && opener("Steps", "steps"),
    opener("Absence", "absence"),
    opener("Improve the rest", "improve"),
    opener("Download", "download"),
    opener(isSaved && editing.savedTo ? "Saved" : "Save", "save", { class: `action ${isSaved ? "" : "primary"}` }),
  ]);
}

PANELS.faults = () => ["What is left to mend", [
  html("h3", {}, "Broken rules"),
  breaches().length ? flagList(html("div", { class: "roving" }), breaches()) : note("None."),
  html("h3", {}, "Not served"),
  !gaps().length ? note("Every visit is served.") : paged(html("div", { class: "roving" }), gaps(), (shown) =>
    html("ul", { class: "entries" }, shown.map((gap) => html("li", {},
      entry(gap.day, { class: "stop", onclick: () => choose({ view: "day", day: gap.day, panel: { kind: "gap", day: gap.day, care: gap.care } }) },
        html("strong", {}, gap.care.patient.label), " ", soft(gap.care.id, gap.optional && ", optional")))))),
]];

PANELS.edits = () => ["Your edits", [
  html("p", {}, "In all: ", changeChips(editing.inAll)),
  editing.done.length + editing.undone.length ? html("ol", { class: "history" },
    editing.done.map((label) => html("li", {}, label)),
    editing.undone.map((label) => html("li", { class: "faint" }, html("s", {}, label))),
  ) : note("None yet."),
  note("Each edit is kept as you make it, even if this tab or ghhc is closed."),
]];

// Its title stays in view, with what the plan really saves: steps can save more or less apart.
PANELS.steps = () => {
  const saved = edited.against.money - edited.money;
  return hasSteps() && [`Your plan ${saved < 0 ? "costs" : "saves"} ${costWithUnit(Math.abs(saved), 2)}`, [
    note(stepsTotal(), " Each step’s saving is on top of the steps before it."),
    html("ol", { class: "steps" }, stepCards()),
  ]];
};

additions.step = (one) => isEditable() && one.step > 0 &&
  html("span", { class: "switch small" }, [["Take", true], ["Decline", false]].map(([label, take]) =>
    html("button", {
      "aria-pressed": isTaken(one) === take,
      "aria-label": `${label} step ${one.step}`,
      "data-key": `${label} ${one.step}`,
      onclick: () => isTaken(one) !== take && edit("step", { step: one.step, take }),
    }, label)));

addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !event.target.matches?.("input:not([type=radio], [type=checkbox])") && event.key.toLowerCase();
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  const action = key === "y" || event.shiftKey ? "redo" : "undo";
  if (editing[action === "undo" ? "done" : "undone"].length) edit(action);
});
