// Choosing where a visit goes: the list of its best places, their marks on the timeline, swaps and pins.

const PLACES_AT_FIRST = 6;
const choice = { scope: "day", care: null, swapping: null, places: { key: null, list: null } };

const asked = ({ day, care, caregiver }) => ({ day, care: care.index, caregiver: caregiver?.index, scope: scopeFor({ day, care, caregiver }) });
const scopeFor = ({ care, caregiver }) => (caregiver && care === choice.care ? choice.scope : "day");
const isPast = ({ day, care }) =>
  ofPlan("past", ({ past = [] }) => new Set(past.map(([on, index]) => `${on} ${index}`))).has(`${day} ${care.index}`);
const isMovable = (visit) => isEditable() && !isPast(visit) && !(visit.caregiver && visit.pin);

// The visit, or the care not served, whose places are on show.
function subjectAtHand() {
  const { panel } = state;
  const subject = drag.subject ?? (panel?.kind === "visit" ? visitAt(panel) : panel?.kind === "gap" && panel);
  return subject && state.plan.detail && isMovable(subject) && !choice.swapping ? subject : null;
}

// Null while they are on their way.
function placesFor(subject) {
  const key = JSON.stringify([editing.revision, asked(subject)]);
  if (choice.places.key === key) return choice.places.list;
  const places = (choice.places = { key, list: null });
  const isOwn = ({ day, caregiver, first, last }) =>
    day === subject.day && caregiver === subject.caregiver?.index && Math.abs(between(first, subject.start, last ?? Infinity) - subject.start) < 1;
  quietly(call("places", asked(subject))).then((answer) => {
    places.list = (answer?.places ?? []).map((place) =>
      ({ ...place, caregiver: caregivers[place.caregiver], start: Number(place.start), isOwn: isOwn(place) }));
    if (places !== choice.places) return;
    if (byId("places") && !drag.subject) keepingFocus(() => fill("places", placeList(subject)));
    if (state.view !== "day") return;
    const isListed = ({ caregiver }) => laneOf(caregiver);
    if (places.list.every(isListed) || drag.subject) markPlaces();
    else keepingFocus(drawTimeline);
  });
  return null;
}

const targetOf = ({ day, caregiver, start }) => ({ day, caregiver: caregiver.index, start });
function moveTo(subject, to, opens = true) {
  const panel = opens ? { kind: "visit", day: to.day, care: subject.care, caregiver: to.caregiver } : null;
  return edit("move", { ...asked(subject), to: targetOf(to) }, { day: to.day, panel });
}

const swapAsked = (one, other) => ({ ...asked(one), other: asked(other) });
function swapWith(one, other, opens = true) {
  choice.swapping = null;
  return edit("swap", swapAsked(one, other), { day: one.day, panel: opens ? { kind: "visit", day: one.day, care: one.care, caregiver: other.caregiver } : null });
}

function placeRemarks({ caregiver, beside, shifted, isCalledIn, isAlone }) {
  return [
    beside.length && `with ${namesOf(beside.map((index) => caregivers[index]))}`,
    isCalledIn ? `calls ${caregiver.label} in on a free day` : isAlone && "a shift of one call",
    shifted && `shifts ${counted(shifted, "other visit")} a little`,
  ].filter(Boolean).join(" · ");
}

function option(title, change, remarks, onclick) {
  return html("li", {}, html("button", { class: "option", onclick },
    html("strong", {}, title), changeChips(change), remarks && html("span", { class: "soft" }, capitalised(remarks))));
}

function placeList(subject, count = PLACES_AT_FIRST) {
  const isNews = ({ isOwn, start, change }) => !isOwn || (change.cost <= -0.005 && Math.abs(start - subject.start) >= 1);
  const places = placesFor(subject)?.filter(isNews);
  if (!places) return note("Looking for places…");
  if (!places.length) return note(`It fits nowhere ${subject.caregiver ? "else " : ""}as the plan stands. Try a swap, or another place below to see what is in the way.`);
  const title = (place) => `${place.day === subject.day ? "" : `${place.day}, `}${whoAndWhen(place.day, place)}`;
  const list = html("ol", { class: "entries roving" }, places.slice(0, count).map((place) =>
    option(title(place), place.change, placeRemarks(place), () => moveTo(subject, place))));
  leaveOneTabStop(list);
  const showAll = () => stopsIn(fill("places", placeList(subject, Infinity)))[count].focus();
  return [list, places.length > count && link(`All ${places.length} places`, showAll)];
}

