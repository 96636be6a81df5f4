// The week on one page: the team by days, and each patient by days.

const paidAndWaiting = (routes) =>
  html("div", {}, soft(
    brief(`${decimalHours(totalOf(routes, "paid"))} paid ·`), " ", brief(`${decimalHours(totalOf(routes, "waiting"))} wait`)));

const differenceCounts = (counts) =>
  Object.entries(counts).map(([kind, count]) => count > 0 && [html("span", { class: `was ${kind} brief` }, `${count} ${kind}`), " "]);

function teamCell(day, caregiver) {
  const [routes, rest] = [routesOf(day, caregiver), restBefore(day, caregiver)];
  const [visits, lost] = [visitsIn(routes), lostBy(day, caregiver).length];
  const idle = html("div", { class: "faint" }, shiftsOf(day, caregiver).length ? "free" : "off");
  if (!routes.length && !lost) return idle;
  const flags = [...new Set([...flagsAbout(day, null, caregiver), ...visits.flatMap((visit) => visit.flags)])];
  const count = (kind) => visits.filter((visit) => differenceKind(visit.difference) === kind).length;
  const short = flags.some(({ kind }) => kind.includes("rest"));
  return html("button", {
      class: classes({ workday: true, ...toneOf(flags) }),
      "--hue": caregiver.hue,
      "data-key": `team ${day} ${caregiver.index}`,
      onclick: () => openDay(day, caregiver),
      tip: () => [...dayLines(day, caregiver), ...flags.map((found) => `⚠ ${flagText(found)}`)],
    },
    routes.map((route, index) => html("div", {}, period(day, route.depart, route.back), !index && flags.length > 0 && " ⚠")),
    routes.length ? paidAndWaiting(routes) : idle,
    rest < DAY && line(html("span", { class: short ? "bad" : "soft" }, `rest ${hours(rest)}`)),
    html("div", {}, differenceCounts({ gained: count("gained"), lost, retimed: count("retimed") })),
  );
}

function drawTeam() {
  const { workloads, rests } = state.plan.detail;
  const days = daysShown();
  const weekOf = new Map(workloads.map(([index, , , , paid, waiting]) => [caregivers[index], { paid, waiting }]));
  const cells = (person) => {
    const { paid, waiting } = weekOf.get(person);
    const unworked = paid - totalOf(days.flatMap((day) => routesOf(day, person)), "paid");
    const ownRests = Object.values(rests[person.index]);
    return [
      withDot(person),
      ...days.map((day) => teamCell(day, person)),
      [line(decimalHours(paid)), unworked >= 6 && html("div", {}, soft(`${decimalHours(unworked)} unworked`))],
      decimalHours(waiting),
      ownRests.length > 0 && brief(hours(extent(ownRests)[0])),
    ];
  };
  const total = [
    "Team",
    ...days.map((day) => [line(`${number(routesByCaregiver(day).size)} out`), paidAndWaiting(routesOn(day))]),
    decimalHours(state.plan.paid_minutes),
    decimalHours(state.plan.waiting_minutes),
    "",
  ];
  pagedTable("team", ["Caregiver", ...days, "Paid h", "Waiting h", "Least rest"], matching("find-member", caregivers), cells, total);
}

function visitChip(visit) {
  const { day, start, caregiver, care, pin, flags, difference } = visit;
  return html("button", {
      class: classes({ chip: true, chosen: isChosen(visit), ...toneOf(flags) }),
      "--hue": caregiver.hue,
      "data-key": visitKey(visit),
      tip: () => visitLines(visit),
      onclick: () => openVisit(visit),
    },
    flags.length > 0 && "⚠ ",
    html("span", { class: pin ? "underlined" : "soft" }, moment(day, start)),
    care.patient.preferred.includes(caregiver) ? " ★ " : " ",
    caregiver.label,
    difference && html("div", { class: `was ${differenceKind(difference)}` }, wasText(difference)),
  );
}

const droppedChip = ({ day, old }) =>
  html("div", { class: "chip dropped" }, html("s", {}, `${moment(day, old.start)} ${old.caregiver.label}`), " ", html("span", { class: "was lost" }, "lost"));
const gapChip = (gap) =>
  button(gap.optional ? "left out" : "not served", () => openGap(gap),
    { class: classes({ chip: true, missing: true, breach: !gap.optional }), tip: () => [gap.care.id, capitalised(gap.why)] });

function drawPatients() {
  const visitorsOf = (patient) => new Set(visitsTo(patient).map((visit) => visit.caregiver));
  const missed = grouped(gaps(), ({ care }) => care.patient);
  const [days, theirs, changed] = [daysShown(), byId("only-theirs"), byId("only-changed")];
  theirs.parentNode.hidden = !state.focus;
  theirs.checked &&= Boolean(state.focus);
  changed.parentNode.hidden = !differences().length;
  changed.checked &&= differences().length > 0;
  fill("whose-patients", state.focus && `Only ${state.focus.label}’s`);
  fill("patients-note",
    "Fewer faces mean better continuity of care. ",
    patients.some((patient) => patient.preferred.length) && "★ is a caregiver whom the patient prefers. ",
    (state.plan.detail.pins ?? data.pins).length > 0 && "Pinned visits are underlined.",
  );
  const shown = matching("find-patient", patients).filter((patient) =>
    (!theirs.checked || visitorsOf(patient).has(state.focus)) && (!changed.checked || differencesOfPatient(patient).length));
  pagedTable("patients", ["Patient", ...days, "Faces"], shown, (patient) => [
    link(patient.label, () => openPatient(patient), { "data-key": `patient ${patient.index}` }),
    ...days.map((day) => [
      visitsTo(patient).filter((visit) => visit.day === day).map(visitChip),
      differencesOfPatient(patient).filter((one) => one.day === day && !one.now).map(droppedChip),
      missed.get(patient)?.filter((gap) => gap.day === day).map(gapChip),
    ]),
    brief(visitorsOf(patient).size, data.settings.continuity && soft(` of ${patient.faceLimit}`)),
  ]);
}
