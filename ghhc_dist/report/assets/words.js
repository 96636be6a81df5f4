// What is said of a plan, a visit and a day, wherever they appear.

const { priced } = data.settings;
const costWithUnit = (cost, digits) => `${digits ? number(cost, digits) : amount(cost)}${priced ? "" : " km"}`;
const namesOf = (people) => people.map((person) => person.label).join(", ");
const withDot = (person) => brief(html("i", { class: "dot", "--hue": person.hue }), named(person.label));

function planTitle(plan) {
  const marks = marksOf(plan).join(", ");
  return plan.title ?? (frontPlans.length > 1 ? `Plan ${plan.solution_id} of ${frontPlans.length}${marks && `: ${marks}`}` : "The run’s plan");
}

// Messages name the columns of the input, which only the researchers' section shows as they are.
const columnNames = new Set(data.columnNames);
const inWords = (text) => text.replace(/[\w-]+/g, (word) => (columnNames.has(word) ? word.replaceAll("_", " ") : word));

const RULE_TITLES = {
  travel: "No time to get there", buffer: "Too little time to spare", window: "Outside its time window",
  shift: "Outside the shift", working_day: "Not on duty", head_count: "Wrong number of caregivers",
  together: "Caregivers arrive apart", overlap: "Two visits at once", route_overlap: "Out twice at once",
  skills: "Not qualified", skill_level: "Not qualified", requires: "Not qualified", excluded: "The patient refuses them",
  continuity: "Too many faces", team: "Outside the team", rest: "Too little rest", span: "Too long a day",
  daily_limit: "Too much work in a day", weekly_limit: "Too much work in the week", max_days: "Too many days",
  time_spread: "Times vary too much", break: "No proper break", pin: "Against a pin", care_day: "Not due that day",
};

// A message has no subject. It is the care, unless the rule is about whoever gives it.
function flagText({ kind, care, caregiver, message }) {
  const isAboutPerson = !care || ["skills", "skill_level", "excluded"].includes(kind) || /^(gives|must leave|is back)/.test(message);
  const subject = /^(the|its|there) /.test(message) || kind === "requires" ? null : isAboutPerson ? caregiver?.label : care.id;
  return `${kind in RULE_TITLES ? `${RULE_TITLES[kind]}: ` : ""}${subject ? `${subject} ` : ""}${inWords(message)}.`;
}

const flagNotes = (flags) =>
  flags.map((found) => html("div", { class: `flag ${found.tone}` }, "⚠ ", flagText(found)));

function windowsText(day, { windows }) {
  const spans = windows.filter(([, last]) => last !== null).map((span) => span.map((time) => moment(day, time)));
  if (!spans.length) return windows[0][0] > 0 && `from ${moment(day, windows[0][0])}`;
  return `between ${spans.map((span) => span.join(" and ")).join(", or ")}`;
}

const pinText = (day, { start, people }) =>
  ["Pinned", people.length && `to ${namesOf(people)}`, start !== null && `at ${moment(day, start)}`]
    .filter(Boolean).join(" ");

const whoAndWhen = (day, { caregiver, start }) => `${caregiver.label} at ${moment(day, start)}`;

// For a visit that is in the plan, and was not like this.
function wasText(difference) {
  const { day, old } = difference;
  if (!old) return "New on this day";
  return isRetimed(difference) ? `Was at ${moment(day, old.start)}` : `Was ${whoAndWhen(day, old)}`;
}

// For a visit that its caregiver no longer makes.
const nowText = ({ day, now }) => (now ? `Now ${whoAndWhen(day, now)}` : "No longer on this day");
const differenceKind = (difference) => difference && (isRetimed(difference) ? "retimed" : "gained");
const companions = ({ together, caregiver }) => together.map((visit) => visit.caregiver).filter((person) => person !== caregiver);

function visitLines(visit) {
  const { day, caregiver, care, start, end, late, pin, flags, difference } = visit;
  const { preferred, label, address } = care.patient;
  const windows = windowsText(day, care);
  return [
    `${label}: ${care.id}`,
    address,
    `${moment(day, start)} to ${moment(day, end)}, by ${caregiver.label}`,
    difference && wasText(difference),
    companions(visit).length && `Together with ${namesOf(companions(visit))}`,
    windows && `To start ${windows}`,
    late && `Starts ${counted(late, "minute")} late`,
    pin ? pinText(day, pin) : care.optional && "Optional",
    preferred.length && `The patient prefers ${namesOf(preferred)}`,
    care.priority !== null && `Priority ${care.priority}`,
    ...flags.map((found) => `⚠ ${flagText(found)}`),
  ].filter(Boolean);
}

const routeLines = (route) => [
  route.caregiver.label,
  `${counted(route.visits.length, "visit")}, out from ${moment(route.day, route.depart)} to ${moment(route.day, route.back)}`,
  route.from === route.to ? `From and to ${depotLabel(route.from)}` : `From ${depotLabel(route.from)} to ${depotLabel(route.to)}`,
  `${hours(route.workload)} of care and driving, and ${hours(route.waiting)} of waiting`,
  `${amount(route.km)} km and ${amount(route.co2)} kg of CO₂, by ${route.vehicle}`,
];

const restBefore = (day, caregiver) => state.plan.detail.rests[caregiver.index][day];
const shiftsOf = (day, caregiver) => (state.plan.detail.shifts?.[caregiver.index] ?? caregiver.shifts)[day] ?? [];

function dayLines(day, caregiver) {
  const [routes, rest] = [routesOf(day, caregiver), restBefore(day, caregiver)];
  const shifts = shiftsOf(day, caregiver).filter(([, end]) => end !== null);
  return [
    `${caregiver.label}, ${dayTitle(day)}`,
    routes.length && `${counted(visitsIn(routes).length, "visit")}, ${hours(totalOf(routes, "paid"))} paid, ` +
      `${hours(totalOf(routes, "waiting"))} waiting, ${amount(totalOf(routes, "km"))} km`,
    shifts.length && `May work ${shifts.map((span) => span.map((time) => moment(day, time)).join(" to ")).join(", and ")}`,
    rest !== undefined && `${hours(rest)} of rest before it`,
  ].filter(Boolean);
}
