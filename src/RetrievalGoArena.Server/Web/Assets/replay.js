// Steps through a game at once, from the steps in the page. When the reader pauses, the server draws the rest of that position.
import { shape } from "./board.js";
import { cancelLoading, load } from "./navigation.js";
import { closest, find, findAll, UPDATED } from "./page.js";

const PAUSE_MS = 180;

/** @typedef {{changes: [number, number][], last: number, captures: number[], title: string, facts?: string, comment?: string}} Step */

/** @type {ReturnType<typeof setTimeout> | undefined} */
let pause;

/**
 * The move that a spectator has gone back to, where the board stays while the game goes on.
 * @type {number | undefined}
 */
let held = new URLSearchParams(location.search).has("move") ? Number(find("[data-follows]")?.dataset.shown) : undefined;

const stepsOf = (/** @type {HTMLElement} */ stage) => /** @type {Step[]} */ (JSON.parse(stage.dataset.replay ?? "[]"));

/**
 * @param {HTMLElement} stage
 * @param {Step[]} steps up to the one to draw
 */
function drawStones(stage, steps) {
  const size = Number(stage.dataset.size);
  const kinds = new Map(steps.flatMap((step) => step.changes).map(([point, colour]) => [point, ["", "b", "w"][colour]]));
  const stones = [...kinds].filter(([, kind]) => kind);
  const numbers = new Map(steps.map((step, number) => [step.last, number]));
  const circle = (/** @type {string} */ kind, /** @type {number} */ point, /** @type {number} */ r) =>
    shape("circle", { class: kind, cx: point % size, cy: Math.floor(point / size), r });
  const label = (/** @type {[number, string]} */ [point, kind]) => {
    const text = shape("text", { class: `on-${kind}`, x: point % size, y: Math.floor(point / size) });
    text.textContent = String(numbers.get(point) ?? "");
    return text;
  };
  const { last } = steps[steps.length - 1];
  const mark = last < 0 ? [] : [circle(`last on-${kinds.get(last)}`, last, 0.25)];
  find(".stones", stage)?.replaceChildren(...stones.map(([point, kind]) => circle(kind, point, 0.48)), ...mark);
  find(".numbers", stage)?.replaceChildren(...stones.map(label));
  find(".numbers", stage)?.classList.remove("always");
}

/**
 * @param {HTMLElement} stage
 * @param {Step[]} steps
 * @param {number} shown
 */
function draw(stage, steps, shown) {
  const { title, facts, comment, captures } = steps[shown];
  drawStones(stage, steps.slice(0, shown + 1));
  const texts = {
    "[data-field=title]": title,
    "[data-field=facts]": facts,
    "[data-field=comment]": comment,
    "[data-captures=black]": captures[0],
    "[data-captures=white]": captures[1],
  };
  for (const [selector, text] of Object.entries(texts)) find(selector, stage)?.replaceChildren(String(text ?? ""));
  for (const field of findAll("input[name=move]", stage)) field.setAttribute("value", String(shown));
  find("input[name=try]", stage)?.setAttribute("value", "");
  stage.dataset.shown = String(shown);
  stage.classList.add("stepped");
  stage.classList.toggle("earlier", shown < steps.length - 1);
}

/** @param {HTMLElement} stage */
function placeCursors(stage) {
  const shown = Number(stage.dataset.shown);
  /** @type {HTMLInputElement} */ (find("input[type=range]", stage)).value = String(shown);
  for (const chart of findAll("[data-seeks]", stage)) {
    for (const end of ["x1", "x2"]) find(".cursor", chart)?.setAttribute(end, `${(100 * shown) / Number(chart.dataset.seeks)}%`);
  }
}

/** @param {number} wanted */
function goTo(wanted) {
  const stage = find("[data-replay]");
  if (!stage) return;
  const steps = stepsOf(stage);
  const shown = Math.max(0, Math.min(steps.length - 1, wanted));
  const address = new URL(stage.dataset.address ?? "", location.href);
  address.searchParams.set("move", String(shown));
  address.searchParams.delete("try");
  draw(stage, steps, shown);
  placeCursors(stage);
  cancelLoading();
  clearTimeout(pause);
  const isLive = "follows" in stage.dataset;
  held = isLive && shown < steps.length - 1 ? shown : undefined;
  if (isLive && held === undefined) address.search = "";
  pause = setTimeout(() => {
    history.replaceState(null, "", address);
    if (!isLive) load(address.href);
  }, PAUSE_MS);
}

document.addEventListener(UPDATED, () => {
  const stage = find("[data-replay]");
  if (!stage) return;
  if (held !== undefined && "follows" in stage.dataset) {
    const steps = stepsOf(stage);
    draw(stage, steps, Math.min(held, steps.length - 1));
  }
  placeCursors(stage);
});

document.addEventListener("click", (event) => {
  const { jump, move } = closest(event, "[data-jump], [data-move]")?.dataset ?? {};
  const chart = closest(event, "[data-seeks] > svg");
  if (jump !== undefined || move !== undefined) {
    event.preventDefault();
    goTo(move === undefined ? Number(find("[data-replay]")?.dataset.shown) + Number(jump) : Number(move));
  } else if (chart) {
    goTo(Math.round(shareOf(chart, event) * Number(chart.parentElement?.dataset.seeks)));
  } else if (closest(event, "[data-swaps] :is(a[href], button)")) {
    clearTimeout(pause);
  }
});

document.addEventListener("input", (event) => {
  const slider = closest(event, ".controls input[type=range]");
  if (slider instanceof HTMLInputElement) goTo(Number(slider.value));
});

/**
 * How far along a chart the pointer is, from 0 to 1.
 * @param {HTMLElement} chart
 * @param {MouseEvent} event
 */
function shareOf(chart, event) {
  const box = chart.getBoundingClientRect();
  return (event.clientX - box.left) / box.width;
}
