// The day's routes, drawn in place. There is no background map: it would have to be fetched.

const MAP_HEIGHT = 560;
const PIXELS_A_STOP = 1800; // with less room, stops are neither moved apart nor named
const PATIENTS_DRAWN_AT_ONCE = 100;
const FEW_DEPOTS = 4;
const lens = { zoom: 1, east: 0, north: 0 };

function zoomMap(factor) {
  lens.zoom = between(1, lens.zoom * factor, 256);
  if (lens.zoom === 1) Object.assign(lens, { east: 0, north: 0 });
  if (state.plan.detail) drawMap();
}

const placesOf = (route) => [route.from, ...route.visits.map((visit) => visit.care.patient), route.to];

function projection(points, width) {
  const [west, east] = extent(points.map((point) => point[0]));
  const [south, north] = extent(points.map((point) => point[1]));
  const fit = Math.min((width - 72) / (east - west || 1), (MAP_HEIGHT - 64) / (north - south || 1));
  const scale = fit * lens.zoom;
  const centre = [(west + east) / 2 + lens.east, (south + north) / 2 + lens.north];
  const project = ([x, y]) => [width / 2 + (x - centre[0]) * scale, MAP_HEIGHT / 2 - (y - centre[1]) * scale];
  return { project, scale };
}

const boxAround = ([x, y], half) => [x - half, y - half, x + half, y + half];
const isFree = (box, taken) =>
  taken.every((other) => box[0] >= other[2] || other[0] >= box[2] || box[1] >= other[3] || other[1] >= box[3]);

// The nearest free spot, along a spiral.
function freeSpot([x, y], half, taken) {
  for (let turn = 0; ; turn++) {
    const [radius, angle] = [3 * Math.sqrt(turn), 2.4 * turn];
    const spot = [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
    if (isFree(boxAround(spot, half), taken)) return spot;
  }
}

// On whichever side has room, or not at all.
function nameBeside([x, y], half, name, taken, width) {
  const text = clipped(name, 28);
  const length = textWidth(text) + 2;
  const [right, left, middle] = [x + half, x - half - length, x - length / 2];
  const corners = [[right, y - 6], [left, y - 6], [middle, y - half - 12], [middle, y + half],
    [right, y - half - 9], [right, y + half - 3], [left, y - half - 9], [left, y + half - 3]];
  const box = corners.map(([a, b]) => [a, b, a + length, b + 12]).find((one) => one[0] > 0 && one[2] < width && isFree(one, taken));
  if (!box) return null;
  taken.push(box);
  return svg("text", { class: "place-name", x: box[0] + 1, y: box[1] + 10 }, text);
}

// One mark for each place, however often it is visited. Numbers count on through the day.
function marksFor(routes, missed) {
  const visits = visitsIn(routes);
  const stops = [...grouped(visits, (visit) => visit.care.patient)].map(([patient, own]) => {
    const numbers = state.focus && routes[0].caregiver === state.focus && routes.every((route) => route.caregiver === state.focus)
      ? own.map((visit) => visits.indexOf(visit) + 1).join(",") : "";
    return { place: patient, name: patient.label, visits: own, numbers, half: numbers ? Math.max(10, 4 + 2.9 * numbers.length) : 7 };
  });
  const visited = new Set(stops.map(({ place }) => place));
  const alone = [...missed.keys()].filter((patient) => !visited.has(patient));
  const used = depots.length <= FEW_DEPOTS ? depots : [...new Set(routes.flatMap((route) => [route.from, route.to]))];
  return [
    ...stops,
    ...alone.map((patient) => ({ place: patient, name: patient.label, visits: [], half: 7 })),
    ...used.map((depot) => ({ place: depot, name: used.length <= FEW_DEPOTS && depotLabel(depot), half: 6 })),
  ];
}

function drawMark({ place, visits, numbers, half }, [x, y], missed, shrink) {
  const r = (half - 1) * shrink;
  if (!visits) return svg("rect", { class: "depot", x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: 2, tip: () => [depotLabel(place)] });
  const people = new Set(visits.map((visit) => visit.caregiver));
  const tip = () => [place.label, place.address, ...visits.map((visit) => whoAndWhen(visit.day, visit)),
    ...(missed.get(place) ?? []).map(({ care }) => `Not served: ${care.id}`)];
  return svg("g", { class: "stop", "--hue": people.size === 1 ? visits[0].caregiver.hue : null, tip, onclick: () => openPatient(place) },
    svg("circle", { cx: x, cy: y, r, class: classes({ shared: people.size > 1, missed: missed.has(place) }) }),
    numbers && svg("text", { class: "stop-number", x, y: y + 3.5 }, numbers),
  );
}

function drawRoute(route, spotOf, weight) {
  const spots = placesOf(route).map(spotOf);
  return svg("g", {
      class: classes({ route: true, focused: route.caregiver === state.focus, dim: isDimmed(route.caregiver) }),
      "--hue": route.caregiver.hue,
      "--weight": weight,
      onclick: () => openDay(route.day, route.caregiver),
      tip: () => routeLines(route),
    },
    svg("path", { class: "commute", d: pathThrough(spots.slice(0, 2)) + pathThrough(spots.slice(-2)) }),
    svg("path", { d: pathThrough(spots.slice(1, -1)) }),
  );
}

function drawScale(scale) {
  const km = roundStep(50 / scale);
  return [
    svg("path", { class: "scale", d: `M14,${MAP_HEIGHT - 18}v5h${km * scale}v-5` }),
    svg("text", { x: 19, y: MAP_HEIGHT - 19 }, km < 1 ? `${number(1000 * km)} m` : `${number(km)} km`),
  ];
}

function mapKey(anyMissed) {
  const sample = (...drawn) => canvas(24, 20, null, svg("g", { class: "sample" }, drawn));
  const stop = (kind) => sample(svg("circle", { class: kind, cx: 16, cy: 10, r: 5.5 }));
  return html("div", { class: "key" }, keyEntries({
    "One caregiver comes": stop(null),
    "Several come": stop("shared"),
    "Not served": anyMissed && stop("missed"),
    "No visit": canvas(24, 20, null, svg("path", { class: "homes", d: "M17,10h0" })),
    "Start or end": sample(svg("rect", { class: "depot", x: 12, y: 5, width: 10, height: 10, rx: 2 })),
    "Way out and back": sample(svg("path", { class: "commute", d: "M2,10h22" })),
  }));
}

// One pointer slides the drawing and two pinch it. It is drawn afresh when they let go.
function followPointers(drawing, layer, width, scale) {
  const pointers = new Map();
  const moved = { right: 0, below: 0, factor: 1 };
  const shape = () => {
    const [first, second = first] = pointers.values();
    return [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2, Math.hypot(first[0] - second[0], first[1] - second[1])];
  };
  const hasMoved = () => Math.hypot(moved.right, moved.below) > 4 || moved.factor !== 1;
  const slide = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = shape();
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    const after = shape();
    moved.right += after[0] - before[0];
    moved.below += after[1] - before[1];
    moved.factor *= before[2] && after[2] ? after[2] / before[2] : 1;
    if (hasMoved()) drawing.setPointerCapture(event.pointerId);
    const [x, y] = [width / 2, MAP_HEIGHT / 2];
    layer.setAttribute("transform", `translate(${x + moved.right},${y + moved.below}) scale(${moved.factor}) translate(${-x},${-y})`);
  };
  const release = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    if (event.type === "pointercancel" || !hasMoved()) {
      Object.assign(moved, { right: 0, below: 0, factor: 1 });
      return layer.removeAttribute("transform");
    }
    lens.east -= moved.right / scale / moved.factor;
    lens.north += moved.below / scale / moved.factor;
    return moved.factor === 1 ? drawMap() : zoomMap(moved.factor);
  };
  const press = (event) => event.button === 0 && pointers.set(event.pointerId, [event.clientX, event.clientY]);
  return build(drawing, { onpointerdown: press, onpointermove: slide, onpointerup: release, onpointercancel: release }, []);
}

