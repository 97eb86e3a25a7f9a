// Changes the page in place, to what the server has drawn.

/** The event that follows each change. */
export const UPDATED = "arena:updated";

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export const find = (selector, within = document) => /** @type {HTMLElement | null} */ (within.querySelector(selector));

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export const findAll = (selector, within = document) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/**
 * The event's target, or its nearest ancestor, that fits a selector.
 * @param {Event} event
 * @param {string} selector
 */
export const closest = (event, selector) =>
  /** @type {HTMLElement | null} */ (event.target instanceof Element ? event.target.closest(selector) : null);

/**
 * Gives a part the content of another. Elements that stay are kept, and with them the focus, the scrolling and a click under way.
 * @param {Element} part
 * @param {ParentNode} fresh
 */
export function update(part, fresh) {
  copyChildren(part, fresh);
  document.dispatchEvent(new Event(UPDATED));
}

/**
 * @param {Element} part
 * @param {ParentNode} fresh
 */
function copyChildren(part, fresh) {
  const current = [...part.childNodes];
  const wanted = [...fresh.childNodes];
  for (const [index, node] of wanted.entries()) {
    const old = current[index];
    if (!old) part.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof Element && node instanceof Element) copyElement(old, node);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  }
  for (const surplus of current.slice(wanted.length)) surplus.remove();
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function copyElement(old, fresh) {
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  copyChildren(old, fresh);
}

/** @param {string} text */
export function warn(text) {
  const toast = find(".toast");
  if (!toast) return;
  toast.textContent = text;
  toast.hidden = !text;
}
