// On paper: the whole report with the chosen day's sheets, or one view, or day sheets alone.

const PAPER_WIDTH = 960; // what a landscape page of A4 or Letter holds, in pixels

// The width to draw in. A page is still laid out for the screen when it is drawn for paper.
const widthOf = (id) => (paper.isInUse ? (byId(id).closest(".half") ? PAPER_WIDTH / 2 - 10 : PAPER_WIDTH) : Math.max(240, byId(id).clientWidth));
const atWork = (day) => [...routesByCaregiver(day).keys()].map((caregiver) => [day, caregiver]);

function printOnly(views, sheets) {
  paper.job = { views, sheets };
  print();
}

const printSheets = (sheets) => printOnly([], sheets);

function usePaper(isInUse) {
  if (paper.isInUse === isInUse) return;
  paper.isInUse = isInUse;
  if (!isInUse) paper.job = null;
  const usualSheets = () => atWork(state.day).filter(([, caregiver]) => !isDimmed(caregiver));
  const sheets = isInUse && state.plan.detail ? paper.job?.sheets ?? usualSheets() : [];
  fill("day-sheets", sheets.map((duty) => daySheet(...duty)));
  document.body.classList.toggle("sheets-only", paper.job?.views.length === 0);
  choose({ plan: state.plan });
}

const printedViews = () => paper.job?.views ?? Object.keys(VIEWS).filter((view) => view !== "research" && hasView(view));

PANELS.print = () => ["Print", [
  html("div", { class: "choices" },
    button(`This view: ${VIEWS[state.view].label}`, () => printOnly([state.view], [])),
    button(`Day sheets for ${DAY_NAMES[state.day]}`, () => printSheets(atWork(state.day))),
    button("Day sheets for the whole week", () => printSheets(WEEK.flatMap(atWork).sort(([, a], [, b]) => a.index - b.index))),
    button("The whole report", () => print()),
  ),
  note("A day sheet is one caregiver’s visits on a page of its own. For one person’s, choose their name in the day or the team."),
]];

// While a browser prints, it goes to and fro between screen and paper to measure the pages.
for (const [type, isPrinting] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(type, () => usePaper((paper.isPrinting = isPrinting)));
}
matchMedia("print").addEventListener("change", ({ matches }) => paper.isPrinting || usePaper(matches));
