// The pages work without scripts. These add live updates, smooth replay, the keyboard, and a chart's values under the pointer.
import "./board.js";
import "./charts.js";
import "./clocks.js";
import "./live.js";
import "./replay.js";
import { closest, find, UPDATED } from "./page.js";

document.addEventListener("keydown", (event) => {
  const isTyping = closest(event, "input:not([type=checkbox]), select, textarea");
  const control = find(`[data-key="${CSS.escape(event.key)}"]`);
  if (!control || isTyping || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  control.click();
});

document.addEventListener("click", (event) => {
  const question = closest(event, "[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.dispatchEvent(new Event(UPDATED));
document.body.dataset.ready = "";
