// For researchers: how the search went, and the facts of the run.

function drawConvergence() {
  byId("search-card").hidden = !data.history.length;
  if (!data.history.length) return;
  const { measures } = data;
  state.measure ??= Object.keys(measures)[0];
  drawSwitch("measures", "measure", Object.entries(measures).map(([column, { label }]) => [label, column]));
  const { title, remark } = measures[state.measure];
  fill("measure-note", remark);
  const lines = data.history.map(({ rounds }) =>
    rounds.map((round) => [round.seconds, round[state.measure]]).filter((point) => !point.includes(null)));
  if (!lines.flat().length) return fill("convergence", html("p", { class: "empty" }, "Not recorded."));
  const [width, height] = [widthOf("convergence"), 280];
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

function drawOperators() {
  byId("operators-card").hidden = !data.operators.length;
  const headings = ["Operator", "Calls", "CPU seconds", "Results kept", "Gain"];
  pagedTable("operators", headings, data.operators, ([name, calls, seconds, kept, gain]) =>
    [name, number(calls), number(seconds, 2), number(kept), number(gain, 2)]);
}

function drawAbout() {
  const { run, settings } = data;
  const optimalityGaps = frontPlans.map((plan) => plan.optimality_gap);
  fill("about", facts({
    Made: `${run.created}, by ghhc ${run.command} ${run.ghhc_version}`,
    Objectives: data.axes.map(({ column }) => column).join(", "),
    Search: run.search_seconds && run.islands &&
      `${number(run.search_seconds, 1)} s on ${counted(run.islands, "island")}, seed ${run.seed}`,
    "Optimality gap": optimalityGaps.every(Number.isFinite) && `at most ${percent(extent(optimalityGaps)[1], 1)}`,
    Ended: run.ended.replaceAll("_", " "),
    Continuity: settings.continuity ? "on" : "off",
    "Fair share": settings.fairShare && `${percent(settings.fairShare)} of the mean utilisation`,
    Buffer: settings.buffer && `${settings.buffer} min after each visit`,
    Fingerprint: run.fingerprint,
  }));
  const remedies = state.plan.detail ? [...state.plan.detail.remedies, ...causes().map(({ title, remedy }) => remedy && `Not served, as ${title}. ${remedy}`)] : [];
  byId("remedies-card").hidden = !remedies.some(Boolean);
  fill("remedies", remedies.map((text) => text && html("li", {}, text)));
}
