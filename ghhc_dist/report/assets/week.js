// The run's data, with names for its fields.

const data = JSON.parse(byId("data").textContent);

const DAY_NAMES = {
  Mon: "Monday", Tue: "Tuesday", Wed: "Wednesday", Thu: "Thursday",
  Fri: "Friday", Sat: "Saturday", Sun: "Sunday",
};
const HUES = [
  "#2f74b5", "#d9692a", "#2a8f62", "#8a5cb8", "#c9456f", "#168f9e",
  "#94782a", "#5666c9", "#6c9230", "#a2553f", "#b150a8", "#5d7686",
];
const hue = (index) => HUES[index] ?? `oklch(${[55, 63, 48][index % 3]}% 0.13 ${index * 137.5}deg)`;

const WEEK = Object.keys(DAY_NAMES);
const dayAfter = (day, days = 1) => WEEK.at((WEEK.indexOf(day) + days) % 7);
const dayBefore = (day) => WEEK[WEEK.indexOf(day) - 1];
const dayTitle = (day) => [DAY_NAMES[day], data.dates?.[day]].filter(Boolean).join(" ");
// A time past midnight belongs to the day on which its shift began, and is said with its own day.
const moment = (day, minutes) =>
  minutes > DAY || minutes < 0 ? `${dayAfter(day, Math.floor(minutes / DAY))} ${wallClock(minutes)}` : clock(minutes);
const period = (day, start, end) => `${moment(day, start)}–${moment(day, end)}`;

const depots = data.depots.map(([id, owner], index) => ({ id, owner, point: data.map.points[index] }));
const caregivers = data.caregivers.map((person, index) => ({
  ...person, index, label: person.name || person.id, hue: hue(index),
}));
const depotLabel = ({ id, owner }) => (owner === null ? id : `${caregivers[owner].label}’s home`);
const patients = data.patients.map(([id, name, address, phone, faceLimit, preferred], index) => ({
  id, index, address, phone, faceLimit, label: name || id,
  preferred: preferred.map((person) => caregivers[person]),
  point: data.map.points[depots.length + index],
}));
const cares = data.cares.map(([id, patient, windows, priority, optional, minutes, people], index) => ({
  id, index, windows, priority, optional, minutes, people, patient: patients[patient],
}));

const planNumbered = (id) => data.plans.find((plan) => String(plan.solution_id) === String(id));
const frontPlans = data.plans.filter((plan) => plan.solution_id > 0);
const startingPlan = planNumbered(0);
const marksOf = (plan) =>
  frontPlans.length > 1 ? Object.keys(data.marks).filter((mark) => data.marks[mark] === plan.solution_id) : [];

// What is worked out from a plan's detail is kept until that is replaced.
const workedOut = new WeakMap();
function ofPlan(name, work) {
  const { detail } = state.plan;
  if (!workedOut.has(detail)) workedOut.set(detail, new Map());
  const known = workedOut.get(detail);
  if (!known.has(name)) known.set(name, work(detail));
  return known.get(name);
}

const routesOn = (day) => ofPlan(`routes ${day}`, ({ routes }) => unpackRoutes(routes[day] ?? [], day));
const routesByCaregiver = (day) => ofPlan(`people ${day}`, () => grouped(routesOn(day), (route) => route.caregiver));
const routesOf = (day, caregiver) => routesByCaregiver(day).get(caregiver) ?? [];
const visitsIn = (routes) => routes.flatMap((route) => route.visits);
const visitsTo = (patient) => ofPlan("patients", () =>
  grouped(visitsIn(WEEK.flatMap(routesOn)).sort((a, b) => a.start - b.start), (visit) => visit.care.patient)).get(patient) ?? [];
const visitAt = ({ day, care, caregiver }) => visitsIn(routesOf(day, caregiver)).find((visit) => visit.care === care);
const visitKey = ({ day, care, caregiver }) => `${day} ${care.index} ${caregiver?.index}`;
const totalOf = (routes, field) => sum(routes.map((route) => route[field]));

const pinOf = (day, care) => ofPlan("pins", (detail) =>
  new Map((detail.pins ?? data.pins).map(([on, index, start, people]) =>
    [`${on} ${index}`, { start, people: people.map((person) => caregivers[person]) }]))).get(`${day} ${care.index}`);

