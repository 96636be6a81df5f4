// The day's routes, drawn in place. There is no background map: it would have to be fetched.

const MAP_HEIGHT = 420;
const MAX_STOPS_DRAWN = 2000;
const FEW_DEPOTS = 4;
const view = { zoom: 1, east: 0, north: 0 };

function zoomBy(factor) {
  view.zoom = Math.min(256, Math.max(1, view.zoom * factor));
  if (view.zoom === 1) Object.assign(view, { east: 0, north: 0 });
  if (state.plan.detail) drawMap();
}

const homesOf = (route) => route.visits.map((visit) => visit.care.patient.point);
const placesOf = (route) => [route.from.point, ...homesOf(route), route.to.point];
// They count on through the day, however many shifts it has.
const stopNumbers = (caregiver, patient) =>
  routesOn(state.day).filter((route) => route.caregiver === caregiver).flatMap((route) => route.visits)
    .flatMap((visit, index) => (visit.care.patient === patient ? [index + 1] : [])).join(",");

function projection(points, width) {
  const [west, east] = extent(points.map((point) => point[0]));
  const [south, north] = extent(points.map((point) => point[1]));
  const fit = Math.min((width - 48) / (east - west || 1), (MAP_HEIGHT - 48) / (north - south || 1));
  const scale = fit * view.zoom;
  const centre = [(west + east) / 2 + view.east, (south + north) / 2 + view.north];
  const place = ([x, y]) => [width / 2 + (x - centre[0]) * scale, MAP_HEIGHT / 2 - (y - centre[1]) * scale];
  return { place, scale };
}

function drawRoute(route, place, weight, withStops) {
  const focused = route.caregiver === state.focus;
  const homes = homesOf(route).map(place);
  const commutes = [[place(route.from.point), homes[0]], [homes.at(-1), place(route.to.point)]];
  const stop = (visit, index) => {
    const [cx, cy] = homes[index];
    const numbers = focused && stopNumbers(route.caregiver, visit.care.patient);
    const r = focused ? Math.max(9, 3 + 2.9 * numbers.length) : 1.6 + 1.4 * weight;
    return [
      svg("circle", { cx, cy, r, class: classes({ double: visit.crew.length > 1 }), tip: () => visitTip(visit) }),
      focused && svg("text", { class: "stop-number", x: cx, y: cy + 3.5 }, numbers),
    ];
  };
  return svg("g", {
      class: classes({ route: true, focused, dim: isDimmed(route.caregiver) }),
      "--hue": route.caregiver.hue,
      "--weight": weight,
      onclick: focusOn(route.caregiver),
      tip: () => routeTip(route),
    },
    svg("path", { class: "commute", d: commutes.map(pathThrough).join("") }),
    svg("path", { d: pathThrough(homes) }),
    (withStops || focused) && route.visits.map(stop),
  );
}

// Where there are many, as when people set out from home, only those that the routes use.
function drawDepots(routes, place, width) {
  const used = new Set(routes.flatMap((route) => [route.from, route.to]));
  const shown = depots.length <= FEW_DEPOTS ? depots : [...used];
  const few = shown.length <= FEW_DEPOTS;
  const half = few ? 6 : shown.length > 40 ? 2.5 : 4;
  return shown.map((depot) => {
    const [x, y] = place(depot.point);
    const square = { x: x - half, y: y - half, width: 2 * half, height: 2 * half, rx: half / 3 };
    const beside = x > width - 130 ? { class: "callout end", x: x - 10 } : { class: "callout", x: x + 10 };
    return [
      svg("rect", { class: "depot", ...square, tip: () => [depotLabel(depot)] }),
      few && svg("text", { ...beside, y: y + 4 }, clipped(depotLabel(depot), 24)),
    ];
  });
}

function drawMissed({ care, why }, place) {
  const [x, y] = place(care.patient.point);
  const tip = () => [`Not served: ${care.patient.label}, ${care.id}`, why];
  return svg("path", { class: "missed", d: `M${x - 5},${y - 5}l10,10m0,-10l-10,10`, tip });
}

