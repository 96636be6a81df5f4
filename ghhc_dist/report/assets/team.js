// The week on one page: the team by days, and each patient by days.

const decimalHours = (minutes) => number(minutes / 60, 1);
const soft = (...parts) => html("span", { class: "soft" }, parts);
const line = (...parts) => html("div", { class: "brief" }, parts);
const restBefore = (day, caregiver) => state.plan.detail.rests[caregiver.index][day];

const flagsOfDay = (day, caregiver, routes) =>
  [...new Set([...flagsOn(day, caregiver), ...routes.flatMap((route) => route.visits).flatMap((visit) => visit.flags)])];

function dayTip(day, caregiver, routes) {
  const shifts = (caregiver.shifts[day] ?? []).filter(([, end]) => end !== null);
  const rest = restBefore(day, caregiver);
  return [
    `${caregiver.label}, ${DAY_NAMES[day]}`,
    shifts.length && `May work ${shifts.map((span) => span.map((time) => moment(day, time)).join(" to ")).join(", and ")}`,
    routes.length && `${counted(sum(routes.map((route) => route.visits.length)), "visit")}, ` +
      `${hours(totalOf(routes, "paid"))} paid, of which ${hours(totalOf(routes, "waiting"))} waiting`,
    rest !== undefined && `${hours(rest)} of rest before it`,
    ...flagsOfDay(day, caregiver, routes).map(flagLine),
  ];
}

const paidAndWaiting = (routes) =>
  html("div", {}, soft(
    brief(`${decimalHours(totalOf(routes, "paid"))} paid ·`), " ", brief(`${decimalHours(totalOf(routes, "waiting"))} wait`)));

function teamCell(day, caregiver, routes) {
  if (!routes.length) return html("span", { class: "faint" }, day in caregiver.shifts ? "free" : "off");
  const [flags, rest] = [flagsOfDay(day, caregiver, routes), restBefore(day, caregiver)];
  const onclick = () => {
    choose({ day, focus: caregiver });
    byId("timeline").querySelector(".focused")?.scrollIntoView({ block: "center" });
  };
  const short = flags.some(({ kind }) => kind.includes("rest"));
  return html("button", {
      class: classes({ workday: true, ...toneOf(flags) }),
      "--hue": caregiver.hue,
      onclick,
      tip: () => dayTip(day, caregiver, routes),
    },
    routes.map((route, index) =>
      line(`${moment(day, route.depart)}–${moment(day, route.back)}`, !index && flags.length > 0 && " ⚠")),
    paidAndWaiting(routes),
    rest < DAY && line(html("span", { class: short ? "bad" : "soft" }, `rest ${hours(rest)}`)),
  );
}

function drawTeam() {
  const routesOf = data.days.map(routesByCaregiver);
  const { workloads, rests } = state.plan.detail;
  const weekOf = new Map(workloads.map(([index, , , , paid, waiting]) => [caregivers[index], { paid, waiting }]));
  const cells = (person) => {
    const days = routesOf.map((routes) => routes.get(person) ?? []);
    const { paid, waiting } = weekOf.get(person);
    const unworked = paid - totalOf(days.flat(), "paid");
    const ownRests = Object.values(rests[person.index]);
    return [
      withDot(person),
      ...days.map((routes, index) => teamCell(data.days[index], person, routes)),
      [line(decimalHours(paid)), unworked >= 6 && line(soft(`${decimalHours(unworked)} unworked`))],
      decimalHours(waiting),
      ownRests.length > 0 && brief(hours(extent(ownRests)[0])),
    ];
  };
  const foot = [
    "Team",
    ...data.days.map((day, index) => [line(`${number(routesOf[index].size)} out`), paidAndWaiting(routesOn(day))]),
    decimalHours(state.plan.paid_minutes),
    decimalHours(state.plan.waiting_minutes),
    "",
  ];
  const headings = ["Caregiver", ...data.days, "Paid h", "Waiting h", "Least rest"];
  pagedTable("team", headings, matching("find-member", caregivers), cells, foot);
}

function visitsByPatient() {
  const visits = data.days.flatMap(routesOn).flatMap((route) => route.visits);
  return grouped(visits.sort((a, b) => a.start - b.start), (visit) => visit.care.patient);
}

function visitChip(visit) {
  const { day, start, caregiver, care, pin, flags } = visit;
  return html("button", {
      class: classes({ chip: true, ...toneOf(flags) }),
      "--hue": caregiver.hue,
      tip: () => visitTip(visit),
      onclick: focusOn(caregiver),
    },
    flags.length > 0 && "⚠ ",
    html("span", { class: pin ? "pinned" : "soft" }, moment(day, start)),
    care.patient.preferred.includes(caregiver) ? " ★ " : " ",
    caregiver.label,
  );
}

function drawPatients() {
  const visitsOf = (state.plan.visits ??= visitsByPatient());
  const visitorsOf = (patient) => new Set(visitsOf.get(patient)?.map((visit) => visit.caregiver));
  const missed = grouped(unservedCares(), ({ care }) => care.patient);
  const gap = ({ care, why, optional }) =>
    line(tag(optional ? "left out" : "not served", optional ? "soft" : "bad", () => [care.id, capitalised(why)]));
  fill("patients-note",
    state.focus ? `The patients of ${state.focus.label}. ` : "Fewer faces mean better continuity of care. ",
    patients.some((patient) => patient.preferred.length) && "★ is a caregiver whom the patient prefers. ",
    pins.size > 0 && "Pinned visits are underlined.",
  );
  const shown = matching("find-patient", patients).filter((patient) => !state.focus || visitorsOf(patient).has(state.focus));
  pagedTable("patients", ["Patient", ...data.days, "Faces"], shown, (patient) => [
    named(patient.label),
    ...data.days.map((day) => [
      visitsOf.get(patient)?.filter((visit) => visit.day === day).map(visitChip),
      missed.get(patient)?.filter(({ days }) => days.includes(day)).map(gap),
    ]),
    brief(visitorsOf(patient).size, data.settings.continuity && soft(` of ${patient.faceLimit}`)),
  ]);
}
