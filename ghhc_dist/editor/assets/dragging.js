// Dragging a visit: at once with a mouse, and with a finger once it is chosen or has been held.

const HOLD = 350; // ms
const SNAP = 5; // minutes
const PULL = 10; // pixels within which a place, or the visit's own time, draws it in
const drag = { subject: null, justEnded: false };

// What the page redraws by itself waits until no pointer is down, so that it spoils no click or drag.
const hands = { areOn: false, waiting: [] };
const whenHandsOff = (work) => (hands.areOn ? hands.waiting.push(work) : work());
addEventListener("pointerdown", ({ target, button: which }) => (hands.areOn = !which && !target.closest?.("select, input")), { capture: true });
for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, () => setTimeout(() => {
    hands.areOn = false;
    for (const work of hands.waiting.splice(0)) work();
  }, 50), { capture: true });
}

additions.block = (subject) => ({
  "data-movable": flag(isMovable(subject)),
  onpointerdown: (event) => event.button === 0 && isMovable(subject) && watchPointer(event, subject),
  ...(subject.caregiver && { onclick: () => swapOrOpen(subject) }),
});

function swapOrOpen(other) {
  const one = choice.swapping && visitAt(choice.swapping);
  return one && visitKey(one) !== visitKey(other) && isMovable(other) ? swapWith(one, other) : openVisit(other);
}

// What letting go here would do: `to` a place, or `swap` with a visit.
function aim(subject, x, y, grip) {
  const under = document.elementsFromPoint(x, y);
  const hours = under.find((node) => node.matches(".lane[data-caregiver] .hours"));
  if (!hours || under.some((node) => node.matches(".lane-head, .axis, #panel, #toolbar, nav"))) return null;
  const [caregiver, { day, care }] = [caregivers[hours.parentNode.dataset.caregiver], subject];
  const minutesAt = (pixel) => timeAxis.first + (pixel - hours.getBoundingClientRect().x) / timeAxis.scale;
  const [wished, pull] = [minutesAt(x - grip), PULL / timeAxis.scale];
  const keepsTime = Math.abs(wished - subject.start) <= pull / 2;
  if (keepsTime && caregiver === subject.caregiver) return null;
  const rounded = keepsTime ? subject.start : Math.max(0, SNAP * Math.round(wished / SNAP));
  const off = ({ first, last }) => Math.abs(wished - between(first, wished, last ?? Infinity));
  const [place] = (placesFor(subject) ?? []).filter((one) => one.day === day && one.caregiver === caregiver && off(one) <= pull)
    .sort((a, b) => off(a) - off(b));
  if (place) {
    const start = Math.abs(wished - place.start) <= pull / 2 ? place.start : between(place.first, rounded, place.last ?? Infinity);
    return { hours, to: { day, caregiver, start } };
  }
  const isAimedAt = (visit) => Math.abs(minutesAt(x) - (visit.start + visit.end) / 2) < (visit.end - visit.start) / 3;
  const swap = subject.caregiver && visitsIn(routesOf(day, caregiver)).find((visit) => visit.care !== care && isMovable(visit) && isAimedAt(visit));
  return swap ? { hours, swap } : { hours, to: { day, caregiver, start: rounded } };
}

