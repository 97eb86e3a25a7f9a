// Gives the value of the line that is nearest to the pointer, and shows that line's band.
import { closest, find, findAll, UPDATED } from "./page.js";

/** @typedef {[across: number, down: number, x: string, value: string]} Point A place in percent of the plot, and what to say of it. */

/**
 * The name of the series that the reader last pointed at. It outlasts live updates.
 * @type {string | undefined}
 */
let chosen;

function markChosen() {
  for (const chart of findAll(".chart")) {
    const series = findAll(".series", chart);
    if (!series.some((line) => line.dataset.name === chosen)) continue;
    for (const line of series) line.classList.toggle("chosen", line.dataset.name === chosen);
  }
}

/**
 * @param {HTMLElement} plot
 * @param {PointerEvent} event
 */
function nearest(plot, event) {
  const box = plot.getBoundingClientRect();
  const candidates = findAll(".series", plot).map((line) => {
    const points = /** @type {Point[]} */ (JSON.parse(line.dataset.points ?? "[]"));
    const left = (/** @type {Point} */ point) => box.left + (point[0] * box.width) / 100;
    const point = points.reduce((best, other) =>
      Math.abs(left(other) - event.clientX) < Math.abs(left(best) - event.clientX) ? other : best,
    );
    const x = left(point);
    const y = box.top + (point[1] * box.height) / 100;
    const isLabelled = closest(event, ".series a")?.parentElement === line;
    return { name: line.dataset.name, point, x, y, distance: isLabelled ? -1 : Math.hypot(x - event.clientX, y - event.clientY) };
  });
  return candidates.sort((one, other) => one.distance - other.distance)[0];
}

/** @param {PointerEvent} event */
function point(event) {
  const tip = find(".tip");
  const plot = closest(event, ".chart > svg");
  const found = plot && nearest(plot, event);
  if (!tip) return;
  tip.hidden = !found;
  if (!found) return;
  const [, , x, value] = found.point;
  find("b", tip)?.replaceChildren(found.name ? `${found.name}: ${value}` : value);
  find("span", tip)?.replaceChildren(`${plot.parentElement?.dataset.xTitle ?? ""} ${x}`);
  tip.style.translate = `${found.x}px ${found.y}px`;
  tip.classList.toggle("leftward", found.x > innerWidth / 2);
  chosen = found.name;
  markChosen();
}

document.addEventListener("pointermove", point);
document.addEventListener("pointerdown", point);
document.addEventListener("scroll", () => find(".tip")?.setAttribute("hidden", ""));
document.addEventListener(UPDATED, markChosen);
