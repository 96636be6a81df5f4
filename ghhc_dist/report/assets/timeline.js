// One lane for each caregiver on the chosen day. Names and hours stay in view as it scrolls.

const LEAST_SCALE = 0.9; // pixels a minute; with fewer, visits have no room for a label
const LEAST_SCALE_BY_TOUCH = 1.3;
const PAGE_OF_LANES = 30;
const timeAxis = { day: null, zoom: 1, first: 0, last: 0, scale: 1 };

const showsDifferences = () => byId("mark-differences").checked;
const xOf = (minutes) => (between(timeAxis.first, minutes, timeAxis.last) - timeAxis.first) * timeAxis.scale;
const spanning = (from, to) => ({ "--x": `${xOf(from).toFixed(1)}px`, "--width": `${(xOf(to) - xOf(from)).toFixed(1)}px` });
const bar = (kind, from, to, properties = {}, ...text) =>
  to > from && html("i", { class: kind, ...spanning(from, to), ...properties }, text);

// Always a part of the name as it is written, so that the search finds what a block says.
function shortName({ label }, room) {
  const words = label.trim().split(/\s+/);
  const digits = label.match(/[1-9]\d*$/)?.[0];
  const starts = [...words.at(-1)].map((_, cut, letters) => letters.slice(0, letters.length - cut).join(""));
  const choices = digits ? [label, words.at(-1), digits] : [label, ...starts];
  return choices.find((text) => textWidth(text) <= room) ?? choices.at(-1);
}

const labelFor = (patient, from, to) => shortName(patient, xOf(to) - xOf(from) - 3);

function drawVisit(visit, row) {
  const { care, start, end, pin, late, together, flags } = visit;
  const marks = {
    visit: true, double: together.length > 1, optional: care.optional && !pin, pinned: pin, late,
    [differenceKind(visit.difference)]: visit.difference && showsDifferences(), chosen: isChosen(visit), ...toneOf(flags),
  };
  return html("button", {
      class: classes(marks),
      ...spanning(start, end),
      "--row": row || null,
      "data-key": visitKey(visit),
      "aria-label": `${care.patient.label}, ${care.id}, ${period(visit.day, start, end)}${flags.length ? ", flagged" : ""}`,
      tip: () => visitLines(visit),
      onclick: () => openVisit(visit),
      ...added("block", visit),
    },
    html("span", {}, labelFor(care.patient, start, end)),
  );
}

function drawLost(lost, row) {
  const { day, care, old, now } = lost;
  const lines = [`${care.patient.label}: ${care.id}`, `Was ${whoAndWhen(day, old)}`, nowText(lost)];
  return html("button", {
      class: "ghost",
      ...spanning(old.start, old.start + care.minutes),
      "--row": row,
      "aria-label": lines.join(". "),
      tip: () => lines,
      onclick: () => (now ? openVisit({ day, care, caregiver: now.caregiver }) : openPatient(care.patient)),
    },
    labelFor(care.patient, old.start, old.start + care.minutes),
  );
}

// The buffer is drawn straight after its visit, which puts off the drive by as much.
function drawLegs(route) {
  let [free, buffer] = [route.depart, 0];
  const legs = [];
  for (const { arrival, start, end } of route.visits) {
    const there = Math.min(start, arrival + buffer);
    legs.push(bar("driving", free, there), bar("buffer", free, Math.min(start, free + buffer)), bar("waiting", there, start));
    [free, buffer] = [end, data.settings.buffer];
  }
  const { pause, day } = route;
  return [
    legs,
    bar("driving", free, route.back + buffer),
    bar("buffer", free, free + buffer),
    pause && bar("break", ...pause, { tip: () => ["Break", period(day, ...pause)] }, xOf(pause[1]) - xOf(pause[0]) > 32 && "break"),
  ];
}

// The end of a night shift, whose visits are on the lane of the day before.
const drawNightBefore = (route) =>
  bar("night-before", route.depart - DAY, route.back - DAY,
    { tip: () => [`${DAY_NAMES[route.day]}’s night shift`, ...routeLines(route).slice(1)] }, `from ${route.day}`);

// Visits overlap only in a plan that breaks rules. Each then gets a row in which it can be seen.
function rowsFor(spans) {
  const ends = [];
  return spans.map(([start, end]) => {
    const free = ends.findIndex((taken) => taken <= start + 1);
    const row = free < 0 ? ends.length : free;
    ends[row] = end;
    return row;
  });
}

