// Runs the clock of the player to move. The server says how it stood, and when.
import { findAll, UPDATED } from "./page.js";

const serverLead = Number(document.body.dataset.now) - Date.now();

/** @param {number} seconds */
function minutes(seconds) {
  const whole = Math.floor(Math.max(0, seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/**
 * The time that is left. Without a clock, it is the time that the player has been thinking.
 * @param {DOMStringMap} clock
 */
function reading(clock) {
  const thinking = Math.max(0, Date.now() + serverLead - Number(clock.since)) / 1000;
  if (!clock.kind) return thinking >= 1 ? minutes(thinking) : "";
  const overtime = thinking - Number(clock.main);
  const period = Number(clock.period);
  const count = Number(clock.count);
  if (overtime < 0 || count === 0) return minutes(-overtime);
  const spent = clock.kind === "byo-yomi" ? Math.min(count - 1, Math.floor(overtime / period)) : 0;
  return `${minutes((spent + 1) * period - overtime)} (${count - spent})`;
}

function tick() {
  for (const clock of findAll("time[data-since]")) clock.textContent = reading(clock.dataset);
}

document.addEventListener(UPDATED, tick);
setInterval(tick, 250);
