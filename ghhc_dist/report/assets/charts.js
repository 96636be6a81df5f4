// Axes, and the front of plans.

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

const FRONT_HEIGHT = 380;
const CLOSE = 14; // pixels within which a finger cannot tell two points apart

// The run's first objective runs up the page only where the second is a count, read as steps.
const chartAxes = () => (data.axes[1].digits === 0 ? data.axes.toReversed() : data.axes);
const axisValue = (plan, { column, digits }) => number(plan[column], plan[column] >= 1000 ? 0 : digits);
const planSummary = (plan) => data.axes.map((one) => `${one.label} ${axisValue(plan, one)}`).join(", ");

function drawFront() {
  const [across, up] = chartAxes();
  const plans = data.plans.filter((plan) => data.axes.every(({ column }) => Number.isFinite(plan[column])));
  byId("front-card").hidden = frontPlans.length < 2;
  if (frontPlans.length < 2) return;
  const width = widthOf("front");
  const pointOf = (plan) => [plan[across.column], plan[up.column]];
  const { frame, place } = plot(width, FRONT_HEIGHT, plans.map(pointOf), capitalised(across.title), capitalised(up.title));
  const spot = (plan) => place(pointOf(plan));
  const distance = (plan, [x, y]) => Math.hypot(spot(plan)[0] - x, spot(plan)[1] - y);
  const pickNearest = (event) => {
    const box = event.currentTarget.getBoundingClientRect();
    const at = [event.clientX - box.x, event.clientY - box.y];
    const [nearest] = plans.toSorted((a, b) => distance(a, at) - distance(b, at));
    if (distance(nearest, at) < 3 * CLOSE) choose({ plan: nearest });
  };
  const dot = (plan) => {
    const [x, y] = spot(plan);
    const properties = {
      class: classes({ "plan-point": true, apart: !frontPlans.includes(plan), chosen: plan === state.plan }),
      "data-plan": plan.solution_id,
      tip: () => [planTitle(plan), capitalised(planSummary(plan)), plan.simulation && `${percent(plan.simulation.on_time_share, 1)} of visits on time`],
    };
    return frontPlans.includes(plan) ? svg("circle", { cx: x, cy: y, r: 5, ...properties })
      : svg("path", { d: `M${x},${y - 7}l7,7l-7,7l-7,-7z`, ...properties });
  };
  const taken = plans.map((plan) => boxAround(spot(plan), 5));
  const callout = (plan) => {
    const name = plan.title ?? capitalised(marksOf(plan).join(", "));
    return name && nameBeside(spot(plan), 10, name, taken, width);
  };
  const isDrawn = plans.includes(state.plan);
  const close = isDrawn ? plans.filter((plan) => distance(plan, spot(state.plan)) < CLOSE) : [];
  const drawing = canvas(width, FRONT_HEIGHT, "The plans",
    frame,
    svg("path", { class: "frontier", d: pathThrough(frontPlans.map(spot)) }),
    isDrawn && svg("circle", { class: "halo", cx: spot(state.plan)[0], cy: spot(state.plan)[1], r: 13 }),
    plans.toSorted((a, b) => (a === state.plan) - (b === state.plan)).map(dot),
    plans.map(callout),
  );
  fill("front-title", capitalised(`${up.label} against ${across.label}`));
  fill("front", build(drawing, { onclick: pickNearest }, []),
    close.length > 1 && actions(soft("Close together:"), close.map((plan) => planButton(plan, "close"))));
}

const planButton = (plan, where) =>
  button(plan.title ?? `Plan ${plan.solution_id}`, () => choose({ plan }),
    { "aria-pressed": plan === state.plan, "data-key": `${where} ${plan.solution_id}` });
