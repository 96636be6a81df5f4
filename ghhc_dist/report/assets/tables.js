// Workloads, unserved cares, breaches, cautions and risks.

// By id, since a change may name someone who is no longer in the input.
const labelAmong = (records) => {
  const labels = new Map(records.map((record) => [record.id, record.label]));
  return (id) => labels.get(id) ?? id;
};
const caregiverLabel = labelAmong(caregivers);
const patientLabel = labelAmong(patients);

function drawWorkloads() {
  const floor = data.settings.fairShare * state.plan.mean_utilisation;
  const rows = [...state.plan.detail.workloads].sort((a, b) => b[2] - a[2]);
  const idle = rows.filter(([, minutes]) => !minutes).length;
  fill("workload-note",
    "Care and driving against hours available. ",
    idle > 0 && html("span", { class: "warn" }, `${counted(idle, "caregiver")} with no work. `),
    floor > 0 && `The mark is the fair share, ${percent(floor)}. `,
    caregivers.some((person) => person.weeklyLimit !== null) && "◆ is a weekly limit.",
  );
  pagedTable("workloads", ["Caregiver", "Share of their time", "", "Hours"], rows, ([index, minutes, used, cause]) => {
    const person = caregivers[index];
    return [
      [withDot(person), cause && html("div", { class: "soft" }, capitalised(cause.split("; set ")[0]))],
      track(used, person.hue, floor),
      cause ? tag(minutes ? percent(used) : "idle", "warn") : percent(used),
      brief(number(minutes / 60, 1), html("span", { class: "soft" },
        ` of ${Number((person.contract / 60).toFixed(1))}`, person.weeklyLimit !== null && " ◆")),
    ];
  });
}

const OUTLOOKS = {
  impossible: ["the input must change", "bad"],
  unproven: ["no room found", "warn"],
  missed: ["its time has passed", "soft"],
  optional: ["optional", "soft"],
  not_in_plan: ["left out of your plan", "warn"],
};

function drawCause({ title, remedy, outlook, cares: rows }, open) {
  const ranked = rows.some(({ care }) => care.priority !== null);
  const size = `${counted(sum(rows.map(({ days }) => days.length)), "visit")} of ${counted(rows.length, "care")}`;
  const dayLink = (care) => (day) => [link(day, () => openGap({ day, care })), " "];
  rows.sort((a, b) => b.care.priority - a.care.priority);
  return html("details", { open: flag(open) },
    html("summary", {},
      html("strong", {}, size), `: ${title}. `, tag(...OUTLOOKS[outlook]),
      html("div", { class: "remedy" }, inWords(remedy)),
    ),
    pagedTable(html("div", { class: "scrolls short roving" }), ["Patient", "Care", "Days", ranked && "Priority", "Why"], rows,
      ({ care, days, why }) => [named(care.patient.label), named(care.id), days.map(dayLink(care)), care.priority, inWords(why)]),
  );
}

function drawUnserved() {
  const few = causes().length === 1 || gaps().length <= 5 || paper.isInUse;
  byId("unserved-card").hidden = !causes().length;
  fill("unserved", causes().map((cause) => drawCause(cause, few)));
}

// The visit or the day at which a breach or a caution can be seen.
function placeOf({ day, care, caregiver, visits }) {
  const fits = (visit) => visit.care === care && (!day || visit.day === day) && (!caregiver || visit.caregiver === caregiver);
  const visit = visits.find(visitAt) ?? (care && visitsTo(care.patient).find(fits));
  return visit ?? (caregiver && { day: day ?? state.day, caregiver });
}

function flagList(holder, flags) {
  const item = (found) => {
    const place = placeOf(found);
    const where = [found.day, found.care && found.caregiver?.label, found.care?.patient.label].filter(Boolean).join(" · ");
    return html("li", {}, html(place ? "button" : "div", { class: `finding ${found.tone}`, onclick: place ? () => showInDay(place) : null },
      where && html("strong", {}, `${where}: `), flagText(found), found.rows && soft(` (in your file: ${found.rows})`)));
  };
  return paged(holder, flags, (shown) => html("ul", { class: "entries" }, shown.map(item)));
}

function drawFlags(id, flags) {
  byId(`${id}-card`).hidden = !flags.length;
  flagList(id, flags);
}

const drawBreaches = () => drawFlags("breaches", breaches());
const drawCautions = () => drawFlags("cautions", cautions());

function drawRisks() {
  const { simulation, detail } = state.plan;
  byId("risks-card").hidden = !detail.risks.length;
  fill("risks-note", simulation && [
    `From ${counted(simulation.samples, "simulated week")} with random driving and care times. `,
    `Late means over ${simulation.grace_minutes} minutes after the planned start. `,
    `Of all visits, ${percent(simulation.in_window_share, 1)} start within their window.`,
  ]);
  const headings = ["Day", "Planned", "Patient", "Care", "Caregiver", "Late", "", "Past its window", "Mean delay"];
  pagedTable("risks", headings, detail.risks, (risk) => [
    risk.day,
    moment(risk.day, risk.start),
    named(patientLabel(risk.patient_id)),
    named(risk.care_id),
    named(caregiverLabel(risk.caregiver_id)),
    track(risk.late_probability),
    percent(risk.late_probability),
    percent(risk.outside_window_probability),
    `${number(risk.mean_delay_minutes, 1)} min`,
  ]);
}
