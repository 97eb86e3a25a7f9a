// Follows the links and forms of a page that is marked data-swaps without loading it anew, where they lead back to that page.
import { closest, find, findAll, UPDATED, update, warn } from "./page.js";

/** @type {AbortController | undefined} */
let loading;
let isPosting = false;

/** Drops an answer that is on its way, because the reader has moved on. */
export function cancelLoading() {
  loading?.abort();
}

/**
 * @param {string} address
 * @param {URLSearchParams} [body] makes it a POST
 */
export async function load(address, body) {
  cancelLoading();
  const own = new AbortController();
  loading = own;
  isPosting = body !== undefined;
  document.body.classList.add("busy");
  try {
    const response = await fetch(address, { method: body ? "POST" : "GET", body, signal: own.signal });
    show(response, await response.text());
  } catch {
    if (!own.signal.aborted) fail("The server cannot be reached: try again in a moment.");
  } finally {
    if (loading === own) {
      isPosting = false;
      document.body.classList.remove("busy");
    }
  }
}

/**
 * @param {Response} response
 * @param {string} text
 */
function show(response, text) {
  const page = new DOMParser().parseFromString(text, "text/html");
  const main = find("main");
  const fresh = find("main", page);
  const address = find("[data-swaps]", page)?.dataset.address;
  if (new URL(response.url).pathname !== location.pathname) return location.assign(response.url);
  if (!main || !fresh || !address) return fail(find("main [role=alert]", page)?.textContent ?? text);
  warn("");
  history.replaceState(null, "", address);
  update(main, fresh);
}

/** @param {string} reason */
function fail(reason) {
  for (const stone of findAll(".stones .pending")) stone.remove();
  warn(reason);
  document.dispatchEvent(new Event(UPDATED));
}

window.addEventListener("click", (event) => {
  const link = closest(event, "[data-swaps] a[href]");
  if (!(link instanceof HTMLAnchorElement) || link.pathname !== location.pathname) return;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (!isPosting) load(link.href);
});

window.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !form.closest("[data-swaps]") || event.defaultPrevented) return;
  event.preventDefault();
  if (isPosting) return;
  const fields = new URLSearchParams([...new FormData(form, event.submitter)].map(([name, value]) => [name, String(value)]));
  if (form.method === "post") load(form.action, fields);
  else load(`${form.action}?${fields}`);
});
