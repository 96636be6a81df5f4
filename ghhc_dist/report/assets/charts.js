// The front of plans, and the convergence of the islands.

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

function axis(values, from, to, spacing) {
  const [least, most] = extent(values);
  const margin = 0.07 * (most - least) || 0.02 * Math.abs(most) || 1;
  const [low, high] = [least - margin, most + margin];
  const step = roundStep((high - low) / Math.max(2, Math.abs(to - from) / spacing));
  const digits = Math.min(10, Math.max(0, -Math.floor(Math.log10(step))));
  const at = (value) => from + ((value - low) / (high - low)) * (to - from);
  const ticks = [];
  for (let k = Math.max(0, Math.ceil(low / step)); k * step <= high; k++) {
    ticks.push({ at: at(k * step), label: number(k * step, digits) });
  }
  return { at, ticks };
}

// Axes and a grid that fit `points`, and `place`, which turns a point into pixels.
function plot(width, height, points, xTitle, yTitle) {
  const [left, right, top, bottom] = [56, width - 16, 22, height - 38];
  const across = points.map((point) => point[0]);
  const x = axis(across, left, right, Math.max(50, 10 * number(extent(across)[1]).length));
  const y = axis(points.map((point) => point[1]), bottom, top, 26);
  const frame = [
    x.ticks.map(({ at, label }) => [
      svg("line", { class: "grid", x1: at, x2: at, y1: top, y2: bottom }),
      svg("text", { class: "middle", x: at, y: bottom + 16 }, label),
    ]),
    y.ticks.map(({ at, label }) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: at, y2: at }),
      svg("text", { class: "end", x: left - 8, y: at + 4 }, label),
    ]),
    svg("text", { class: "end", x: right, y: height - 3 }, xTitle),
    svg("text", { x: 0, y: 11 }, yTitle),
  ];
  return { frame, place: ([a, b]) => [x.at(a), y.at(b)] };
}

const pathThrough = (points) =>
  `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;

function drawFront() {
  if (data.plans.length < 2) return;
  const [width, height] = [byId("front").clientWidth, MAP_HEIGHT + 24];
  const pointOf = (plan) => [plan.cost, plan.co2_kg];
  const starts = state.plan.comparison ? [state.plan.comparison.start] : [];
  const { frame, place } = plot(width, height, [...data.plans.map(pointOf), ...starts], COST_TITLE, "CO₂, kg");
  const circle = (plan, properties) => {
    const [cx, cy] = place(pointOf(plan));
    return svg("circle", { cx, cy, ...properties });
  };
  const dot = (plan) =>
    circle(plan, {
      r: 5.5,
      class: classes({ "plan-point": true, chosen: plan === state.plan, "totals-only": !plan.detail }),
      "data-plan": plan.solution_id,
      onclick: () => choose({ plan }),
      tip: () => [
        planTitle(plan),
        `Cost ${costWithUnit(plan.cost)}, and ${amount(plan.co2_kg)} kg of CO₂`,
        plan.co2_price !== null && `${costWithUnit(plan.co2_price, 2)} for each kg saved against the cheapest`,
        `${number(plan.paid_minutes / 60)} hours paid, ${number(plan.waiting_minutes / 60)} of waiting`,
        `Utilisation ${percent(plan.min_utilisation)} to ${percent(plan.max_utilisation)}`,
        plan.simulation && `${percent(plan.simulation.on_time_share, 1)} of visits on time`,
      ],
    });
  const callout = (plan) => {
    const [x, y] = place(pointOf(plan));
    const atRight = x > 0.7 * width;
    const where = atRight ? { class: "callout end", x: x + 8, y: y + 21 } : { class: "callout", x: x + 14, y: y - 9 };
    return svg("text", where, capitalised(marksOf(plan).join(", ")));
  };
  const startMark = ([x, y]) => [
    svg("path", { class: "start-point", d: `M${x},${y - 7}l7,7l-7,7l-7,-7z` }),
    svg("text", { class: x > 0.6 * width ? "callout end" : "callout", x: x + (x > 0.6 * width ? -12 : 12), y: y + 4 }, "Started from"),
  ];
  fill("front", canvas(width, height, "Cost against CO₂",
    frame,
    svg("path", { class: "frontier", d: pathThrough(data.plans.map(pointOf).map(place)) }),
    starts.map(place).map(startMark),
    circle(state.plan, { r: 13, class: "halo" }),
    data.plans.filter((plan) => plan !== state.plan).map(dot),
    dot(state.plan),
    data.plans.filter((plan) => marksOf(plan).length).map(callout),
  ));
}

const MEASURES = {
  best_cost: { label: "Cost", title: `Lowest cost${IN_UNIT}` },
  best_co2_kg: { label: "CO₂", title: "Lowest CO₂, kg" },
  hypervolume: { label: "Hypervolume", title: "Hypervolume: higher is better" },
};
if (data.history.some(({ rounds }) => rounds.some((round) => round.unserved))) {
  MEASURES.unserved = { label: "Not served", title: "Cares not served" };
}

function drawConvergence() {
  byId("search-card").hidden = !data.history.length;
  if (!data.history.length) return;
  const lines = data.history.map(({ rounds }) =>
    rounds.map((round) => [round.seconds, round[state.measure]]).filter((point) => !point.includes(null)));
  if (!lines.flat().length) return fill("convergence", html("p", { class: "empty" }, "Not recorded."));
  const [width, height] = [byId("convergence").clientWidth, 230];
  const { title } = MEASURES[state.measure];
  const { frame, place } = plot(width, height, lines.flat(), "Seconds of search", title);
  const variants = [...new Set(data.history.map((island) => island.variant))];
  const curve = ({ island, variant }, index) => {
    if (!lines[index].length) return null;
    const [colour, last] = [hue(variants.indexOf(variant)), lines[index].at(-1)];
    const [cx, cy] = place(last);
    return svg("g", { tip: () => [`Island ${island}, ${variant}`, `Ends at ${number(last[1], 2)}`] },
      svg("path", { class: "curve", stroke: colour, d: pathThrough(lines[index].map(place)) }),
      svg("circle", { cx, cy, r: 3, fill: colour }),
    );
  };
  fill("convergence",
    canvas(width, height, title, frame, data.history.map(curve)),
    html("div", { class: "key" }, variants.map((variant, index) =>
      html("span", {}, html("i", { class: "dot", "--hue": hue(index) }), variant))),
  );
}
