// Keeps the part of a page that is marked data-live up to date, and fills in figures that were still being worked out.
import { find, findAll, UPDATED, update } from "./page.js";

const RETRY_MS = 1500;

/** @type {EventSource | undefined} */
let stream;
/** @type {string | undefined} */
let followed;

/** A hidden tab lets go of its stream, since a browser allows only six to a server. */
function follow() {
  const part = find("[data-live]");
  const wanted = part && !document.hidden && !find("[data-finished]", part) ? part.dataset.live : undefined;
  if (wanted === followed) return;
  stream?.close();
  followed = wanted;
  if (!wanted) return;
  const offline = /** @type {HTMLElement} */ (find(".offline"));
  stream = new EventSource(wanted);
  stream.onmessage = (event) => {
    offline.hidden = true;
    const fresh = document.createElement("template");
    fresh.innerHTML = JSON.parse(event.data);
    const successor = find("[data-goes-to]", fresh.content)?.getAttribute("href");
    const current = find("[data-live]");
    if (successor) location.replace(successor + location.search);
    else if (current) update(current, fresh.content);
  };
  stream.onerror = () => {
    offline.hidden = false;
    stream?.close();
    setTimeout(reopen, RETRY_MS);
  };
}

function reopen() {
  stream?.close();
  followed = undefined;
  follow();
}

/** The new content is swapped in, because a reload would cancel a link that the visitor has just followed. */
async function awaitFigures() {
  const pending = (/** @type {Document} */ page) => findAll("[data-pending]", page).filter((note) => !note.closest("[data-live]")).length;
  while (pending(document) > 0) {
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    const address = location.href;
    const html = await fetch(address).then(
      (response) => (response.ok ? response.text() : null),
      () => null,
    );
    const page = new DOMParser().parseFromString(html ?? "", "text/html");
    const main = find("main");
    const fresh = find("main", page);
    if (main && fresh && address === location.href && pending(page) < pending(document)) update(main, fresh);
  }
}

document.addEventListener("visibilitychange", reopen);
document.addEventListener(UPDATED, follow);
awaitFigures();
