// A plan's cost and hours by their parts, the price of saving CO₂, and the gain on a rota.

const { priced } = data.settings;
const costIsKm = !priced && data.plans.every((plan) => Math.abs(plan.cost - plan.distance_km) < 0.01);
const IN_UNIT = priced ? "" : ", km";
const COST_TITLE = priced ? "Cost of the week, in the money of your prices"
  : costIsKm ? "Cost: km in the week" : "Cost: km, with the other prices in km";
const costWithUnit = (cost, digits) => `${digits ? number(cost, digits) : amount(cost)}${priced ? "" : " km"}`;
const signed = (value, format) =>
  /[1-9]/.test(format(Math.abs(value))) ? `${value < 0 ? "−" : "+"}${format(Math.abs(value))}` : format(0);

function shares(heading, parts, format) {
  const whole = sum(parts.map(([, value]) => value));
  const rows = parts.map(([label, value]) =>
    tableRow("td", [capitalised(label), track(value / whole || 0), format(value), soft(percent(value / whole || 0))]));
  return table([heading, "", "", ""], rows, ["In all", "", format(whole), ""]);
}

function drawParts() {
  const { plan } = state;
  const { parts } = plan;
  const times = Object.entries(plan.minutes).filter(([, minutes]) => minutes >= 3);
  const withCost = parts.length > (priced ? 0 : 1);
  fill("parts-title", withCost ? "Where the cost and the time go" : "Where the time goes");
  fill("parts",
    withCost && shares(`Cost${IN_UNIT}`, parts, (cost) => number(cost, plan.cost < 1000 ? 1 : 0)),
    shares("Paid hours", times, decimalHours),
  );
}

function drawSavings() {
  const cheapest = planNumbered(data.marks.cheapest);
  const row = (plan) =>
    tableRow("td", [
      brief(plan.solution_id, " ", soft(marksOf(plan).join(", "))),
      amount(plan.cost),
      amount(plan.co2_kg),
      plan !== cheapest && amount(plan.cost - cheapest.cost),
      plan !== cheapest && amount(cheapest.co2_kg - plan.co2_kg),
      plan.co2_price !== null && html("strong", {}, number(plan.co2_price, 2)),
    ], { class: classes({ chosen: plan === state.plan }), onclick: () => choose({ plan }) });
  fill("savings-note",
    `Each plan against the cheapest. Cost is in ${priced ? "the money of your prices" : "km"}. `,
    priced && !["cost", "co2"].includes(data.run.objective) &&
      `The recommended plan is the best if a kg is worth ${data.settings.carbonPrice}.`,
  );
  fill("savings", table(["Plan", "Cost", "CO₂, kg", "Extra cost", "Kg saved", "Cost per kg saved"], data.plans.map(row)));
  const [list, chosen] = [byId("savings"), byId("savings").querySelector(".chosen")];
  list.scrollTop = chosen.offsetTop - list.clientHeight / 2;
}

function drawComparison() {
  const { comparison } = state.plan;
  byId("comparison-card").hidden = !comparison;
  if (!comparison) return;
  const change = ({ before, after, digits }) =>
    html("span", { class: after < before ? "good" : "soft" },
      signed(after - before, (value) => number(value, digits)),
      before > 0 && after !== before && ` (${signed(after / before - 1, (share) => percent(share, 1))})`);
  const { figures, note } = comparison;
  fill("comparison-note", note);
  fill("comparison", table(["", ...figures.map(({ label }) => capitalised(label))], [
    tableRow("td", ["Started from", ...figures.map(({ before, digits }) => number(before, digits))]),
    tableRow("td", ["This plan", ...figures.map(({ after, digits }) => html("strong", {}, number(after, digits)))]),
    tableRow("td", ["Change", ...figures.map(change)]),
  ]));
}
