// One lane for each caregiver on the chosen day.

const LANE = 28;
const MAX_LANES_ALL_TIED = 14;

const bar = (kind, x1, x2, y) => x2 > x1 && svg("line", { class: kind, x1, x2, y1: y, y2: y });
const block = (x1, x2, y, properties) =>
  svg("rect", { x: x1, width: Math.max(2, x2 - x1), y: y - 9, height: 18, rx: 3, ...properties });
const knot = (x, y) => svg("path", { class: "knot", d: `M${x},${y - 5}l5,5l-5,5l-5,-5z` });
const pinhead = (x, y) => svg("path", { class: "pin", d: `M${x},${y - 4}l-3,-6.5a3.4,3.4 0 1 1 6,0z` });
const toneOf = (flags) => ({ breach: flags.some(({ tone }) => tone === "bad"), flagged: flags.length > 0 });

// From the longest to the shortest. Most calls last half an hour, which leaves room for initials.
function shortNames({ id, label }) {
  const words = label.trim().split(/\s+/);
  const initials = words.map((word) => (/^\d+$/.test(word) ? word : [...word][0])).join("");
  if (words.length > 1 && /^\d+$/.test(words.at(-1))) return [label, initials, words.at(-1)];
  if (words.length > 1) return [label, `${[...words[0]][0]}. ${words.at(-1)}`, initials];
  return [label, id].map((text) => text.replace(/(?<=\p{L})0+(?=\d)/u, ""));
}

function drawVisit(visit, at, y) {
  const [from, to, double] = [at(visit.start), at(visit.end), visit.crew.length > 1];
  const inset = double ? 6 : 3;
  const label = shortNames(visit.care.patient).find((text) => [...text].length <= (to - from - inset) / 6.5);
  return [
    block(from, to, y, { class: classes({ visit: true, double, optional: visit.care.optional && !visit.pin, ...toneOf(visit.flags) }), tip: () => visitTip(visit) }),
    label && svg("text", { class: "visit-name", x: from + inset, y: y + 3.5 }, label),
    visit.late > 0 && svg("rect", { class: "late", x: from, width: Math.max(2, to - from), y: y + 10, height: 3 }),
    double && knot(from, y),
    visit.pin && pinhead((from + to) / 2, y),
  ];
}

// The buffer is drawn straight after its visit, which puts off the drive by as much.
function drawLegs(route, at, y) {
  let [free, buffer] = [route.depart, 0];
  const legs = [];
  for (const { arrival, start, end } of route.visits) {
    const there = Math.min(start, arrival + buffer);
    legs.push(
      bar("driving", at(free), at(there), y),
      bar("buffer", at(free), at(Math.min(start, free + buffer)), y),
      bar("waiting", at(there), at(start), y),
    );
    [free, buffer] = [end, data.settings.buffer];
  }
  return [legs, bar("driving", at(free), at(route.back + buffer), y), bar("buffer", at(free), at(free + buffer), y)];
}

function drawBreak([start, end], at, y) {
  const [from, to] = [at(start), at(end)];
  return [
    block(from, to, y, { class: "break", tip: () => ["Break", `${moment(state.day, start)} to ${moment(state.day, end)}`] }),
    to - from > 32 && svg("text", { class: "break-name", x: (from + to) / 2, y: y + 3.5 }, "break"),
  ];
}

// The end of a night shift, whose visits are on the lane of the day before.
function drawNightBefore(route, at, y) {
  const [from, to] = [at(route.depart - DAY), at(route.back - DAY)];
  const tip = () => [`${DAY_NAMES[route.day]}’s night shift`, ...routeTip(route).slice(1)];
  return [
    block(from, to, y, { class: "night-before", tip }),
    to - from > 58 && svg("text", { class: "visit-name", x: from + 4, y: y + 3.5 }, `from ${route.day}`),
  ];
}

function drawLane(caregiver, routes, nights, { at, left, width }, y) {
  const shifts = caregiver.shifts[state.day] ?? [];
  const flags = flagsOn(state.day, caregiver).filter((flag) => !flag.care);
  const band = ([start, end]) =>
    svg("rect", { class: "shift", x: at(start), width: at(end ?? Infinity) - at(start), y: y - 12, height: 24, rx: 4 });
  const drawn = (route) =>
    svg("g", { tip: () => routeTip(route) },
      drawLegs(route, at, y),
      route.pause && drawBreak(route.pause, at, y),
      route.visits.map((visit) => drawVisit(visit, at, y)),
    );
  const total = (fromRight, text) => svg("text", { class: "end", x: width - fromRight, y: y + 4 }, text);
  return svg("g", {
      class: classes({ lane: true, focused: caregiver === state.focus, dim: isDimmed(caregiver) }),
      "--hue": caregiver.hue,
      onclick: focusOn(caregiver),
      tip: () => dayTip(state.day, caregiver, routes),
    },
    svg("rect", { class: "backdrop", x: 0, y: y - LANE / 2, width, height: LANE }),
    shifts.map(band),
    svg("circle", { cx: 6, cy: y, r: 4.5, fill: caregiver.hue }),
    svg("text", { class: "lane-name", x: 18, y: y + 4 }, clipped(caregiver.label, 20),
      flags.length > 0 && svg("tspan", { class: classes(toneOf(flags)) }, " ⚠")),
    nights.map((route) => drawNightBefore(route, at, y)),
    routes.map(drawn),
    routes.length ? [
      total(116, hours(totalOf(routes, "workload"))),
      total(60, hours(totalOf(routes, "waiting"))),
      total(2, `${number(totalOf(routes, "km"))} km`),
    ] : !nights.length && svg("text", { x: left + 8, y: y + 4 }, shifts.length ? "On duty, with no visits" : "Not on duty"),
  );
}

