// Shows both ends of the chosen link.
/* global drawn */
/* exported describeLink */

const TRANSCRIPT_WIDTH = 340;
const FEWEST_CHUNKS = 8;

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {Moment} moment
 * @param {(way: number) => string} senderName
 * @returns {HTMLElement[]}
 */
function describeLink({ step, ends, sent, link }, senderName) {
  const ways = [2 * link, 2 * link + 1];
  const both = ways.map((way) => ends[way]);
  const longest = Math.max(...both.map(([length]) => length));
  const points = both.flatMap(([, , check]) => check?.search?.points ?? []);
  const last = Math.max(longest, ...points, FEWEST_CHUNKS);
  const first = Math.max(0, Math.min(last - FEWEST_CHUNKS, both[0][1] - 1, ...points.map((it) => it - 1)));
  return ways.map((way) => {
    const [length, shared, check] = ends[way];
    const heard = step.errors.find(([struck]) => struck === way)?.[1];
    const summary = ` has ${length} ${length === 1 ? "chunk" : "chunks"}, and shares ${shared}`;
    return element(
      "div",
      "end",
      element("p", "", element("b", "", senderName(way)), summary),
      transcript(ends[way], first, last),
      ...(check ? describeCheck(check) : []),
      ...(sent[way] ? [symbols("sends", sent[way], sent[way])] : []),
      ...(heard ? [symbols("arrives", heard, sent[way])] : []),
    );
  });
}

/**
 * The chunks after `first` up to `last` as boxes, and the candidate points between them.
 * @param {End} end
 * @param {number} first
 * @param {number} last
 * @returns {SVGElement}
 */
function transcript([length, shared, check], first, last) {
  const width = TRANSCRIPT_WIDTH / (last - first);
  const svg = drawn("svg", { viewBox: `-12 0 ${TRANSCRIPT_WIDTH + 24} 38`, "aria-hidden": "true" });
  for (let chunk = first + 1; chunk <= length; chunk++) {
    const x = (chunk - first - 1) * width;
    svg.append(drawn("rect", { class: chunk <= shared ? "shared" : "own", x, width: 0.92 * width, height: 22 }));
    if (width >= 7 * `${last}`.length + 2) svg.append(drawn("text", { x: x + 0.46 * width, y: 15 }, `${chunk}`));
  }
  for (const point of new Set(check?.search?.points)) {
    const x = (point - first - 0.04) * width;
    svg.append(drawn("path", { class: "point", d: `M${x} 0v26` }), drawn("text", { x, y: 37 }, `${point}`));
  }
  return svg;
}

/**
 * @param {Check} check
 * @returns {HTMLElement[]}
 */
function describeCheck({ finding, collision, search }) {
  const lines = [element("p", "finding", `It ${finding}.`)];
  if (collision) lines.push(element("p", "collision", "A hash collides here."));
  if (search) {
    const { counter, points, votes } = search;
    const tally = points.map((point, at) => `point ${point} has ${votes[at]} ${votes[at] === 1 ? "vote" : "votes"}`);
    lines.push(element("p", "tally", `Counter ${counter}: ${tally.join(", and ")}.`));
  }
  return lines;
}

/**
 * @param {string} verb
 * @param {string} shown
 * @param {string} sent The symbols that differ from these are marked.
 * @returns {HTMLElement}
 */
function symbols(verb, shown, sent) {
  const letters = [...shown.replaceAll("-", "·").replaceAll("~", "…")];
  const marked = letters.map((letter, at) => (shown[at] === sent[at] ? letter : element("mark", "", letter)));
  return element("p", "symbols", element("span", "quiet", verb), element("code", "", ...marked));
}
