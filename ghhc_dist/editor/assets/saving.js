// Saving as a new run, and downloading exports.

const save = (allowBreaches) => inTurn(async () => {
  fill("outcome", "Checking and saving…");
  Object.assign(editing, await call("save", { allowBreaches }));
  editing.last = { label: `Saved as ${editing.savedTo}` };
  choose({});
});

PANELS.save = () => {
  const broken = edited.detail.breaches;
  if (editing.isSaved && editing.savedTo) {
    return ["Saved", [
      html("p", { class: "lead" }, "This plan is in ", html("code", {}, editing.savedTo)),
      note("It is a run like any other, with its own report. The run that you opened is unchanged."),
    ]];
  }
  const body = html("div", {}, note("Checking…"));
  quietly(call("outlook")).then((outlook) => outlook && fill(body,
    html("p", { class: "lead" }, data.weeks.length > 1 ? "All the weeks are written to " : "The plan is checked, and written to ", html("code", {}, outlook.output)),
    note("What you opened stays as it is."),
    editing.totals.unserved > 0 && html("div", { class: "flag warn" }, `${counted(editing.totals.unserved, "visit")} not served.`),
    broken.length > 0 && [html("h3", {}, `It breaks ${counted(broken.length, "rule")}`), brokenNotes(broken.slice(0, 5))],
    outlook.faults.map((text) => html("div", { class: "flag bad" }, text)),
    actions(
      broken.length > 0 && button("Mend them", () => choose({ plan: edited, panel: { kind: "faults" } }), { class: "action primary" }),
      broken.length + outlook.faults.length ? button("Save with broken rules", () => save(true))
        : button("Save as a new run", () => save(false), { class: "action primary" }),
    ),
  ));
  return ["Save", form(() => {}, {}, body)];
};

const download = (format, { week, timezone }) => inTurn(async () => {
  fill("outcome", "Writing the file…");
  const response = await request("download", { format, week: week?.value, timezone: timezone.value });
  const [href, name] = [URL.createObjectURL(await response.blob()), `${data.stem}-${data.downloads[format][1]}`];
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  editing.last = { label: `Downloaded ${name}` };
});

PANELS.download = () => ["Download", form(() => {}, {},
  note("Your plan as it stands, saved or not."),
  edited.detail.breaches.length > 0 && html("div", { class: "flag bad" }, `It breaks ${counted(edited.detail.breaches.length, "rule")}.`),
  html("div", { class: "choices" }, Object.entries(data.downloads).map(([format, [label]]) =>
    button(label, (event) => download(format, event.target.form.elements)))),
  html("h3", {}, "For calendars"),
  !data.dates && field("The week’s Monday", html("input", { name: "week", type: "date" })),
  field("Time zone", html("input", { name: "timezone", value: Intl.DateTimeFormat().resolvedOptions().timeZone })),
)];