// Shows where the visit would land, and asks what that would cost and break.
function dropMarker(subject) {
  const [shadow, verdict] = [html("i", { class: "shadow" }), html("div", { id: "verdict" })];
  let [latest, timer] = [null, null];
  const say = (title, ...rest) => fill(verdict, html("strong", {}, title), rest);
  const show = (aimed, x, y) => {
    verdict.style.left = `${between(4, x - 40, innerWidth - verdict.offsetWidth - 20)}px`;
    verdict.style.bottom = `${innerHeight - y + 34}px`;
    const body = aimed && (aimed.swap ? { action: "swap", ...swapAsked(subject, aimed.swap) } : { action: "move", ...asked(subject), to: targetOf(aimed.to) });
    if (JSON.stringify(body) === latest) return;
    const key = (latest = JSON.stringify(body));
    clearTimeout(timer);
    if (!aimed) {
      shadow.remove();
      return say(subject.care.patient.label, html("div", {}, "Let go here to leave it as it is."));
    }
    const { start, end = start + subject.care.minutes } = aimed.swap ?? aimed.to;
    aimed.hours.append(build(shadow, { class: "shadow", ...spanning(start, end) }, []));
    const title = aimed.swap ? `Swap with ${aimed.swap.care.patient.label}` : whoAndWhen(subject.day, aimed.to);
    say(title);
    timer = setTimeout(async () => {
      const outcome = await call("try", body).catch((error) => ({ error }));
      if (key !== latest) return;
      shadow.classList.add(outcome.error || outcome.broken.length ? "breaks" : "fits");
      say(title, outcome.error ? html("div", { class: "flag bad" }, outcome.error.message)
        : [html("div", {}, changeChips(outcome.change)), brokenNotes(outcome.broken.slice(0, 3))]);
    }, 60);
  };
  const remove = () => {
    clearTimeout(timer);
    latest = null;
    shadow.remove();
    verdict.remove();
  };
  document.body.append(verdict);
  return { show, remove };
}

function scrollNearEdges(x, y) {
  const holder = byId("timeline");
  const box = holder.getBoundingClientRect();
  const covered = isPhone() && state.panel ? byId("panel").offsetHeight : 0;
  const [top, bottom] = [Math.max(box.top, document.querySelector("nav").offsetHeight), Math.min(box.bottom, innerHeight - toolbar.offsetHeight - covered)];
  const push = (at, low, high) => (at < low + 24 ? -10 : at > high - 24 ? 10 : 0);
  const [down, before] = [push(y, top + 10, bottom), holder.scrollTop];
  holder.scrollBy(push(x, box.left + holder.querySelector(".lane-head").offsetWidth - 10, box.right), down);
  if (holder.scrollTop === before && (down > 0 ? box.bottom > bottom : box.top < top)) scrollBy(0, down);
}

function watchPointer(down, subject) {
  const [block, watching] = [down.currentTarget, new AbortController()];
  const grip = down.clientX - block.getBoundingClientRect().x;
  const at = { x: down.clientX, y: down.clientY };
  const mustHold = down.pointerType === "touch" && !block.classList.contains("chosen");
  let [marker, ticker] = [null, null];
  const follow = () => marker.show(aim(subject, at.x, at.y, grip), at.x, at.y);
  const hasMoved = () => Math.hypot(at.x - down.clientX, at.y - down.clientY) > 6;
  const begin = () => {
    drag.subject = subject;
    marker = dropMarker(subject);
    block.classList.add("lifted");
    document.body.classList.add("dragging");
    markPlaces();
    follow();
    ticker = setInterval(() => hasMoved() && (scrollNearEdges(at.x, at.y), follow()), 40);
  };
  const holding = mustHold && setTimeout(begin, HOLD);
  const end = (aimed) => {
    watching.abort();
    clearTimeout(holding);
    clearInterval(ticker);
    if (!marker) return;
    marker.remove();
    block.classList.remove("lifted");
    document.body.classList.remove("dragging");
    Object.assign(drag, { subject: null, justEnded: true });
    setTimeout(() => (drag.justEnded = false));
    if (aimed) (aimed.swap ? swapWith : moveTo)(subject, aimed.swap ?? aimed.to, Boolean(state.panel));
    markPlaces();
  };
  const on = (type, act) => addEventListener(type, act, { signal: watching.signal, capture: true });
  on("pointermove", (event) => {
    Object.assign(at, { x: event.clientX, y: event.clientY });
    if (marker) follow();
    else if (hasMoved()) (mustHold ? end : begin)();
  });
  on("pointerup", () => end(marker && hasMoved() && aim(subject, at.x, at.y, grip)));
  on("pointercancel", () => end());
  on("contextmenu", (event) => down.pointerType === "touch" && event.preventDefault());
  on("keydown", (event) => event.key === "Escape" && (event.preventDefault(), end()));
}

// A held finger must not scroll the page, and letting go is no click.
byId("timeline").addEventListener("touchmove", (event) => drag.subject && event.cancelable && event.preventDefault(), { passive: false });
addEventListener("click", (event) => drag.justEnded && event.stopPropagation(), { capture: true });