const lane = (properties, name, ...drawn) =>
  html("div", properties, html("div", { class: "lane-head" }, name), html("div", { class: "hours" }, drawn));

function drawLane(caregiver, nights) {
  const { day } = state;
  const [routes, shifts, flags] = [routesOf(day, caregiver), shiftsOf(day, caregiver), flagsOfDay(day, caregiver)];
  const visits = visitsIn(routes);
  const rows = rowsFor(visits.map(({ start, end }) => [start, end]));
  const depth = Math.max(0, ...rows) + 1;
  const lost = showsDifferences() ? lostBy(day, caregiver).toSorted((a, b) => a.old.start - b.old.start) : [];
  const summary = routes.length ? `${hours(totalOf(routes, "workload"))} · ${number(totalOf(routes, "km"))} km`
    : shifts.length ? "no visits" : "not on duty";
  const name = html("button", {
      class: classes({ who: true, ...toneOf(flags) }),
      "data-key": `lane ${caregiver.index}`,
      tip: () => [...dayLines(day, caregiver), ...flags.map((found) => `⚠ ${flagText(found)}`)],
      onclick: () => openDay(day, caregiver),
    },
    html("span", {}, flags.length > 0 && "⚠ ", caregiver.label), html("small", {}, summary));
  const marks = { lane: true, focused: caregiver === state.focus, "with-lost": lost.length };
  return lane({ class: classes(marks), "--hue": caregiver.hue, "--rows": depth, "data-caregiver": caregiver.index }, name,
    shifts.map(([start, end]) => bar("shift", start, end ?? Infinity)),
    nights.map(drawNightBefore),
    routes.map(drawLegs),
    visits.map((visit, index) => drawVisit(visit, rows[index])),
    lost.map((one) => drawLost(one, depth)),
  );
}

// Each is drawn at the start of its window.
function drawGapLane(missed) {
  const spanOf = ({ care }) => {
    const start = between(timeAxis.first, care.windows[0][0], timeAxis.last - care.minutes);
    return [start, start + care.minutes];
  };
  const shown = missed.slice(0, PAGE).sort((a, b) => spanOf(a)[0] - spanOf(b)[0]);
  const rows = rowsFor(shown.map(spanOf));
  const block = (gap, index) =>
    html("button", {
        class: classes({ gap: true, optional: gap.optional, chosen: isChosen(gap) }),
        ...spanning(...spanOf(gap)),
        "--row": rows[index],
        "data-key": visitKey(gap),
        "aria-label": `Not served: ${gap.care.patient.label}, ${gap.care.id}`,
        tip: () => [`Not served: ${gap.care.patient.label}, ${gap.care.id}`, gap.why],
        onclick: () => openGap(gap),
        ...added("block", gap),
      },
      html("span", {}, labelFor(gap.care.patient, ...spanOf(gap))));
  const count = shown.length < missed.length ? `${shown.length} of ${number(missed.length)}` : counted(missed.length, "visit");
  return lane({ class: "lane gaps", "--rows": Math.max(...rows) + 1 },
    html("div", { class: "who" }, html("span", {}, "Not served"), html("small", {}, count)), shown.map(block));
}

// The scale follows the window and not the card, so that nothing moves when the panel opens.
function fitTimeAxis(routes, nights) {
  const times = [
    ...routes.flatMap((route) => [route.depart, route.back + data.settings.buffer]),
    ...nights.map((route) => Math.max(0, route.back - DAY - 60)),
    ...differences().filter(({ day, old }) => old && day === state.day).flatMap(({ old, care }) => [old.start, old.start + care.minutes]),
    ...(added("times") ?? []),
  ];
  const [early, late] = times.length ? extent(times) : [480, 1020];
  const [first, last] = [60 * Math.floor(early / 60), 60 * (Math.floor(late / 60) + 1)];
  const room = paper.isInUse ? PAPER_WIDTH - 150 : document.querySelector("header .column").clientWidth - 244;
  const least = isPhone() ? LEAST_SCALE_BY_TOUCH : LEAST_SCALE;
  const fitting = room / (last - first);
  Object.assign(timeAxis, { first, last, scale: paper.isInUse ? fitting : Math.max(fitting, least) * timeAxis.zoom });
}

