// The modes and their transitions, as a diagram and as a table.

const MAX_DRAWN_MODES = 12;
const LINE_HEIGHT = 14;
const textWidth = text => 6.6 * [...text].length;

// An event with a zeno action is two transitions.
function transitionsOf(data) {
  return data.transitions.flatMap(event => !event.zenoClasses ? [event] : [event, {
    name: `${event.name}.zeno`, trigger: "where its firings accumulate",
    classes: event.zenoClasses, from: event.from, to: event.zenoTo, zeno: true,
  }]);
}

// A top-level event that leads nowhere from any mode is listed once, and not drawn at each.
function splitCommon(transitions, modeCount) {
  const moving = new Set(transitions.filter(one => one.from !== one.to).map(one => one.name));
  const isCommon = one => modeCount > 1 && one.topLevel && !moving.has(one.name);
  const common = transitions.filter(one => isCommon(one) && one.from === 0);
  return [transitions.filter(one => !isCommon(one)), common.map(one => ({...one, common: true}))];
}

// One arrow for all the transitions between two modes.
function arrowsOf(transitions) {
  const arrows = new Map();
  for (const {name, from, to, zeno, stops} of transitions) {
    const key = `${from} ${stops ? from : to}`;
    const arrow = arrows.get(key) ?? {from, to: stops ? from : to, names: [], dashed: true};
    arrow.names.push(shorten(name, 20) + (stops ? " (stop)" : ""));
    arrow.dashed &&= Boolean(zeno);
    arrows.set(key, arrow);
  }
  for (const {names} of arrows.values()) {
    if (names.length > 4) names.splice(3, Infinity, `and ${names.length - 3} more`);
  }
  return arrows;
}

// On an ellipse, clockwise from the left. `out` points away from the others.
function placeModes(data) {
  const total = data.modes.length;
  const radius = total === 1 ? 0 : Math.max(125, 36 * total);
  return data.modes.map((fullName, index) => {
    const angle = Math.PI * (1 + 2 * index / total) + (total > 2 ? Math.PI / total : 0);
    const name = shorten(fullName, 18);
    const out = total > 2 ? Math.sign(Math.sin(angle) - 1e-9) : -1;
    return {name, index, x: radius * Math.cos(angle), y: 0.62 * radius * Math.sin(angle), out,
            halfWidth: Math.max(34, textWidth(name) / 1.8 + 12), halfHeight: 17};
  });
}

// Where the ray from a mode's centre towards a point leaves its box.
function border(mode, x, y) {
  const dx = x - mode.x, dy = y - mode.y;
  const share = Math.min((mode.halfWidth + 2) / Math.abs(dx), (mode.halfHeight + 2) / Math.abs(dy));
  return `${mode.x + share * dx} ${mode.y + share * dy}`;
}

// Both return the path, and where its label starts and in which direction it grows.
function routeLoop({x, y, out, halfHeight}) {
  const edge = y + out * (halfHeight + 1), far = edge + out * 44;
  return {d: `M${x - 13} ${edge}C${x - 34} ${far} ${x + 34} ${far} ${x + 13} ${edge + out}`,
          label: [x, edge + out * 34], away: [0, out]};
}

function routeBetween(from, to, bend) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const away = [(to.y - from.y) / length, (from.x - to.x) / length];
  const beside = distance => [(from.x + to.x) / 2 + distance * away[0],
                              (from.y + to.y) / 2 + distance * away[1]];
  const control = beside(bend);
  return {d: `M${border(from, ...control)}Q${control.join(" ")} ${border(to, ...control)}`,
          label: beside(0.62 * bend), away};
}

function drawArrow({names, dashed}, {d, label, away}) {
  const width = Math.max(...names.map(textWidth)), height = names.length * LINE_HEIGHT;
  const x = label[0] + away[0] * (width / 2 + 4), y = label[1] + away[1] * (height / 2 + 3);
  const halo = {stroke: "#fff", "stroke-width": 3, "paint-order": "stroke"};
  return svg("g", {class: "arrow"},
    stroke(d, INK, 1.1, {"marker-end": "url(#head)", "stroke-dasharray": dashed ? "4 3" : undefined}),
    names.map((name, line) =>
      svg("text", {x, y: y - height / 2 + 11 + line * LINE_HEIGHT, ...halo}, name)));
}

function drawMode({name, index, x, y, halfWidth, halfHeight}) {
  return svg("g", {class: "mode"},
    svg("rect", {x: x - halfWidth, y: y - halfHeight, width: 2 * halfWidth, height: 2 * halfHeight,
                 rx: 9, fill: modeColour(index), stroke: INK}),
    svg("text", {x, y: y + 4.5, "font-size": 13}, name));
}

function drawEntry({x, y, halfWidth}) {
  const side = x > 1 ? 1 : -1, start = x + side * (halfWidth + 30);
  return [svg("circle", {cx: start, cy: y, r: 4}),
          stroke(`M${start} ${y}h${-side * 28}`, INK, 1.1, {"marker-end": "url(#head)"})];
}

function automatonDiagram(data, transitions) {
  const modes = placeModes(data), arrows = arrowsOf(transitions);
  const route = ({from, to}) => from === to ? routeLoop(modes[from])
    : routeBetween(modes[from], modes[to], arrows.has(`${to} ${from}`) ? 30 : 0);
  const head = svg("marker", {id: "head", viewBox: "0 0 10 8", refX: 9, refY: 4, markerWidth: 9,
                              markerHeight: 8, orient: "auto"}, svg("path", {d: "M0 0L10 4L0 8Z"}));
  const picture = canvas(1, 1, "Automaton", head, svg("g", {"text-anchor": "middle"},
    [...arrows.values()].map(arrow => drawArrow(arrow, route(arrow))),
    modes.map(drawMode), drawEntry(modes[data.startMode])));
  // Its extent is known only once it is on the page.
  queueMicrotask(() => {
    const box = picture.getBBox();
    const width = box.width + 16, height = box.height + 16;
    fill(picture, {width, height, viewBox: `${box.x - 8} ${box.y - 8} ${width} ${height}`}, []);
  });
  return html("div", {class: "automaton"}, picture);
}

function automatonSection(data) {
  const [drawn, common] = splitCommon(transitionsOf(data), data.modeCount);
  const transitions = [...drawn, ...common];
  const complete = data.transitions.length === data.transitionCount;
  const path = row => (row.common ? "every mode" : modeName(data, row.from)) +
    (row.stops ? " → stop" : row.to === row.from ? "" : ` → ${modeName(data, row.to)}`);
  return section("automaton", "Automaton", [],
    complete && data.modeCount <= MAX_DRAWN_MODES ? automatonDiagram(data, drawn) :
      note(`With ${plural(data.modeCount, "mode")} and ${plural(data.transitionCount, "event")}, ` +
           "the diagram is a job for Graphviz: saltus check --dot."),
    transitions.length > 0 && table([
      ["event", row => row.name], ["trigger", row => row.trigger], ["mode", path],
      ["class", row => row.classes],
    ], transitions),
    !complete && note(`The first ${count(data.transitions.length)} events.`));
}