// Breaches and cautions, each about as much of a day, a caregiver and a care as it names.
// A breach may also list its visits, which are then the ones marked.
const unpackFlag = (tone) => ([kind, day, person, care, message, rows, visits = []]) => ({
  tone, kind, day, caregiver: caregivers[person], care: cares[care], message, rows,
  visits: visits.map(([on, index, who]) => ({ day: on, care: cares[index], caregiver: caregivers[who] })),
});
const breaches = () => ofPlan("breaches", (detail) => detail.breaches.map(unpackFlag("bad")));
const cautions = () => ofPlan("cautions", (detail) => detail.cautions.map(unpackFlag("warn")));

function flagsAbout(day, care, caregiver) {
  const subject = (one) => `${one.day ?? ""} ${one.care?.index ?? ""} ${one.caregiver?.index ?? ""}`;
  const placed = ofPlan("flags", () => grouped(
    [...breaches(), ...cautions()].flatMap((found) =>
      (found.visits.length ? found.visits : [found]).map((place) => [subject(place), found])),
    ([key]) => key,
  ));
  return placed.size ? (placed.get(subject({ day, care, caregiver })) ?? []).map(([, found]) => found) : [];
}

const flagsOfVisit = (day, care, caregiver) => [...new Set(
  [[day, caregiver], [day, null], [null, caregiver], [null, null]].flatMap(([on, who]) => flagsAbout(on, care, who)))];
const flagsOfDay = (day, caregiver) => [...flagsAbout(day, null, caregiver), ...flagsAbout(null, null, caregiver)];
const toneOf = (flags) => ({ breach: flags.some(({ tone }) => tone === "bad"), flagged: flags.length > 0 });

// The visits that differ from the plan that this one is compared with. Each has `old`, `now` or both.
const differences = () => ofPlan("differences", (detail) =>
  detail.differences.map(([day, care, was, then, who, start]) => ({
    day: WEEK[day],
    care: cares[care],
    old: was !== null && { caregiver: caregivers[was], start: then },
    now: who !== null && { caregiver: caregivers[who], start },
  })));
const isRetimed = ({ old, now }) => Boolean(old && now) && old.caregiver === now.caregiver;
const differencesBy = (name, keyOf) => ofPlan(name, () => grouped(differences(), keyOf));
const differenceAt = (visit) =>
  differencesBy("came", ({ day, care, now }) => visitKey({ day, care, caregiver: now.caregiver })).get(visitKey(visit))?.[0];
const lostBy = (day, caregiver) =>
  differencesBy("left", (one) => !isRetimed(one) && `${one.day} ${one.old.caregiver?.index}`).get(`${day} ${caregiver.index}`) ?? [];
const differencesOfPatient = (patient) => differencesBy("patient", ({ care }) => care.patient).get(patient) ?? [];
const differencesOfCaregiver = (caregiver) => [...new Set(["old", "now"].flatMap((side) =>
  differencesBy(side, (one) => one[side].caregiver).get(caregiver) ?? []))];

// A visit's `together` lists all the visits that start with it, itself included.
function unpackRoutes(rows, day) {
  const groups = new Map();
  for (const group of data.together[day] ?? []) {
    const together = [];
    for (const care of group) groups.set(care, together);
  }
  return rows.map(([person, vehicle, from, to, depart, back, workload, paid, waiting, km, co2, pause, stops]) => {
    const caregiver = caregivers[person];
    const visits = [];
    for (let at = 0; at < stops.length; at += 5) {
      const [index, arrival, start, end, late] = stops.slice(at, at + 5);
      if (!groups.has(index)) groups.set(index, []);
      const [care, together] = [cares[index], groups.get(index)];
      const visit = { day, caregiver, care, arrival, start, end, late, together };
      Object.assign(visit, { pin: pinOf(day, care), flags: flagsOfVisit(day, care, caregiver), difference: differenceAt(visit) });
      together.push(visit);
      visits.push(visit);
    }
    const ends = { from: depots[from], to: depots[to], depart, back };
    return { day, caregiver, vehicle: data.vehicles[vehicle], ...ends, workload, paid, waiting, km, co2, pause, visits };
  });
}

const causes = () => ofPlan("causes", (detail) =>
  detail.unserved.map(({ cares: rows, ...cause }) => ({
    ...cause,
    cares: rows.map(([care, why, days]) => ({ care: cares[care], why, days, optional: cause.outlook === "optional" })),
  })));
const gaps = () => ofPlan("gaps", () =>
  causes().flatMap((cause) => cause.cares).flatMap(({ days, ...gap }) => days.map((day) => ({ ...gap, day }))));
