// Workloads, unserved cares, breaches, cautions, changes and risks.

const named = (text) => html("span", { class: "name", title: text }, text);
const brief = (...parts) => html("span", { class: "brief" }, parts);
const tag = (text, tone, tip) => html("span", { class: `tag ${tone}`, tip }, text);
const withDot = (person) => brief(html("i", { class: "dot", "--hue": person.hue }), named(person.label));
const track = (share, colour, floor) =>
  html("div", { class: "track" },
    html("div", { class: "fill", "--share": `${100 * Math.min(1, share)}%`, "--hue": colour }),
    floor > 0 && html("div", { class: "floor", "--share": `${100 * floor}%` }),
  );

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
  pagedTable("workloads", ["Caregiver", "Utilisation", "", "Hours"], rows, ([index, minutes, used, cause]) => {
    const person = caregivers[index];
    return [
      withDot(person),
      track(used, person.hue, floor),
      cause ? tag(minutes ? percent(used) : "idle", "warn", () => [person.label, capitalised(cause)]) : percent(used),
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
  const size = `${counted(sum(rows.map(({ days }) => days.length)), "care-day")} of ${counted(rows.length, "care")}`;
  rows.sort((a, b) => b.care.priority - a.care.priority);
  return html("details", { open: open ? "" : null },
    html("summary", {},
      html("strong", {}, size), `: ${title}. `, tag(...OUTLOOKS[outlook]),
      html("div", { class: "remedy" }, remedy),
    ),
    pagedTable(html("div", { class: "scrolls short" }), ["Patient", "Care", "Days", ranked && "Priority", "Why"], rows,
      ({ care, days, why }) => [named(care.patient.label), named(care.id), days.join(", "), care.priority, why]),
  );
}

function drawUnserved() {
  const few = causes().length === 1 || unservedCares().length <= 5;
  fill("unserved", causes().map((cause) => drawCause(cause, few)));
}

function drawFlags(id, flags) {
  const any = (field) => flags.some((flag) => flag[field]);
  const headings = ["What", "Day", "Caregiver", any("care") && "Care", "", any("rows") && "Rows of the file"];
  pagedTable(id, headings, flags, ({ kind, tone, day, caregiver, care, message, rows }) => [
    tag(kind.replaceAll("_", " "), tone),
    day,
    caregiver && withDot(caregiver),
    care && named(care.id),
    capitalised(message),
    rows,
  ]);
}

const drawBreaches = () => drawFlags("breaches", breaches());
const drawCautions = () => drawFlags("cautions", cautions());

const CHANGE_TONES = { unserved: "bad", added: "good", cancelled: "soft" };

function drawChanges() {
  const headings = ["Day", "Change", "What to say", "Patient to tell", "Caregivers to tell"];
  pagedTable("changes", headings, state.plan.detail.changes, (change) => [
    change.day,
    tag(change.change.replaceAll("_", " "), CHANGE_TONES[change.change] ?? "warn"),
    change.message,
    named(patientLabel(change.patient_id)),
    [...new Set([change.old_caregiver_id, change.new_caregiver_id])].filter(Boolean).map(caregiverLabel).join(", "),
  ]);
}

function drawRisks() {
  const { simulation, detail } = state.plan;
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
