// Draws a moment on the picture of the network.
/* exported Picture, drawn */

/** The shortest stroke that has room for symbols, and for the lengths of its transcripts. */
const ROOM_FOR_SYMBOLS = 150;
const ROOM_FOR_NUMBERS = 100;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function drawn(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

class Picture {
  /**
   * @param {Element} svg
   * @param {(link: number) => void} choose
   */
  constructor(svg, choose) {
    this.circles = [...svg.querySelectorAll("circle")];
    this.strokes = [...svg.querySelectorAll("path")];
    /** The party that sends on each way. */
    this.senders = this.strokes.flatMap((it) => (it.dataset.ends ?? "").split(" ").map(Number));
    this.below = drawn("g", {});
    this.above = drawn("g", { class: "overlay" });
    svg.prepend(this.below);
    svg.append(this.above);
    this.strokes.forEach((stroke, link) => {
      const target = drawn("path", { class: "target", d: stroke.getAttribute("d") ?? "" });
      target.append(drawn("title", {}, stroke.textContent ?? ""));
      target.addEventListener("click", () => choose(link));
      stroke.after(target);
    });
  }

  /**
   * @param {number} way
   * @returns {string}
   */
  senderName(way) {
    return `party ${this.circles[this.senders[way]].textContent}`;
  }

  /**
   * @param {number} way
   * @returns {{ length: number, at: (along: number, aside: number) => Point }} Its length, and a
   *   point by its distance from the sender and to the right.
   */
  ruler(way) {
    const [from, to] = [way, way ^ 1].map((it) => this.circles[this.senders[it]]);
    const [x, y] = [from.cx.baseVal.value, from.cy.baseVal.value];
    const [dx, dy] = [to.cx.baseVal.value - x, to.cy.baseVal.value - y];
    const length = Math.hypot(dx, dy) || 1;
    return {
      length,
      at: (along, aside) => ({
        x: Math.round(2 * (x + (dx * along - dy * aside) / length)) / 2,
        y: Math.round(2 * (y + (dy * along + dx * aside) / length)) / 2,
      }),
    };
  }

  /**
   * @param {Moment} moment
   * @returns {void}
   */
  draw({ step, ends, sent, link: chosen }) {
    this.circles.forEach((circle, party) => (circle.dataset.state = step.parties[party]));
    this.strokes.forEach((stroke, link) => {
      const both = ends.slice(2 * link, 2 * link + 2);
      const [shortest, shared] = [Math.min(...both.map(([length]) => length)), both[0][1]];
      stroke.classList.toggle("differs", shared < shortest);
      stroke.classList.toggle("searches", both.some(([, , check]) => check !== null));
    });
    /** @type {(link: number, kind: string) => SVGElement} */
    const halo = (link, kind) => drawn("path", { class: kind, d: this.strokes[link].getAttribute("d") ?? "" });
    const halos = [...new Set(step.marked)].map((link) => halo(link, "marked"));
    const hasTranscripts = step.phase !== "" && this.strokes.length > 0;
    this.below.replaceChildren(...(hasTranscripts ? [halo(chosen, "chosen")] : []), ...halos);
    const words = new Map(step.words);
    this.above.replaceChildren(
      ...(hasTranscripts ? ends.flatMap(([length], way) => this.length(way, length)) : []),
      ...ends.flatMap((_, way) => this.message(way, sent[way] ?? "", words.get(way))),
      ...step.errors.map(([way]) => this.error(way)),
    );
  }

  /**
   * @param {number} way
   * @param {number} chunks
   * @returns {SVGElement[]}
   */
  length(way, chunks) {
    const { length, at } = this.ruler(way);
    return length < ROOM_FOR_NUMBERS ? [] : [drawn("text", { class: "length", ...at(0.26 * length, 0) }, `${chunks}`)];
  }

  /**
   * An arrow, and if there is room its meaning or its first symbols.
   * @param {number} way
   * @param {string} symbols
   * @param {string | undefined} word
   * @returns {SVGElement[]}
   */
  message(way, symbols, word) {
    const first = symbols.match(/[01]/)?.[0];
    if (first === undefined && word === undefined) return [];
    const { length, at } = this.ruler(way);
    const half = word ? Math.min(length / 9, 6) : Math.min(length / 20, 4);
    const [middle, aside] = [length / 2, half + 2.5];
    const [tip, tail] = [middle + 2 * half, middle - 2 * half];
    const corners = [at(tip, aside), at(tail, aside - half), at(tail, aside + half)];
    const kind = word ?? `bit${first}`;
    const arrow = drawn("polygon", { class: kind, points: corners.map(({ x, y }) => `${x},${y}`).join(" ") });
    if (length < (word ? ROOM_FOR_NUMBERS : ROOM_FOR_SYMBOLS)) return [arrow];
    const bits = symbols.replaceAll("~", "").replaceAll("-", "·");
    const text = word ?? (bits.length > 6 ? `${bits.slice(0, 5)}…` : bits);
    // Text is wider than it is high, so it keeps further from a steep link.
    const steepness = Math.abs(at(100, 0).y - at(0, 0).y) / 100;
    return [arrow, drawn("text", { class: kind, ...at(middle, 2 * half + 13 + 16 * steepness) }, text)];
  }

  /**
   * @param {number} way
   * @returns {SVGElement}
   */
  error(way) {
    const { length, at } = this.ruler(way);
    const { x, y } = at(0.58 * length, 0);
    return drawn("path", { class: "strike", d: `M${x - 6} ${y - 6}l12 12m0 -12l-12 12` });
  }
}
