// The run's data, with names for its fields, and what the reader has chosen to look at.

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
// A time past midnight belongs to the day on which its shift began, and is said with its own day.
const moment = (day, minutes) =>
  minutes > DAY || minutes < 0 ? `${dayAfter(day, Math.floor(minutes / DAY))} ${wallClock(minutes)}` : clock(minutes);

const depots = data.depots.map(([id, owner], index) => ({ id, owner, point: data.map.points[index] }));
const caregivers = data.caregivers.map((person, index) => ({
  ...person, index, label: person.name || person.id, hue: hue(index),
}));
const depotLabel = ({ id, owner }) => (owner === null ? id : `${caregivers[owner].label}’s home`);
const patients = data.patients.map(([id, name, address, faceLimit, preferred], index) => ({
  id, address, faceLimit, label: name || id,
  preferred: preferred.map((person) => caregivers[person]),
  point: data.map.points[depots.length + index],
}));
const cares = data.cares.map(([id, patient, windows, priority, optional]) => ({
  id, windows, priority, optional, patient: patients[patient],
}));
const pins = new Map(data.pins.map(([day, care, start, people]) =>
  [`${day} ${care}`, { start, people: people.map((person) => caregivers[person]) }]));

const planNumbered = (id) => data.plans.find((plan) => plan.solution_id === id);
const marksOf = (plan) =>
  Object.keys(data.marks).filter((mark) => data.marks[mark] === plan.solution_id);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

const firstChange = planNumbered(data.marks.recommended).detail.changes.find(({ day }) => data.days.includes(day));
const state = {
  plan: planNumbered(data.marks.recommended),
  day: firstChange?.day ?? data.days[0],
  focus: null,
  measure: "best_cost",
};

function routesOn(day) {
  state.plan.unpacked ??= {};
  return (state.plan.unpacked[day] ??= unpackRoutes(state.plan.detail.routes[day] ?? [], day));
}

// Breaches and cautions, each about as much of a day, a caregiver and a care as it names.
const unpackFlag = (tone) => ([kind, day, person, care, message, rows]) =>
  ({ tone, kind, day, caregiver: caregivers[person], care: cares[care], message, rows });
const breaches = () => state.plan.detail.breaches.map(unpackFlag("bad"));
const cautions = () => state.plan.detail.cautions.map(unpackFlag("warn"));

function flagsOn(day, caregiver) {
  state.plan.flags ??= grouped([...breaches(), ...cautions()], (flag) => `${flag.day} ${flag.caregiver?.index}`);
  return state.plan.flags.get(`${day} ${caregiver?.index}`) ?? [];
}

// A visit's `crew` lists all the visits that start with it, itself included.
function unpackRoutes(rows, day) {
  const crews = new Map();
  for (const group of data.together[day] ?? []) {
    const crew = [];
    for (const care of group) crews.set(care, crew);
  }
  return rows.map(([person, vehicle, from, to, depart, back, workload, paid, waiting, km, co2, pause, stops]) => {
    const caregiver = caregivers[person];
    const visits = [];
    for (let at = 0; at < stops.length; at += 5) {
      const [index, arrival, start, end, late] = stops.slice(at, at + 5);
      if (!crews.has(index)) crews.set(index, []);
      const [care, crew, pin] = [cares[index], crews.get(index), pins.get(`${day} ${index}`)];
      const flags = [...flagsOn(day, caregiver), ...flagsOn(day)].filter((flag) => flag.care === care);
      const visit = { day, caregiver, care, arrival, start, end, late, crew, pin, flags };
      crew.push(visit);
      visits.push(visit);
    }
    const ends = { from: depots[from], to: depots[to], depart, back };
    return { day, caregiver, vehicle: data.vehicles[vehicle], ...ends, workload, paid, waiting, km, co2, pause, visits };
  });
}

const routesByCaregiver = (day) => grouped(routesOn(day), (route) => route.caregiver);
const totalOf = (routes, field) => sum(routes.map((route) => route[field]));

const causes = () =>
  state.plan.detail.unserved.map(({ cares: rows, ...cause }) => ({
    ...cause,
    cares: rows.map(([care, why, days]) => ({ care: cares[care], why, days, optional: cause.outlook === "optional" })),
  }));
const unservedCares = () => causes().flatMap((cause) => cause.cares);

const isDimmed = (caregiver) => state.focus !== null && state.focus !== caregiver;
const focusOn = (caregiver) => () => choose({ focus: state.focus === caregiver ? null : caregiver });

function matching(inputId, items, recordOf = (item) => item) {
  const wanted = byId(inputId).value.trim().toLowerCase();
  return items.filter((item) => {
    const { id, label } = recordOf(item);
    return `${id} ${label}`.toLowerCase().includes(wanted);
  });
}

const namesOf = (people) => people.map((person) => person.label).join(", ");

const flagLine = ({ care, message }) => `⚠ ${care ? `${care.id}: ${message}` : capitalised(message)}`;

function windowsLine(day, { windows }) {
  const spans = windows.filter(([, last]) => last !== null).map((span) => span.map((time) => moment(day, time)));
  if (!spans.length) return windows[0][0] > 0 && `To start from ${moment(day, windows[0][0])}`;
  return `To start between ${spans.map((span) => span.join(" and ")).join(", or ")}`;
}

const pinLine = (day, { start, people }) =>
  ["Pinned", people.length && `to ${namesOf(people)}`, start !== null && `at ${moment(day, start)}`]
    .filter(Boolean).join(" ");

function visitTip({ day, caregiver, care, start, end, late, crew, pin, flags }) {
  const others = crew.map((visit) => visit.caregiver).filter((person) => person !== caregiver);
  const { preferred, label, address } = care.patient;
  return [
    `${label}: ${care.id}`,
    address,
    `${moment(day, start)} to ${moment(day, end)}, by ${caregiver.label}`,
    others.length && `Together with ${namesOf(others)}`,
    windowsLine(day, care),
    late && `Starts ${counted(late, "minute")} late`,
    pin ? pinLine(day, pin) : care.optional && "Optional",
    preferred.length && `The patient prefers ${namesOf(preferred)}`,
    care.priority !== null && `Priority ${care.priority}`,
    ...flags.map(flagLine),
  ];
}

const routeTip = (route) => [
  route.caregiver.label,
  `${counted(route.visits.length, "visit")}, out from ${moment(route.day, route.depart)} to ${moment(route.day, route.back)}`,
  route.from === route.to ? `From and to ${depotLabel(route.from)}` : `From ${depotLabel(route.from)} to ${depotLabel(route.to)}`,
  `${hours(route.workload)} of care and driving, and ${hours(route.waiting)} of waiting`,
  `${amount(route.km)} km and ${amount(route.co2)} kg of CO₂, by ${route.vehicle}`,
];
