// SVG elements, made without markup.

export function shape(tag, kind, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.setAttribute("class", kind);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function box(kind, [left, right], { top, bottom }, more = {}) {
  const [width, height] = [Math.max(right - left, 0), Math.max(bottom - top, 0)];
  return shape("rect", kind, { x: left, y: top, width, height, ...more });
}

/** One path through each list of `[x, y]`. */
export function lines(kind, ...runs) {
  const through = (run) => `M${run.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  return shape("path", kind, { d: runs.filter((run) => run.length).map(through).join("") });
}

export function label(kind, x, y, text) {
  return Object.assign(shape("text", kind, { x, y }), { textContent: text });
}
