// The headline figures of the chosen plan, and the facts of the run.

function planTitle(plan) {
  const marks = data.plans.length > 1 ? marksOf(plan).join(", ") : "";
  return `Plan ${plan.solution_id} of ${data.plans.length}${marks && `: ${marks}`}`;
}

const figure = (label, value, unit, remark, tone = "soft") =>
  html("div", { class: "figure" },
    html("div", { class: "label soft" }, label),
    html("div", { class: "value" }, value, " ", html("small", {}, unit)),
    html("div", { class: `remark ${tone}` }, remark),
  );

function againstCheapest(column) {
  const base = planNumbered(data.marks.cheapest);
  if (state.plan === base || !base[column]) return ["over the week"];
  const change = state.plan[column] / base[column] - 1;
  const words = `${percent(Math.abs(change), 1)} ${change < 0 ? "less" : "more"} than the cheapest`;
  return [words, change < 0 ? "good" : "soft"];
}

function servedRemark({ unserved, unserved_optional: optional }) {
  if (unserved > optional) return [`${number(unserved - optional)} not served${optional ? `, ${number(optional)} optional left out` : ""}`, "bad"];
  return optional ? [`${number(optional)} optional left out`] : ["every care is served", "good"];
}

function drawWarnings() {
  const { detail } = state.plan;
  const notice = (tone, card) => (text) =>
    html("p", { class: `notice ${tone}` }, text, " ",
      html("button", { class: "link", onclick: () => byId(card).scrollIntoView() }, "See the list"));
  fill("warnings", detail && [
    detail.breaches.length > 0 &&
      notice("breach", "breaches-card")(`This plan breaks the rules in ${counted(detail.breaches.length, "place")}.`),
    detail.warnings.map(notice("", "cautions-card")),
  ]);
}

function drawFigures() {
  const { plan } = state;
  const due = data.counts.care_days;
  const range = `${number(100 * plan.min_utilisation)}–${percent(plan.max_utilisation)}`;
  const { simulation } = plan;
  fill("figures",
    figure("Cares served", number(due - plan.unserved), `of ${number(due)}`, ...servedRemark(plan)),
    !costIsKm && figure("Cost", amount(plan.cost), priced ? "" : "km", ...againstCheapest("cost")),
    figure("Paid time", amount(plan.paid_minutes / 60), "h", `${amount(plan.waiting_minutes / 60)} h of it waiting`),
    figure("Distance", amount(plan.distance_km), "km", ...againstCheapest("distance_km")),
    figure("CO₂", amount(plan.co2_kg), "kg", ...againstCheapest("co2_kg")),
    costIsKm && figure("Caregivers’ time used", range, "", `${percent(plan.mean_utilisation)} on average`),
    figure("Caregivers per patient", number(plan.mean_caregivers_per_patient, 1), "", "on average"),
    plan.lateness_minutes >= 0.5 &&
      figure("Planned lateness", number(plan.lateness_minutes), "min", "over all cares", "warn"),
    simulation && figure("On time, simulated", percent(simulation.on_time_share, 1), "",
      `${number(simulation.overtime_minutes)} min of overtime a week`),
  );
}

function drawRun() {
  const { counts, run, settings } = data;
  fill("counts", [
    counted(counts.patients, "patient"),
    counted(counts.caregivers, "caregiver"),
    `${counted(counts.visits, "visit")} over ${counted(counts.days, "day")}`,
  ].join(" · "));

  const detailed = data.plans.filter((plan) => plan.detail).length;
  const notices = [
    run.ended === "interrupted" &&
      "The search was interrupted. These are its best plans so far, and workloads may not be balanced.",
    detailed < data.plans.length &&
      `This run is large, so the page holds the routes of ${detailed} of its ${data.plans.length} ` +
      "plans, and the totals of the rest. The run’s tables and ghhc export have them all.",
  ];
  fill("notices", notices.filter(Boolean).map((text) => html("p", { class: "notice" }, text)));

  const gaps = data.plans.map((plan) => plan.optimality_gap);
  const facts = {
    Made: `${run.created}, by ghhc ${run.command} ${run.ghhc_version}`,
    Search: run.search_seconds && run.islands &&
      `${number(run.search_seconds, 1)} s on ${counted(run.islands, "island")}, seed ${run.seed}`,
    "Optimality gap": gaps.every(Number.isFinite) && `at most ${percent(extent(gaps)[1], 1)}`,
    Ended: run.ended.replaceAll("_", " "),
    Continuity: settings.continuity ? "on" : "off",
    "Fair share": settings.fairShare && `${percent(settings.fairShare)} of the mean utilisation`,
    Buffer: settings.buffer && `${settings.buffer} min after each visit`,
    Fingerprint: run.fingerprint,
  };
  fill("about", Object.entries(facts).filter(([, fact]) => fact).map(([name, fact]) =>
    [html("dt", {}, name), html("dd", {}, fact)]));
}