const laneOf = (caregiver) => byId("timeline").querySelector(`.lane[data-caregiver="${caregiver.index}"] .hours`);

// The times at which it may start, and each place where it fits, with its price.
function markPlaces() {
  for (const mark of byId("timeline").querySelectorAll(".place, .window")) mark.remove();
  const subject = state.view === "day" && subjectAtHand();
  byId("timeline").classList.toggle("swapping", Boolean(choice.swapping));
  if (!subject || subject.day !== state.day) return;
  const { minutes, windows } = subject.care;
  byId("timeline").querySelector(".axis .hours")?.prepend(
    ...windows.map(([first, last]) => bar("window", first, (last ?? Infinity) + minutes)).filter(Boolean));
  const places = (placesFor(subject) ?? []).filter(({ day }) => day === state.day);
  const best = places.find(({ isOwn }) => !isOwn);
  for (const place of places) {
    const { caregiver, first, last, start, change, isOwn } = place;
    laneOf(caregiver)?.append(html("span", {
        class: classes({ place: true, best: place === best, own: isOwn }),
        ...spanning(first, (last ?? Infinity) + minutes),
        "--at": `${xOf(start + minutes / 2) - xOf(first)}px`,
        tip: () => [whoAndWhen(place.day, place), `Fits, at ${priceText(change)}`, capitalised(placeRemarks(place))],
        onclick: () => moveTo(subject, place),
      },
      !isOwn && html("b", {}, priceText(change))));
  }
}

additions.lanes = markPlaces;
additions.people = () => {
  const subject = subjectAtHand();
  return (subject && placesFor(subject))?.map((place) => place.caregiver);
};
// All of the day's shifts are drawn, and lanes keep their order whatever is edited.
additions.times = () =>
  caregivers.flatMap((person) => shiftsOf(state.day, person)).filter(([, end]) => end !== null).flatMap(([start, end]) => [start, end - 1]);
const firstAtWork = new Map();
additions.rank = () => {
  if (state.plan !== edited) return null;
  if (!firstAtWork.has(state.day)) firstAtWork.set(state.day, new Set(routesByCaregiver(state.day).keys()));
  return (person) => -firstAtWork.get(state.day).has(person);
};

function scopeChoice(visit) {
  const { care, caregiver, day } = visit;
  const own = visitsTo(care.patient).filter((other) => other.care === care && !isPast(other));
  const daysOf = (visits) => WEEK.filter((on) => visits.some((other) => other.day === on));
  const [all, theirs] = [daysOf(own), daysOf(own.filter((other) => other.caregiver === caregiver))];
  const scopes = [
    ["day", `${day} only`],
    theirs.length > 1 && theirs.length < all.length && ["theirs", `${caregiver.label}’s ${theirs.length} days`, theirs],
    all.length > 1 && ["all", `All ${all.length} days`, all],
  ].filter(Boolean);
  if (choice.care !== care || !scopes.some(([scope]) => scope === choice.scope)) Object.assign(choice, { care, scope: "day" });
  const pick = (scope) => () => {
    choice.scope = scope;
    choose({});
  };
  return scopes.length > 1 && html("div", { class: "switch small scopes", role: "group", "aria-label": "Days to change" },
    scopes.map(([scope, label, days]) =>
      html("button", { "aria-pressed": choice.scope === scope, "data-key": `scope ${scope}`, title: days?.join(", "), onclick: pick(scope) }, label)));
}

const field = (label, control) => html("label", { class: "field" }, html("span", {}, label), control);
const select = (name, options, chosen) =>
  html("select", { name }, options.map(([value, label]) => html("option", { value, selected: flag(value === chosen) }, label)));
const personSelect = (chosen) => select("caregiver", caregivers.map(({ index, label }) => [index, label]), chosen?.index);
const submit = (label, properties = {}) => html("button", { class: "action primary", ...properties }, label);
function form(act, properties, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    act(event.target.elements);
  };
  return html("form", { onsubmit, ...properties }, fields);
}

