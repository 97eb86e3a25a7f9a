// Placing stones with the mouse, the keyboard or a finger, and showing the lines that an engine expects.
import "./navigation.js";
import { closest, find, findAll } from "./page.js";

/** A finger can miss a point that is smaller than this, so such a move is aimed first and then confirmed. */
const SURE_TOUCH_PX = 32;

/** @type {Record<string, [number, number]>} */
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

let isTouching = false;

/**
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
export function shape(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return element;
}

/** @param {HTMLElement} button */
function placeOf(button) {
  const size = Number(find(".points")?.dataset.size);
  const point = findAll(".points button").indexOf(button);
  return { size, x: point % size, y: Math.floor(point / size) };
}

/**
 * The next button in an arrow key's direction. At the edge it is the same one.
 * @param {HTMLElement} button
 * @param {string} key
 */
function neighbour(button, key) {
  const { size, x, y } = placeOf(button);
  const within = (/** @type {number} */ line) => Math.max(0, Math.min(size - 1, line));
  return findAll(".points button")[within(y + DIRECTIONS[key][1]) * size + within(x + DIRECTIONS[key][0])];
}

/** @param {HTMLElement} button */
function aim(button) {
  find(".aimed")?.classList.remove("aimed");
  button.classList.add("aimed");
  for (const control of findAll(".aim button")) control.removeAttribute("disabled");
  const place = /** @type {HTMLButtonElement} */ (find("[data-place]"));
  place.textContent = `Play ${button.getAttribute("value")}`;
  place.disabled = button.hasAttribute("aria-disabled");
  find(".aim")?.classList.add("used");
}

/** @param {Event} event */
function preview(event) {
  const name = closest(event, "[data-shows]")?.dataset.shows ?? closest(event, ".points button")?.getAttribute("value");
  for (const line of findAll(".preview")) line.classList.toggle("shown", line.dataset.line === name);
}

document.addEventListener("pointerdown", (event) => {
  isTouching = event.pointerType !== "mouse";
});

// A click leaves the focus where it is, so that the arrow keys still step through the game.
document.addEventListener("mousedown", (event) => {
  if (closest(event, ".points")) event.preventDefault();
});

document.addEventListener("click", (event) => {
  const aimed = find(".aimed");
  const point = closest(event, "[data-confirms] button");
  const nudge = closest(event, "[data-nudge]")?.dataset.nudge;
  if (point && point !== aimed && isTouching && event.detail > 0 && point.offsetWidth < SURE_TOUCH_PX) {
    event.preventDefault();
    aim(point);
  }
  if (aimed && nudge) aim(neighbour(aimed, nudge));
  if (aimed && closest(event, "[data-place]")) aimed.click();
});

document.addEventListener("keydown", (event) => {
  const button = closest(event, ".points button");
  if (!button || !(event.key in DIRECTIONS)) return;
  event.preventDefault();
  neighbour(button, event.key).focus();
});

// The stone appears at once, and the board takes no other until the server has answered.
document.addEventListener("submit", (event) => {
  const colour = event.submitter?.closest(".points")?.getAttribute("data-colour");
  if (!event.submitter || !colour) return;
  if (find(".stones .pending")) return event.preventDefault();
  const { x, y } = placeOf(event.submitter);
  if (find(`.stones [cx="${x}"][cy="${y}"]`)) return;
  find(".stones")?.append(shape("circle", { class: `${colour[0]} pending`, cx: x, cy: y, r: 0.48 }));
});

document.addEventListener("pointerover", preview);
document.addEventListener("focusin", preview);