// It lies below the timeline, and a large one takes longer to draw than an edit does.
const mapWatch = new IntersectionObserver((entries) => {
  if (!entries.at(-1).isIntersecting) return;
  mapWatch.disconnect();
  if (state.plan.detail) drawMap();
}, { rootMargin: "100px" });

function drawMapWhenSeen() {
  mapWatch.disconnect();
  if (paper.isInUse || patients.length <= PATIENTS_DRAWN_AT_ONCE) drawMap();
  else mapWatch.observe(byId("map"));
}

function drawMap() {
  const width = widthOf("map");
  const routes = routesOn(state.day);
  const focused = state.focus ? routesOf(state.day, state.focus) : [];
  const { project, scale } = projection((focused.length ? focused.flatMap(placesOf) : [...patients, ...routes.flatMap(placesOf)]).map(({ point }) => point), width);
  const lacking = gaps().filter(({ day, optional }) => !optional && day === state.day && !focused.length);
  const missed = grouped(lacking, ({ care }) => care.patient);
  const isInView = ({ place }) => !isFree(boxAround(project(place.point), 1), [[0, 0, width, MAP_HEIGHT]]);
  const marks = marksFor(focused.length ? focused : routes, missed).filter(isInView);
  const crowded = marks.length * PIXELS_A_STOP > width * MAP_HEIGHT;
  const [spots, taken] = [new Map(), []];
  for (const { place, half } of marks) {
    spots.set(place, crowded ? project(place.point) : freeSpot(project(place.point), half, taken));
    taken.push(boxAround(spots.get(place), half));
  }
  const spotOf = (place) => spots.get(place) ?? project(place.point);
  const others = patients.filter((patient) => !spots.has(patient));
  const layer = svg("g", {},
    svg("path", { class: "homes", d: others.map(({ point }) => `${pathThrough([project(point)])}h0`).join("") }),
    [...routes.filter((route) => !focused.includes(route)), ...focused].map((route) => drawRoute(route, spotOf, crowded ? 0.8 : 1.6)),
    marks.map((mark) => drawMark(mark, spots.get(mark.place), missed, crowded ? 0.5 : 1)),
    !crowded && marks.map(({ place, half, name }) => name && nameBeside(spots.get(place), half, name, taken, width)),
  );
  const drawing = canvas(width, MAP_HEIGHT, "Routes", layer, data.map.kind !== "sketch" && drawScale(scale));
  drawing.classList.toggle("zoomed", lens.zoom > 1);
  fill("map", followPointers(drawing, layer, width, scale), mapKey(missed.size > 0));
  fill("map-note",
    `${counted(routes.length, "route")}, ${amount(totalOf(routes, "km"))} km. Lines join the stops and do not follow roads. `,
    crowded ? "Zoom in, or choose a route, to see names. " : "Stops that would hide each other are moved apart. ",
    data.map.kind === "sketch" && "The input has no coordinates, so this is a sketch made from the travel distances.",
  );
}