// Any caregiver and time, with what that would cost and break.
function anywhereForm(subject) {
  const { day, care } = subject;
  const start = subject.start ?? care.windows[0][0];
  const verdict = html("div", { role: "status" });
  const target = ({ caregiver, time, on }) => {
    const [hour, minute] = time.value.split(":").map(Number);
    const sameTime = time.value === wallClock(start);
    const minutes = 60 * hour + minute;
    const distance = (at) => Math.min(...care.windows.map(([first, last]) => Math.abs(at - between(first, at, last ?? DAY))));
    const typed = distance(minutes + DAY) < distance(minutes) && care.windows.some(([, last]) => last > DAY) ? minutes + DAY : minutes;
    return { day: on?.value ?? day, caregiver: caregivers[caregiver.value], start: sameTime ? start : typed };
  };
  let latest = 0;
  const preview = async ({ currentTarget }) => {
    const turn = ++latest;
    if (!currentTarget.checkValidity()) return;
    const said = await call("try", { action: "move", ...asked(subject), to: targetOf(target(currentTarget.elements)) }).then(
      ({ change, broken }) => [changeChips(change), broken.length ? brokenNotes(broken) : html("div", { class: "good" }, "It breaks no rule.")],
      (error) => html("div", { class: "flag bad" }, error.message));
    if (turn === latest) fill(verdict, said);
  };
  return form((fields) => moveTo(subject, target(fields)), { oninput: preview },
    html("div", { class: "fields" },
      field("Caregiver", personSelect(subject.caregiver)),
      scopeFor(subject) === "day" && field("Day", select("on", WEEK.map((name) => [name, name]), day)),
      field("Start", html("input", { name: "time", type: "time", required: "", value: wallClock(start) })),
    ),
    verdict,
    actions(submit(subject.caregiver ? "Move there" : "Place there")),
  );
}

const placeChoices = (subject, title) => [
  html("h3", {}, title),
  html("div", { id: "places" }, placeList(subject)),
  html("h3", {}, "Somewhere else"),
  anywhereForm(subject),
];

function swapChoices(visit) {
  const list = html("div", {}, note("Looking for swaps…"));
  quietly(call("swaps", asked(visit))).then((answer) => {
    const options = (answer?.swaps ?? []).map(([care, who, change]) => {
      const other = visitAt({ day: visit.day, care: cares[care], caregiver: caregivers[who] });
      return other && option(`${other.care.patient.label}, by ${whoAndWhen(other.day, other)}`, change, "", () => swapWith(visit, other));
    });
    fill(list, options.length ? html("ol", { class: "entries" }, options) : note("No visit at about that time can be swapped without breaking a rule."));
  });
  return [html("h3", {}, "Swap with"), list, note("Or choose any visit on the timeline.")];
}

function toggleSwapping(visit) {
  choice.swapping = choice.swapping ? null : state.panel;
  choose({ view: "day", day: visit.day });
}

additions.visit = (visit) => {
  if (choice.swapping !== state.panel) choice.swapping = null;
  if (!isEditable()) return null;
  if (isPast(visit)) return note("It had begun when the week was replanned, so it stays.");
  const scopes = scopeChoice(visit);
  const act = (label, action) => button(label, () => edit(action, asked(visit)), { "data-key": `act ${action.replace("un", "")}` });
  if (visit.pin) return [scopes, actions(act("Unpin", "unpin")), note("A pinned visit stays where it is, also when the rest is improved. Unpin it to move it.")];
  const lacking = visit.together.filter(({ care }) => care === visit.care).length < visit.care.people;
  return [
    scopes,
    actions(
      act("Pin", "pin"),
      button("Swap", () => toggleSwapping(visit), { "aria-pressed": Boolean(choice.swapping), "data-key": "act swap" }),
      act("Take out", "leave_out"),
      lacking && button("Add a caregiver", () => choose({ panel: { kind: "short", day: visit.day, care: visit.care } })),
    ),
    choice.swapping ? swapChoices(visit) : placeChoices(visit, "Best places"),
  ];
};
additions.gap = (gap) => isEditable() && [
  pinOf(gap.day, gap.care) && actions(soft(pinText(gap.day, pinOf(gap.day, gap.care))), button("Unpin", () => edit("unpin", asked(gap)))),
  placeChoices(gap, "Best places"),
];
PANELS.short = (place) => {
  const [present] = visitsTo(place.care.patient).filter(({ day, care }) => day === place.day && care === place.care);
  return present && isEditable() && [place.care.patient.label, placeChoices({ ...place, start: present.start }, "Who could come too")];
};
additions.caregiver = (caregiver) => isEditable() && link("Mark absent", () => choose({ panel: { kind: "absence", caregiver } }));
