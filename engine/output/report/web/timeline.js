// Rows that share a time axis. A row has a `height`, paint(x, top, last) and describe(t, px), which
// returns {lines, marks}; one with `visible` false is left out.

class Timeline extends Chart {
  constructor(name, span, rows) {
    super(name);
    Object.assign(this, {span: padded(span, false, 0), rows});
  }

  // Worth it where the solver started with steps many decades shorter than the run.
  offerLogScale(earliest) {
    if (this.span[0] < 0 || !(earliest < 1e-5 * this.span[1])) return;
    this.logSpan = [Math.max(earliest, 1e-20 * this.span[1]), this.span[1]];
    this.logSwitch = {name: "Logarithmic time", visible: false};
    this.buttons.unshift(toggles([this.logSwitch], () => this.show({})));
  }

  paint(width) {
    const log = this.logSwitch?.visible;
    this.x = new Scale(this.view.x ?? (log ? this.logSpan : this.span), LEFT, width - RIGHT, log);
    this.shown = this.rows.filter(row => row.visible !== false);
    let top = 4;
    const parts = this.shown.map((row, index) => {
      const part = row.paint(this.x, top, index === this.shown.length - 1);
      top += row.height;
      return part;
    });
    return {height: top + FOOT, top: 4, bottom: top, parts};
  }

  describe(px) {
    const t = this.x.value(px);
    const digits = Math.ceil(Math.log10(Math.abs(t) / (this.x.high - this.x.low) + 1)) + 4;
    const found = this.shown.map(row => row.describe(t, px));
    const rule = stroke(`M${px} ${this.top}V${this.bottom}`, "#7b848e", 1);
    return {lines: [`t = ${number(t, Math.min(digits, 17))}`, ...found.flatMap(one => one.lines)],
            marks: [rule, ...found.flatMap(one => one.marks ?? [])]};
  }
}

const PANEL_GAP = 9;
const MAX_RULES = 80;

const sideLabel = (text, y) =>
  svg("text", {x: LEFT - 6, y, "text-anchor": "end", "font-size": 11}, shorten(text, 13));

// Faint lines at the events, while they are few enough to tell apart.
function drawEventRules(x, y, lanes) {
  const visible = lanes.map(lane => lane.times.filter(t => t >= x.low && t <= x.high));
  if (visible.reduce((sum, times) => sum + times.length, 0) > MAX_RULES) return [];
  return visible.map((times, index) =>
    drawRules(x, times, y.end, y.start, lanes[index].colour, 1, {"stroke-opacity": 0.25}));
}

// Which of a few states holds when: `curve` has their numbers, and look(number) gives {name, fill}.
class StateStrip {
  constructor(kind, label, curve, look) {
    Object.assign(this, {kind, label, curve, look, height: 22});
  }

  paint(x, top) {
    const {t, value} = this.curve;
    const areas = new Map(), labels = [];
    for (let entry = 0, i = 1; i < t.length; i++) {
      if (value[i] === value[entry] && i < t.length - 1) continue;
      const [left, right] = [t[entry], t[i]].map(time => clamp(x.place(time), x.start, x.end));
      const state = value[entry], {name} = this.look(state);
      if (right > left) {
        const outline = `M${left.toFixed(2)} ${top}H${right.toFixed(2)}v18H${left.toFixed(2)}Z`;
        areas.set(state, (areas.get(state) ?? "") + outline);
      }
      if (right - left > 6.2 * name.length + 4) {
        labels.push(svg("text", {x: (left + right) / 2, y: top + 13}, name));
      }
      entry = i;
    }
    return svg("g", {class: this.kind, "text-anchor": "middle", "font-size": 11},
      [...areas].map(([state, d]) => svg("path", {d, fill: this.look(state).fill})),
      labels, sideLabel(this.label, top + 13));
  }

  describe(t) {
    const state = this.curve.value[Math.max(firstFrom(this.curve.t, t) - 1, 0)];
    return {lines: state === undefined ? [] : [`${this.label} ${this.look(state).name}`]};
  }
}

const modeStrip = (data, curve) => new StateStrip("modes", "mode", curve,
  mode => ({name: modeName(data, mode), fill: modeColour(mode)}));

class EventLane {
  constructor(name, times, paint) {
    Object.assign(this, {name, times, colour: paint, height: 16});
  }

  paint(x, top) {
    this.x = x;
    const times = this.times.filter(t => t >= x.low && t <= x.high);
    return svg("g", {class: "lane"}, drawRules(x, times, top + 3, top + 14, this.colour, 1.5),
               sideLabel(this.name, top + 12));
  }

  describe(t, px) {
    const time = this.times[nearestIndex(this.times, t)];
    const near = Math.abs(this.x.place(time) - px) <= 4;
    return {lines: near ? [`${this.name} at ${number(time, 17)}`] : []};
  }
}

class CurvePanel {
  constructor(curve, lanes, height, visible) {
    Object.assign(this, {curve, name: curve.name, lanes, height, visible});
  }

  // Linear between points, and NaN outside them.
  valueAt(time) {
    const {t, value} = this.curve;
    const i = firstFrom(t, time);
    if (t[i] === time) return value[i];
    return value[i - 1] + (value[i] - value[i - 1]) * (time - t[i - 1]) / (t[i] - t[i - 1]);
  }

  paint(x, top, last) {
    const part = inView(this.curve.t, x);
    const t = this.curve.t.subarray(...part), value = this.curve.value.subarray(...part);
    const inside = value.filter((_, i) => t[i] >= x.low && t[i] <= x.high);
    const range = rangeOf([inside, [this.valueAt(x.low), this.valueAt(x.high)]]);
    const y = this.y = new Scale(padded(range), top + this.height, top + PANEL_GAP);
    return svg("g", {class: "panel"}, drawAxes(x, y, last && "t", this.name),
      clipped(x, y.end, y.start, drawEventRules(x, y, this.lanes),
              drawLine(x, y, t, value, COLOURS[0], t)));
  }

  describe(t, px) {
    const value = this.valueAt(t);
    if (!Number.isFinite(value)) return {lines: []};
    const digits = Math.ceil(Math.log10(Math.abs(value) / this.y.span + 1)) + 3;
    return {lines: [`${this.name} ≈ ${number(value, Math.min(digits, 17))}`],
            marks: [drawCursor(px, this.y.place(value), COLOURS[0])]};
  }
}

const MAX_LANES = 6;
const DEFAULT_PANELS = 4;

// A group is {name, times}. Those that find no lane of their own share the last.
function eventLanes(groups) {
  if (groups.length > MAX_LANES) {
    const times = groups.slice(MAX_LANES - 1).flatMap(group => group.times);
    groups = [...groups.slice(0, MAX_LANES - 1), {name: "other events", times}];
  }
  return groups.map(({name, times}, index) =>
    new EventLane(name, Float64Array.from(times).sort(), colour(index + 1)));
}

const panelHeight = total => clamp(Math.round(340 / total), 125, 260);

function timeSection(title, timeline, panels, ...notes) {
  return section("time", title, timeline.buttons,
    panels.length > 1 && toggles(panels, () => timeline.draw()),
    timeline.element, html("p", {class: "note hint"}, ZOOM_HINT), notes.filter(Boolean).map(note));
}
