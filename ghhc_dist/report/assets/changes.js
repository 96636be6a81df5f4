// A plan against the one that it started from: what is better and worse, the steps, and each
// person's changes.

function figureRows(figures) {
  return html("table", {}, html("tbody", {}, figures.map(({ label, before, after, digits }) => {
    const format = (value) => number(value, digits);
    return tableRow("td", [
      capitalised(label),
      brief(soft(format(before), " → "), html("strong", {}, format(after))),
      html("span", { class: "change brief" }, signed(after - before, format)),
    ]);
  })));
}

function balanceSheet({ figures, worse, already }) {
  const side = (verdict, tone, remarks) => {
    const own = figures.filter((one) => one.verdict === verdict);
    return html("div", { class: `side ${tone}-side` },
      html("h3", { class: tone }, `What gets ${verdict}`),
      own.length + remarks.length ? figureRows(own) : note("Nothing."),
      remarks.length > 0 && html("ul", {}, remarks.map((text) => html("li", {}, text))),
    );
  };
  const others = figures.filter((one) => !one.verdict).map(({ label, before, after, digits }) =>
    `${label} ${[...new Set([before, after].map((value) => number(value, digits)))].join(" → ")}`);
  return [
    html("div", { class: "sides" }, side("better", "good", []), side("worse", "bad", worse)),
    others.length > 0 && note(`Otherwise: ${others.join("; ")}.`),
    already.length > 0 && note(already.map(inWords).join(" ")),
  ];
}

function drawComparison() {
  const { comparison } = state.plan;
  byId("comparison-card").hidden = !comparison;
  if (!comparison) return;
  fill("comparison-title", `Against ${baselineName()}`);
  fill("comparison-note", comparison.note, " ", state.plan.detail && link("See whose week changes", () => choose({ view: "changes" })));
  fill("comparison", balanceSheet(comparison));
}

const isTaken = ({ step }) => state.plan.detail.taken?.includes(step) ?? true;

// The running saving adds up the steps that are taken, so far.
function stepCards() {
  let running = 0;
  return data.steps.map((one) => {
    running += isTaken(one) ? one.saving : 0;
    const [shown] = one.cares.flatMap((index) => visitsTo(cares[index].patient).filter(({ care, difference }) => care.index === index && difference));
    return html("li", { class: classes({ step: true, declined: !isTaken(one) }) },
      html("div", { class: "heading" },
        html("h3", {}, one.step ? `Step ${one.step}` : "Always taken"),
        html("strong", { class: one.saving < 0 ? "bad" : "good" }, `${one.saving < 0 ? "Costs" : "Saves"} ${costWithUnit(Math.abs(one.saving), 2)}`)),
      html("p", {}, one.message.replace(/ Saves [\d,.]+( km)?\.$/, "")),
      note([
        one.changes > 0 && `${counted(one.changes, "care")} to change`,
        one.needs.length && `needs step${one.needs.length > 1 ? "s" : ""} ${one.needs.join(", ")}`,
        isTaken(one) && `${costWithUnit(running, 2)} saved so far`,
      ].filter(Boolean).join(" · ")),
      actions(added("step", one), shown && link("Show", () => showInDay(shown), { "aria-label": `Show step ${one.step}` })),
    );
  });
}

const hasSteps = () => data.steps.length > 0 && (state.plan.detail?.taken || state.plan.solution_id === data.marks.recommended);
const stepsTotal = () => {
  const taken = data.steps.filter(isTaken);
  return `${taken.length - 1} of ${counted(data.steps.length - 1, "step")} taken: ` +
    `${counted(sum(taken.map((one) => one.changes)), "care")} changed, and ${costWithUnit(sum(taken.map((one) => one.saving)), 2)} saved.`;
};

function drawSteps() {
  byId("steps-card").hidden = !hasSteps();
  if (!hasSteps()) return;
  fill("steps-note", stepsTotal(), !state.plan.detail.taken && " To take only some, open the run with ghhc edit.");
  fill("steps", stepCards());
}

const CHANGE_TONES = { unserved: "bad", added: "good", cancelled: "soft" };

// Whom to ring after a replanning, most urgent first, and what it took for granted.
function callList({ messages, caveats }) {
  const call = ({ name, person_id: id, role, phone, ask_first: askFirst, message }) =>
    html("li", { class: "call" },
      html("strong", {}, name || id), " ", soft(role, phone && ` · ${phone}`), " ", askFirst && tag("ask first", "warn"),
      html("p", {}, message));
  return [
    html("ol", { class: "steps" }, messages.map(call)),
    caveats.length > 0 && html("details", {},
      html("summary", {}, `${counted(caveats.length, "thing")} to know`),
      html("ul", {}, caveats.map(({ message }) => html("li", {}, inWords(message))))),
  ];
}