function drawHours() {
  const { first, last, scale } = timeAxis;
  const step = 60 * ([1, 2, 3, 6, 12].find((apart) => apart * 60 * scale >= 42) ?? 24);
  const ticks = [];
  for (let minutes = step * Math.ceil(first / step); minutes < last; minutes += step) {
    const midnight = minutes > 0 && minutes % DAY === 0;
    ticks.push(html("span", { class: midnight ? "midnight" : null, ...spanning(minutes, minutes) },
      midnight ? dayAfter(state.day, minutes / DAY) : wallClock(minutes)));
  }
  return lane({ class: "axis" }, null, ticks);
}

// Those at work come first. Whoever the reader is looking at is never left to a later page.
function peopleOfTheDay(nightsOf) {
  const { day } = state;
  const sought = [state.focus, state.panel?.caregiver, ...(added("people") ?? [])];
  const isAtWork = (person) => routesOf(day, person).length > 0 || lostBy(day, person).length > 0;
  const isListed = (person) =>
    isAtWork(person) || nightsOf.has(person) || shiftsOf(day, person).length || sought.includes(person) || byId("find-caregiver").value;
  const theirPatients = (person) => visitsIn(routesOf(day, person)).map(({ care }) => `${care.patient.id} ${care.patient.label}`).join(" ");
  const people = matching("find-caregiver", caregivers, theirPatients).filter(isListed);
  const rank = added("rank") ?? ((person) => -isAtWork(person));
  people.sort((a, b) => rank(a) - rank(b));
  const withSought = (shown) => [...new Set([...shown, ...people.filter((person) => sought.includes(person))])];
  return { people, withSought };
}

function drawTimeline() {
  const routes = routesOn(state.day);
  const nights = routesOn(dayBefore(state.day)).filter((route) => route.back > DAY);
  const nightsOf = grouped(nights, (route) => route.caregiver);
  const missed = gaps().filter(({ day }) => day === state.day);
  const { people, withSought } = peopleOfTheDay(nightsOf);
  const asList = state.form === "list" && !paper.isInUse;
  fitTimeAxis(routes, nights);
  byId("timeline").classList.toggle("as-list", asList);
  byId("timeline-zoom").hidden = byId("timeline-key").hidden = asList;
  byId("mark-differences").parentNode.hidden = !differences().length;
  paged("timeline", people, (shown) => asList
    ? html("div", { class: "sheets" }, gapSheet(missed), withSought(shown).map((person) => daySheet(state.day, person)))
    : html("div", { class: "lanes", "--hour": `${60 * timeAxis.scale}px`, "--length": `${xOf(Infinity)}px` },
        drawHours(),
        missed.length > 0 && drawGapLane(missed),
        withSought(shown).map((person) => drawLane(person, nightsOf.get(person) ?? [])),
      ), PAGE_OF_LANES);
  if (timeAxis.day !== state.day && routes.length) byId("timeline").scrollLeft = xOf(extent(routes.map(({ depart }) => depart))[0] - 10);
  timeAxis.day = state.day;
  drawTimelineKey(routes);
  added("lanes");
}

function zoomTimeline(factor) {
  const [holder, before] = [byId("timeline"), timeAxis.scale];
  timeAxis.zoom = between(0.25, timeAxis.zoom * factor, 8);
  const left = holder.scrollLeft;
  drawTimeline();
  holder.scrollLeft = (left * timeAxis.scale) / before;
}

function drawTimelineKey(routes) {
  const visits = visitsIn(routes);
  const sample = (kind) => html("span", { class: "sample" }, html("i", { class: kind }));
  const ifAny = (kind, test) => visits.some(test) && sample(`visit ${kind}`);
  const ifDiffers = (kind) => showsDifferences() && ifAny(kind, (visit) => differenceKind(visit.difference) === kind);
  fill("timeline-key", keyEntries({
    Visit: sample("visit"),
    "Two caregivers": ifAny("double", (visit) => visit.together.length > 1),
    Gained: ifDiffers("gained"),
    Retimed: ifDiffers("retimed"),
    Lost: byId("timeline").querySelector(".ghost") && sample("ghost"),
    Optional: ifAny("optional", (visit) => visit.care.optional && !visit.pin),
    Pinned: ifAny("pinned", (visit) => visit.pin),
    "Breaks a rule": ifAny("flagged breach", (visit) => toneOf(visit.flags).breach),
    "Worth a look": ifAny("flagged", (visit) => visit.flags.some(({ tone }) => tone === "warn")),
    Late: ifAny("late", (visit) => visit.late),
    Shift: sample("shift"),
    Driving: sample("driving"),
    Waiting: sample("waiting"),
    Buffer: data.settings.buffer > 0 && sample("buffer"),
    Break: routes.some((route) => route.pause) && sample("break"),
  }));
}