function drawScale(scale) {
  const km = roundStep(50 / scale);
  return [
    svg("path", { class: "scale", d: `M14,${MAP_HEIGHT - 18}v5h${km * scale}v-5` }),
    svg("text", { x: 19, y: MAP_HEIGHT - 19 }, km < 1 ? `${number(1000 * km)} m` : `${number(km)} km`),
  ];
}

function mapKey(anyMissed) {
  const stop = (kind) => svg("g", { class: "sample" }, svg("circle", { class: kind, cx: 17, cy: 10, r: 4.5 }));
  return html("div", { class: "key" }, keyEntries({
    Visit: stop(null),
    "Double visit": stop("double"),
    "No visit today": svg("path", { class: "homes", d: "M17,10h0" }),
    "Start or end": svg("rect", { class: "depot", x: 12, y: 5, width: 10, height: 10, rx: 2 }),
    "Way out and back": svg("g", { class: "sample" }, svg("path", { class: "commute", d: "M2,10h22" })),
    "Not served": anyMissed && svg("path", { class: "missed", d: "M12,5l10,10m0,-10l-10,10" }),
  }));
}

// Slides the drawing while the pointer is down, and draws afresh when it is let go.
function startDrag(down, layer, scale) {
  const drag = new AbortController();
  const moved = (event) => [event.clientX - down.clientX, event.clientY - down.clientY];
  const slide = (event) => layer.setAttribute("transform", `translate(${moved(event)})`);
  const drop = (event) => {
    drag.abort();
    const [right, below] = moved(event);
    if (Math.hypot(right, below) < 4) return layer.removeAttribute("transform");
    view.east -= right / scale;
    view.north += below / scale;
    drawMap();
  };
  addEventListener("mousemove", slide, { signal: drag.signal });
  addEventListener("mouseup", drop, { signal: drag.signal });
}

function drawMap() {
  const width = byId("map").clientWidth;
  const routes = routesOn(state.day);
  const focused = routes.filter((route) => route.caregiver === state.focus);
  const { place, scale } = projection(focused.length ? focused.flatMap(placesOf) : data.map.points, width);
  const stops = sum(routes.map((route) => route.visits.length));
  const weight = stops > MAX_STOPS_DRAWN ? 0.6 : stops > 200 && view.zoom < 2 ? 1.1 : 2;
  const missed = unservedCares().filter(({ days, optional }) => !optional && days.includes(state.day));
  const visited = new Set(routes.flatMap(homesOf));
  const quiet = patients.filter(({ point }) => !visited.has(point));
  const homes = quiet.map(({ point }) => `${pathThrough([place(point)])}h0`).join("");
  const layer = svg("g", {},
    svg("path", { class: "homes", d: homes }),
    [...routes.filter((route) => !focused.includes(route)), ...focused].map((route) =>
      drawRoute(route, place, weight, stops <= MAX_STOPS_DRAWN)),
    missed.slice(0, MAX_STOPS_DRAWN).map((item) => drawMissed(item, place)),
    drawDepots(focused.length ? focused : routes, place, width),
  );
  const drawing = canvas(width, MAP_HEIGHT, "Routes", layer, data.map.kind !== "sketch" && drawScale(scale));
  drawing.addEventListener("mousedown", (event) => event.button === 0 && startDrag(event, layer, scale));
  fill("map", drawing, mapKey(missed.length > 0));
  fill("map-note",
    `${counted(routes.length, "route")}, ${amount(sum(routes.map((route) => route.km)))} km. `,
    "Lines join the stops and do not follow roads. Click one to single it out. ",
    stops > MAX_STOPS_DRAWN && "With so many visits, only that route shows its stops. ",
    data.map.kind === "sketch" && "The input has no coordinates, so this is a sketch made from the travel distances.",
  );
}
