// The header, the notices, and the headline figures of the chosen plan.

// One plan against which every figure is set.
const baseline = () => state.plan.against ?? startingPlan ?? planNumbered(data.marks.cheapest);
const baselineName = () =>
  baseline() === startingPlan ? "the starting plan" : state.plan.againstName ?? "the cheapest plan";

// Lower is better for every figure that is compared.
const toneOfChange = (text) => (text.startsWith("−") ? "good" : text.startsWith("+") ? "bad" : "soft");

const figure = (label, value, unit, remark, tone = "soft") =>
  html("div", { class: "figure" },
    html("div", { class: "label soft" }, label),
    html("div", { class: "value" }, value, " ", html("small", {}, unit)),
    html("div", { class: `remark ${tone}` }, remark),
  );

function compared(label, column, unit, format = amount) {
  const [now, then] = [state.plan[column], baseline()[column]];
  if (state.plan === baseline()) return figure(label, format(now), unit);
  const change = signed(now - then, format);
  const remark = /[1-9]/.test(change) ? [change, then > 0 && ` (${signed(now / then - 1, (share) => percent(share, 1))})`] : "the same";
  return figure(label, format(now), unit, remark, toneOfChange(change));
}

function servedRemark({ unserved, unserved_optional: optional }) {
  if (unserved > optional) return [`${number(unserved - optional)} not served${optional ? `, ${number(optional)} optional left out` : ""}`, "bad"];
  return optional ? [`${number(optional)} optional left out`] : ["all are served", "good"];
}

function drawFigures() {
  const { plan } = state;
  const due = plan.due ?? data.counts.care_days;
  const { simulation } = plan;
  const inHours = (minutes) => amount(minutes / 60);
  fill("figures",
    figure("Visits served", number(due - plan.unserved), `of ${number(due)}`, ...servedRemark(plan)),
    priced ? compared("Money", "money", "") : Math.abs(plan.cost - plan.distance_km) > 0.01 && compared("Cost", "cost", "km"),
    priced && plan.penalties >= 0.05 && compared("Penalties", "penalties", ""),
    compared("Paid time", "paid_minutes", "h", inHours),
    compared("Distance", "distance_km", "km"),
    compared("CO₂", "co2_kg", "kg"),
    compared("Faces a patient sees", "mean_caregivers_per_patient", "", (faces) => number(faces, 2)),
    plan.lateness_minutes >= 0.5 && compared("Planned lateness", "lateness_minutes", "min", number),
    simulation && figure("On time, simulated", percent(simulation.on_time_share, 1), "",
      `${number(simulation.overtime_minutes)} min of overtime a week`),
  );
  fill("figures-note", plan === baseline() ? "Figures are for the week." : `Figures are for the week, and changes are from ${baselineName()}.`);
}

function drawWarnings() {
  const { detail } = state.plan;
  const notice = (tone, card) => (text) =>
    html("p", { class: `notice ${tone}` }, text, " ", link("See the list", () => byId(card).scrollIntoView()));
  fill("warnings", detail && [
    detail.breaches.length > 0 &&
      notice("breach", "breaches-card")(`This plan breaks the rules in ${counted(detail.breaches.length, "place")}.`),
    detail.warnings.map(notice("", "cautions-card")),
  ]);
}

function drawNotices() {
  const detailed = data.plans.filter((plan) => plan.detail).length;
  const notices = [
    data.run.ended === "interrupted" &&
      "The search was interrupted. These are its best plans so far, and workloads may not be balanced.",
    !state.plan.detail && (added("loading") ?? (state.plan === startingPlan && !data.hasStart
      ? "This run was made by a release that kept only the totals of its starting plan." :
      `This run is large, so the page holds the routes of ${detailed} of its ${data.plans.length} plans, ` +
      "and only the totals of this one. ghhc edit and ghhc export show them all.")),
  ];
  fill("notices", notices.filter(Boolean).map((text) => html("p", { class: "notice" }, text)), added("notices"));
}

// A visit by two caregivers counts once, here and everywhere on the page.
function drawCounts() {
  const { counts } = data;
  fill("counts", [
    data.dates && `${data.dates.Mon} to ${data.dates.Sun}`,
    counted(counts.patients, "patient"),
    counted(counts.caregivers, "caregiver"),
    `${counted(counts.care_days, "visit")} over ${counted(counts.days, "day")}`,
  ].filter(Boolean).join(" · "));
}