// Lines between the halves of double visits: all of them in a small team, else the focused one's.
function drawTies(routes, lanes, at) {
  const tied = routes.filter((route) =>
    state.focus ? route.caregiver === state.focus : lanes.size <= MAX_LANES_ALL_TIED);
  const crews = new Set(tied.flatMap((route) => route.visits.map((visit) => visit.crew)));
  return [...crews].map((crew) => {
    const [y1, y2] = extent(crew.map((visit) => lanes.get(visit.caregiver)).filter(Boolean));
    return y2 > y1 && svg("line", { class: "tie", x1: at(crew[0].start), x2: at(crew[0].start), y1, y2 });
  });
}

function timeAxis(routes, nights) {
  const width = Math.max(820, byId("timeline").clientWidth);
  const longest = extent(caregivers.map((person) => person.label.length))[1];
  const [left, right] = [52 + 7 * Math.min(20, longest), width - 176];
  const times = [
    ...routes.flatMap((route) => [route.depart, route.back + data.settings.buffer]),
    ...nights.map((route) => Math.max(0, route.back - DAY - 60)),
  ];
  const [early, late] = times.length ? extent(times) : [480, 1020];
  const [first, last] = [Math.floor(early / 60), Math.floor(late / 60) + 1];
  const at = (minutes) => left + Math.min(1, Math.max(0, (minutes / 60 - first) / (last - first))) * (right - left);
  const rough = ((last - first) * 44) / (right - left);
  const step = [1, 2, 3, 4, 6, 12].find((apart) => apart >= rough) ?? 24 * Math.ceil(rough / 24); // midnight gets a tick
  const ticks = [];
  for (let hour = step * Math.ceil(first / step); hour <= last; hour += step) ticks.push(60 * hour);
  return { at, left, width, ticks };
}

function drawTick(minutes, x, height) {
  const midnight = minutes > 0 && minutes % DAY === 0;
  return [
    svg("line", { class: midnight ? "midnight" : "grid", x1: x, x2: x, y1: 26, y2: height }),
    svg("text", { class: midnight ? "middle callout" : "middle", x, y: 20 },
      midnight ? dayAfter(state.day, minutes / DAY) : wallClock(minutes)),
  ];
}

function drawTimeline() {
  const [routes, routesOf] = [routesOn(state.day), routesByCaregiver(state.day)];
  const nights = routesOn(dayBefore(state.day)).filter((route) => route.back > DAY);
  const nightsOf = grouped(nights, (route) => route.caregiver);
  const time = timeAxis(routes, nights);
  const presence = (person) => 4 * routesOf.has(person) + 2 * nightsOf.has(person) + (state.day in person.shifts);
  const wanted = (person) => presence(person) || person === state.focus || byId("find-caregiver").value;
  const people = matching("find-caregiver", caregivers).filter(wanted);
  people.sort((a, b) => Math.min(4, presence(b)) - Math.min(4, presence(a)));
  if (people.indexOf(state.focus) >= PAGE_OF_PEOPLE) people.unshift(...people.splice(people.indexOf(state.focus), 1));
  paged("timeline", people, (shown) => {
    const lanes = new Map(shown.map((person, index) => [person, 44 + LANE * index]));
    const height = 32 + LANE * shown.length;
    const heading = (fromRight, text) => svg("text", { class: "end", x: time.width - fromRight, y: 20 }, text);
    return canvas(time.width, height, "Timeline",
      time.ticks.map((minutes) => drawTick(minutes, time.at(minutes), height)),
      [heading(116, "Work"), heading(60, "Waiting"), heading(2, "Driven")],
      drawTies(routes, lanes, time.at),
      shown.map((person) =>
        drawLane(person, routesOf.get(person) ?? [], nightsOf.get(person) ?? [], time, lanes.get(person))),
    );
  });
  drawTimelineKey(routes);
}

function drawTimelineKey(routes) {
  const visits = routes.flatMap((route) => route.visits);
  const entries = {
    Care: block(2, 22, 10, { class: "visit" }),
    "Double visit": visits.some((visit) => visit.crew.length > 1) &&
      [block(6, 23, 10, { class: "visit double" }), knot(6, 10)],
    Optional: visits.some((visit) => visit.care.optional && !visit.pin) && block(2, 22, 10, { class: "visit optional" }),
    Pinned: visits.some((visit) => visit.pin) && pinhead(16, 21),
    Flagged: visits.some((visit) => visit.flags.length) &&
      block(2, 22, 10, { class: classes({ visit: true, ...toneOf(visits.flatMap((visit) => visit.flags)) }) }),
    Shift: svg("rect", { class: "shift", x: 2, y: 1, width: 20, height: 18, rx: 4 }),
    Driving: bar("driving", 2, 22, 10),
    Waiting: bar("waiting", 2, 22, 10),
    Buffer: data.settings.buffer > 0 && bar("buffer", 2, 22, 10),
    Break: routes.some((route) => route.pause) && block(2, 22, 10, { class: "break" }),
    Late: visits.some((visit) => visit.late) && svg("rect", { class: "late", x: 2, y: 9, width: 20, height: 3 }),
  };
  fill("timeline-key", keyEntries(entries));
}
