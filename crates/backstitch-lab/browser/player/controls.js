// Moves through the recorded steps. Any step can be sought, and the page holds no rule of the scheme.
/* global Picture, describeLink */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

/** @type {Step[]} */
const steps = JSON.parse(byId("steps-data").textContent ?? "");
const captions = [...byId("steps").querySelectorAll("li")];
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const linkMenu = /** @type {HTMLSelectElement} */ (byId("link-menu"));
const picture = new Picture(byId("network"), chooseLink);
let current = 0;
/** A control keeps its own keys only for a reader who has reached it with the keyboard. */
let usesTab = false;
/** @type {number | undefined} */
let timer;

/**
 * @param {number} index
 * @returns {Moment}
 */
function momentAt(index) {
  /** @type {End[]} */
  const ends = picture.senders.map(() => [0, 0, null]);
  let eventful = steps.find((step) => step.errors.length > 0)?.errors[0][0] ?? 0;
  for (const step of steps.slice(0, index + 1)) {
    for (const [way, end] of step.ends) ends[way] = end;
    // A link that is being mended keeps the reader's eye.
    if (!ends[eventful]?.[2] && !ends[eventful ^ 1]?.[2]) {
      eventful = step.marked.length > 0 ? 2 * step.marked[0] : (step.errors[0]?.[0] ?? eventful);
    }
  }
  const link = linkMenu.value === "" ? eventful >> 1 : Number(linkMenu.value);
  return { step: steps[index], ends, sent: steps[index].sent.split(","), link };
}

/** @returns {number} The next step with an error, or -1. */
function nextError() {
  return steps.findIndex((step, index) => index > current && step.has_errors);
}

/**
 * @param {number} index
 * @returns {void}
 */
function show(index) {
  current = Math.max(0, Math.min(index, steps.length - 1));
  const moment = momentAt(current);
  const [heading, sentence] = [...captions[current].children].map((part) => part.textContent);
  byId("heading").textContent = `Step ${current + 1} of ${steps.length}. ${heading}`;
  byId("sentence").textContent = sentence;
  slider.value = `${current}`;
  byId("back").ariaDisabled = `${current === 0}`;
  byId("forward").ariaDisabled = `${current === steps.length - 1}`;
  byId("next-error").ariaDisabled = `${nextError() < 0}`;
  picture.draw(moment);
  if (!byId("link").hidden) byId("ends").replaceChildren(...describeLink(moment, (way) => picture.senderName(way)));
  const cursor = byId("cursor");
  const along = Math.min(1, moment.step.time / Number(cursor.dataset.length));
  cursor.setAttribute("transform", `translate(${along * Number(cursor.dataset.width)})`);
}

/** @returns {void} */
function pause() {
  window.clearTimeout(timer);
  timer = undefined;
  byId("play").textContent = "Play";
}

/** @returns {void} */
function play() {
  byId("play").textContent = "Pause";
  timer = window.setTimeout(() => {
    show(current + 1);
    if (current === steps.length - 1) pause();
    else play();
  }, Number(speed.value));
}

/** @returns {void} */
function togglePlay() {
  if (timer !== undefined) return pause();
  show(current === steps.length - 1 ? 0 : current + 1);
  play();
}

/**
 * @param {number} index
 * @returns {void}
 */
function seek(index) {
  pause();
  show(index);
}

/**
 * @param {number} link
 * @returns {void}
 */
function chooseLink(link) {
  linkMenu.value = `${link}`;
  show(current);
}

/** @type {Record<string, () => void>} */
const buttons = {
  play: togglePlay,
  back: () => seek(current - 1),
  forward: () => seek(current + 1),
  "next-error": () => seek(Math.max(current, nextError())),
};

/** @type {Record<string, () => void>} */
const keys = {
  " ": togglePlay,
  ArrowLeft: buttons.back,
  ArrowRight: buttons.forward,
  e: buttons["next-error"],
  Home: () => seek(0),
  End: () => seek(steps.length - 1),
};

for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
document.addEventListener("keydown", (event) => {
  const target = event.target instanceof HTMLElement ? event.target : document.body;
  usesTab ||= event.key === "Tab";
  const hasOwnUse = usesTab && target.matches(event.key === " " ? "select, button, summary" : "select");
  if (hasOwnUse || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
  event.preventDefault();
  if (!usesTab) target.blur();
  keys[event.key]();
});
document.addEventListener("pointerdown", () => (usesTab = false));
slider.addEventListener("input", () => seek(Number(slider.value)));
linkMenu.addEventListener("change", () => show(current));
picture.strokes.forEach((_, link) => {
  linkMenu.add(new Option(`${picture.senderName(2 * link)} and ${picture.senderName(2 * link + 1)}`, `${link}`));
});
captions.forEach((caption, index) => {
  caption.addEventListener("click", () => {
    seek(index);
    byId("player").scrollIntoView();
  });
});
document.body.classList.add("scripted");
show(0);
