// A plan's cost and hours by their parts, and the plans side by side.

function shares(heading, parts, format) {
  const whole = sum(parts.map(([, value]) => value));
  const rows = parts.map(([label, value]) =>
    tableRow("td", [capitalised(label), track(value / whole || 0), format(value), soft(percent(value / whole || 0))]));
  return table([heading, "", "", ""], rows, ["In all", "", format(whole), ""]);
}

function drawParts() {
  const { plan } = state;
  const [money, penalties] = plan.parts;
  const [paid, unpaid] = (plan.detail?.minutes ?? [{}, {}]).map((uses) => Object.entries(uses).filter(([, minutes]) => minutes >= 3));
  byId("parts-card").hidden = !paid.length && !money.length;
  const withCost = money.length + penalties.length > (priced ? 0 : 1);
  const format = (cost) => number(cost, plan.cost < 1000 ? 1 : 0);
  fill("parts-title", withCost ? `Where the ${priced ? "money" : "cost"} and the time go` : "Where the time goes");
  fill("parts",
    withCost && shares(priced ? "Money" : "Cost, km", money, format),
    penalties.length > 0 && shares("Penalties, which nobody is paid", penalties, format),
    paid.length > 0 && shares("Paid hours", paid, decimalHours),
    unpaid.length > 0 && shares("Unpaid hours", unpaid, decimalHours),
  );
}

function drawSavings() {
  byId("savings-card").hidden = frontPlans.length < 2;
  if (frontPlans.length < 2) return;
  const base = baseline();
  const pricesCarbon = data.axes.some(({ column }) => column === "co2_kg") && frontPlans.some((plan) => plan.co2_price !== null);
  const against = (plan, one) =>
    plan !== base && Number.isFinite(base[one.column]) && base[one.column] !== 0 &&
      soft(signed(plan[one.column] - base[one.column], (value) => number(value, base[one.column] >= 1000 ? 0 : one.digits)));
  const row = (plan) =>
    tableRow("td", [
      brief(link(`Plan ${plan.solution_id}`, () => choose({ plan }), { "data-key": `row ${plan.solution_id}` }), " ", soft(marksOf(plan).join(", "))),
      ...data.axes.flatMap((one) => [axisValue(plan, one), against(plan, one)]),
      pricesCarbon && plan.co2_price !== null && html("strong", {}, number(plan.co2_price, 2)),
    ], { class: classes({ chosen: plan === state.plan }) });
  fill("savings-note",
    `Differences are from ${baselineName()}. `,
    pricesCarbon && `The price of a kg is what saving it adds to the cheapest plan’s cost, in ${priced ? "money" : "km"}. `,
    data.settings.carbonPrice && !["cost", "co2"].includes(data.run.objective) &&
      `The recommended plan is the best if a kg is worth ${data.settings.carbonPrice}.`,
  );
  const headings = ["", ...data.axes.flatMap(({ label }) => [capitalised(label), ""]), pricesCarbon && "Price of a kg"];
  const list = fill("savings", table(headings, frontPlans.map(row)));
  leaveOneTabStop(list, list.querySelector(".chosen button"));
  list.scrollTop = (list.querySelector(".chosen")?.offsetTop ?? 0) - list.clientHeight / 2;
}