function drawCalls() {
  const { changes, messages, caveats } = state.plan.detail;
  byId("calls-card").hidden = !messages.length && !caveats.length;
  fill("calls", callList(state.plan.detail));
  byId("changes-card").hidden = !changes.length || data.hasStart;
  pagedTable("changes", ["Day", "Change", "What to say", "Patient to tell", "Caregivers to tell"], changes, (change) => [
    change.day,
    tag(change.change.replaceAll("_", " "), CHANGE_TONES[change.change] ?? "warn"),
    change.message,
    named(patientLabel(change.patient_id)),
    [...new Set([change.old_caregiver_id, change.new_caregiver_id])].filter(Boolean).map(caregiverLabel).join(", "),
  ]);
}

function differenceItem(difference, caregiver) {
  const { day, care, old, now } = difference;
  const isLoss = !now || (caregiver && now.caregiver !== caregiver);
  const kind = isLoss ? "lost" : differenceKind(difference);
  const text = [old ? `was ${whoAndWhen(day, old)}` : "new on this day", now ? `now ${whoAndWhen(day, now)}` : "no longer on this day"];
  const onclick = () => (now ? openVisit({ day, care, caregiver: now.caregiver }) : openPatient(care.patient));
  return html("li", {}, entry(day, { class: "stop", "--hue": (now || old).caregiver.hue, onclick },
    html("strong", {}, care.patient.label), " ", soft(care.id), " ",
    (caregiver || isLoss) && html("span", { class: `was ${kind}` }, kind),
    html("div", {}, capitalised(text.join(", "))),
  ));
}

const byDayAndTime = (a, b) => WEEK.indexOf(a.day) - WEEK.indexOf(b.day) || (a.now || a.old).start - (b.now || b.old).start;

// One line for each person, which opens to their visits.
function personChanges(name, own, counts, [figures, worse], caregiver) {
  const list = html("ul", { class: "entries roving" });
  const open = () => leaveOneTabStop(fill(list, own.toSorted(byDayAndTime).map((one) => differenceItem(one, caregiver))));
  const said = figures.map(([label, before, after, digits]) => `${label} ${number(before, digits)} → ${number(after, digits)}`);
  return html("details", { ontoggle: open },
    html("summary", {},
      html("strong", {}, name), " ", differenceCounts(counts),
      said.length > 0 && html("div", { class: "remark soft" }, capitalised(said.join(" · "))),
      worse.length > 0 && html("div", { class: "remark bad" }, capitalised(worse.join(" · "))),
    ),
    list,
  );
}

function drawPeopleChanges(id, people, differencesOf, records, draw) {
  const effects = new Map((records ?? []).map(([index, ...effect]) => [people[index], effect]));
  const effectOn = (person) => effects.get(person) ?? [[], []];
  const changed = people.filter((person) => differencesOf(person).length || effectOn(person)[1].length);
  changed.sort((a, b) => effectOn(b)[1].length - effectOn(a)[1].length || differencesOf(b).length - differencesOf(a).length);
  fill(`${id}-note`, `${number(changed.length)} of ${number(people.length)}, with the worst off first. Open one to see their visits.`);
  paged(id, changed, (shown) => shown.map((person) => draw(person, differencesOf(person), effectOn(person))));
}

function drawCaregiverChanges() {
  drawPeopleChanges("caregiver-changes", caregivers, differencesOfCaregiver, state.plan.comparison?.caregivers, (person, own, effect) => {
    const moved = own.filter((one) => !isRetimed(one));
    const gained = moved.filter(({ now }) => now.caregiver === person).length;
    return personChanges(withDot(person), own, { gained, lost: moved.length - gained, retimed: own.length - moved.length }, effect, person);
  });
}

function drawPatientChanges() {
  drawPeopleChanges("patient-changes", patients, differencesOfPatient, state.plan.comparison?.patients, (patient, own, effect) => {
    const count = (test) => own.filter(test).length;
    const counts = {
      reassigned: count((one) => one.old && one.now && !isRetimed(one)),
      gained: count(({ old }) => !old), lost: count(({ now }) => !now), retimed: count(isRetimed),
    };
    return personChanges(named(patient.label), own, counts, effect, null);
  });
}
