// A caregiver's day as a list: in the panel, in place of the timeline, and on paper.

const entry = (time, properties, ...what) =>
  html(properties.onclick ? "button" : "div", { ...properties, class: `entry ${properties.class ?? ""}` },
    html("span", { class: "when" }, time), html("span", { class: "what" }, what));

function visitEntry(visit, heading = visit.care.patient.label) {
  const { day, care, start, end, late, pin, flags, difference } = visit;
  const remarks = [
    care.id,
    care.patient.address,
    companions(visit).length && `with ${namesOf(companions(visit))}`,
    late && `${counted(late, "minute")} late`,
    pin && "pinned",
  ];
  const marks = classes({ stop: true, ...toneOf(flags), chosen: isChosen(visit) });
  return entry(period(day, start, end), { class: marks, "--hue": visit.caregiver.hue, "data-key": visitKey(visit), onclick: () => openVisit(visit) },
    html("strong", {}, heading),
    html("div", { class: "soft" }, remarks.filter(Boolean).join(" · ")),
    difference && html("div", { class: `was ${differenceKind(difference)}` }, wasText(difference)),
    flagNotes(flags),
  );
}

const lostEntry = (lost, heading = lost.care.patient.label) =>
  entry(moment(lost.day, lost.old.start), { class: "lost" },
    html("s", {}, heading), " ", soft(lost.care.id), html("div", { class: "was lost" }, nowText(lost)));

const LONG_WAIT = 15;

function routeEntries(route) {
  const { day, depart, back, pause, visits } = route;
  const aside = (time, text) => [time, entry(moment(day, time), { class: "aside" }, text)];
  const waits = visits.map(({ arrival, start }) =>
    [arrival, start - arrival - (pause && pause[0] >= arrival - 1 && pause[0] < start ? pause[1] - pause[0] : 0)]);
  return [
    aside(depart, `Leaves ${depotLabel(route.from)}`),
    ...waits.filter(([, wait]) => wait >= LONG_WAIT).map(([arrival, wait]) => aside(arrival, `Waits ${hours(wait)}`)),
    ...(pause ? [[pause[0], entry(period(day, ...pause), { class: "aside pause" }, "Break")]] : []),
    ...visits.map((visit) => [visit.start, visitEntry(visit)]),
    aside(back, `Back at ${depotLabel(route.to)}`),
  ];
}

const inOrder = (timed) =>
  html("ol", { class: "entries" }, timed.sort(([a], [b]) => a - b).map(([, node]) => html("li", {}, node)));

function dayList(day, caregiver) {
  const lost = showsDifferences() ? lostBy(day, caregiver) : [];
  const routes = routesOf(day, caregiver);
  return [
    note(dayLines(day, caregiver).slice(1).map((text) => `${text}. `)),
    flagNotes(flagsOfDay(day, caregiver)),
    !routes.length && note(shiftsOf(day, caregiver).length ? "On duty, with no visits." : "Not on duty."),
    inOrder([...routes.flatMap(routeEntries), ...lost.map((one) => [one.old.start, lostEntry(one)])]),
  ];
}

const daySheet = (day, caregiver) =>
  html("article", { class: "sheet" },
    html("h3", {}, withDot(caregiver), " ", soft(dayTitle(day), caregiver.phone && ` · ${caregiver.phone}`)),
    dayList(day, caregiver),
  );

const gapSheet = (missed) => missed.length > 0 &&
  html("article", { class: "sheet" },
    html("h3", { class: "bad" }, "Not served"),
    inOrder(missed.slice(0, PAGE).map((gap) => [gap.care.windows[0][0], gapEntry(gap)])),
  );
