// What the reader has chosen to look at. The address keeps it, so a reload or a bookmark does too.

const firstPlan = planNumbered(data.firstPlan);
const state = {
  plan: firstPlan,
  view: data.firstView,
  day: firstPlan.detail.changes.find(({ day }) => data.days.includes(day))?.day ?? data.days[0],
  focus: null, // the caregiver who is singled out
  panel: null, // what the side panel shows: its `kind`, and what that needs
  form: "timeline",
  measure: null,
};

// The editor adds its controls here: for each place, a function from what is shown to elements.
const additions = {};
const added = (place, ...shown) => additions[place]?.(...shown);

function recallState() {
  const stored = new URLSearchParams(location.hash.slice(1));
  const among = (name, known) => known.find((value) => value === stored.get(name)) ?? state[name];
  return {
    plan: planNumbered(stored.get("plan")) ?? state.plan,
    view: among("view", Object.keys(VIEWS)),
    day: among("day", WEEK),
    form: among("form", ["timeline", "list"]),
    focus: caregivers[stored.get("who")] ?? null,
  };
}

// By position and not by id, which keeps people out of the browser's history.
function storeState() {
  const { plan, view, day, form, focus } = state;
  const stored = new URLSearchParams({ view, plan: plan.solution_id, day, form, ...(focus && { who: focus.index }) });
  if (location.hash !== `#${stored}`) history.replaceState(null, "", `#${stored}`);
}

const isDimmed = (caregiver) => state.focus !== null && state.focus !== caregiver;
const openVisit = ({ day, care, caregiver }) => choose({ day, panel: { kind: "visit", day, care, caregiver } });
const openGap = ({ day, care }) => choose({ day, panel: { kind: "gap", day, care } });
const openPatient = (patient) => choose({ panel: { kind: "patient", patient } });
const openDay = (day, caregiver) => choose({ day, focus: caregiver, panel: { kind: "day", caregiver } });

function showInDay({ day, care, caregiver }) {
  byId("find-caregiver").value = "";
  const panel = care ? { kind: "visit", day, care, caregiver } : { kind: "day", caregiver };
  choose({ view: "day", day, panel, ...(!care && { focus: caregiver }) });
}

function matching(inputId, records, moreText = () => "") {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const wanted = plain(byId(inputId).value.trim());
  if (!wanted) return records;
  return records.filter((record) => plain(`${record.id} ${record.label} ${moreText(record)}`).includes(wanted));
}
