// The panel beside the page, or below it on a phone. Each kind gives a title and a body.

const isChosen = (visit) => Boolean(state.panel?.care) && visitKey(state.panel) === visitKey(visit);
const patientLink = (patient) => link(patient.label, () => openPatient(patient));

function visitPanel(place) {
  const visit = visitAt(place);
  if (!visit) return null;
  const { day, care, caregiver, start, end, late, pin, flags, difference } = visit;
  const { patient } = care;
  const windows = windowsText(day, care);
  return [patient.label, [
    html("p", { class: "lead" }, `${dayTitle(day)}, ${period(day, start, end)}, by `, link(caregiver.label, () => openDay(day, caregiver))),
    difference && html("div", { class: `was ${differenceKind(difference)}` }, wasText(difference)),
    flagNotes([...flags, ...flagsOfDay(day, caregiver)]),
    facts({
      Care: care.id,
      Address: patient.address,
      Phone: patient.phone,
      "Together with": namesOf(companions(visit)),
      "To start": windows,
      Late: late && counted(late, "minute"),
      Fixed: pin && pinText(day, pin),
      Optional: care.optional && !pin && "yes",
      Prefers: namesOf(patient.preferred),
      Priority: care.priority,
    }),
    actions(
      link("The patient’s week", () => openPatient(patient)),
      state.view !== "day" && link("Show in the day", () => showInDay(visit)),
    ),
    added("visit", visit),
  ]];
}

function gapPanel({ day, care }) {
  const gap = gaps().find((one) => one.day === day && one.care === care);
  if (!gap) return null;
  return [care.patient.label, [
    html("p", { class: "lead" }, `${dayTitle(day)}: `, tag(gap.optional ? "left out" : "not served", gap.optional ? "soft" : "bad")),
    note(inWords(gap.why)),
    facts({ Care: care.id, Lasts: counted(care.minutes, "minute"), "To start": windowsText(day, care), Address: care.patient.address }),
    actions(link("The patient’s week", () => openPatient(care.patient))),
    added("gap", gap),
  ]];
}

const dayPanel = ({ caregiver }) => [withDot(caregiver), [
  html("div", { class: "switch small" }, daysShown().map((day) =>
    html("button", { "aria-pressed": day === state.day, "data-key": `panel ${day}`, onclick: () => choose({ day }) }, day))),
  actions(
    state.view !== "day" && link("Show in the day", () => showInDay({ day: state.day, caregiver })),
    link("Print this day", () => printSheets([[state.day, caregiver]])),
    link("Print the week", () => printSheets(WEEK.map((day) => [day, caregiver]).filter((duty) => routesOf(...duty).length))),
    added("caregiver", caregiver),
  ),
  caregiver.phone && note(`Phone ${caregiver.phone}`),
  dayList(state.day, caregiver),
]];

const gapEntry = (gap) =>
  entry(gap.optional ? "left out" : "not served", { class: "stop breach", onclick: () => openGap(gap) },
    html("strong", {}, gap.care.patient.label), " ", soft(gap.care.id));

function patientPanel({ patient }) {
  const visits = visitsTo(patient);
  const dropped = differencesOfPatient(patient).filter(({ now }) => !now);
  const dayOf = (day) => {
    const today = (one) => one.day === day;
    const entries = [
      ...visits.filter(today).map((visit) => [visit.start, visitEntry(visit, visit.caregiver.label)]),
      ...dropped.filter(today).map((lost) => [lost.old.start, lostEntry(lost, lost.old.caregiver.label)]),
      ...gaps().filter((gap) => today(gap) && gap.care.patient === patient).map((gap) => [gap.care.windows[0][0], gapEntry(gap)]),
    ];
    return entries.length > 0 && [html("h3", {}, dayTitle(day)), inOrder(entries)];
  };
  return [patient.label, [
    facts({
      Id: patient.id !== patient.label && patient.id,
      Address: patient.address,
      Phone: patient.phone,
      Sees: namesOf([...new Set(visits.map((visit) => visit.caregiver))]),
      Prefers: namesOf(patient.preferred),
    }),
    WEEK.map(dayOf),
  ]];
}

const PANELS = { visit: visitPanel, gap: gapPanel, day: dayPanel, patient: patientPanel };
const opening = { of: null, from: null };

function drawPanel() {
  const shown = state.panel && state.plan.detail && PANELS[state.panel.kind](state.panel);
  const [panel, isNew] = [byId("panel"), state.panel !== opening.of];
  const hadFocus = panel.contains(document.activeElement);
  if (!shown) state.panel = null;
  if (!hadFocus && document.activeElement !== document.body) opening.from = document.activeElement;
  opening.of = state.panel;
  panel.hidden = !shown;
  document.body.classList.toggle("with-panel", Boolean(shown));
  fill("panel-title", shown && shown[0]);
  fill("panel-body", shown && shown[1]);
  if (shown && isNew) {
    panel.scrollTop = 0;
    panel.focus({ preventScroll: true });
  }
  return !shown && hadFocus;
}

function returnFocus() {
  const { from } = opening;
  (from?.isConnected ? from : from?.dataset?.key && withKey(from.dataset.key))?.focus?.({ preventScroll: true });
}
