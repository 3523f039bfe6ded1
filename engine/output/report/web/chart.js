// A picture that can be hovered over, zoomed and saved, and the plot of one list against another.

const LEFT = 78, RIGHT = 18, FOOT = 42;
const ZOOM_HINT = "Drag to zoom, Shift-drag to pan, Ctrl-scroll to scale, double-click to reset.";
let clipCount = 0;

function clipped(x, top, bottom, ...children) {
  const id = `clip${clipCount++}`;
  const box = {x: x.start, y: top, width: x.end - x.start, height: bottom - top};
  return svg("g", {}, svg("clipPath", {id}, svg("rect", box)),
             svg("g", {"clip-path": `url(#${id})`}, children));
}

// A subclass has paint(width), which sets the scale `x`, and `y` if that may be zoomed too, and
// returns {height, top, bottom, parts}; and describe(px, py), which returns {lines, marks}.
class Chart {
  constructor(name) {
    this.name = name;
    this.view = {};
    this.element = html("div", {
      class: "plot",
      pointerdown: event => this.press(event),
      pointermove: event => this.drag ? this.pull(event) : this.hover(event),
      pointerup: event => this.release(event),
      pointercancel: () => this.cancel(),
      pointerleave: () => this.cancel(),
      dblclick: () => this.show({}),
      wheel: event => this.scale(event),
    });
    this.reset = html("button", {click: () => this.show({})}, "Reset zoom");
    this.buttons = [this.reset, html("button", {click: () => this.save()}, "Save SVG")];
    new ResizeObserver(() => {
      if (this.width !== this.element.clientWidth) requestAnimationFrame(() => this.draw());
    }).observe(this.element);
    Chart.all.push(this);
  }

  draw() {
    this.width = this.element.clientWidth;
    const width = Math.max(this.width, 240);
    const {height, top, bottom, parts} = this.paint(width);
    Object.assign(this, {top, bottom, overlay: svg("g")});
    const surface = svg("rect", {class: "surface", x: this.x.start, y: top, fill: "none",
      width: this.x.end - this.x.start, height: bottom - top, "pointer-events": "all"});
    this.element.replaceChildren(canvas(width, height, this.name, parts, this.overlay, surface));
    this.reset.disabled = !this.view.x;
  }

  // Refuses a view that doubles cannot resolve or hold.
  show(view) {
    const fits = ([low, high], scale) => high - low > 1e-13 * Math.max(-low, high, 1e-270) &&
                                         high - low < 1e301 && (!scale.log || low > 1e-300);
    if (Object.entries(view).every(([axis, range]) => fits(range, this[axis]))) {
      this.view = view;
      this.draw();
    }
  }

  // The view between two corners, in the pixels of the given scales.
  showBox([x0, y0], [x1, y1], {x, y} = this) {
    const between = (scale, a, b) => [scale.value(a), scale.value(b)].sort((p, q) => p - q);
    this.show({x: between(x, x0, x1), ...(y && {y: between(y, y0, y1)})});
  }

  pointer(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  covers([px, py]) {
    return px >= this.x.start && px <= this.x.end && py >= this.top && py <= this.bottom;
  }

  hover(event) {
    const place = this.pointer(event);
    const {lines = [], marks = []} = this.covers(place) ? this.describe(...place) : {};
    this.overlay.replaceChildren(...marks);
    showTip(event, lines);
  }

  press(event) {
    if (event.button === 0 && this.covers(this.pointer(event))) {
      this.drag = {from: this.pointer(event), pans: event.shiftKey, x: this.x, y: this.y};
      this.element.setPointerCapture(event.pointerId);
      showTip(event, []);
    }
  }

  pull(event) {
    const {from: [x0, y0], pans, x} = this.drag;
    const [px, py] = this.pointer(event);
    if (pans) {
      const dx = x0 - px, dy = y0 - py;
      this.showBox([x.start + dx, this.top + dy], [x.end + dx, this.bottom + dy], this.drag);
      return;
    }
    const [top, bottom] = this.y ? [y0, py] : [this.top, this.bottom];
    this.overlay.replaceChildren(stroke(`M${x0} ${top}H${px}V${bottom}H${x0}Z`, COLOURS[0], 1,
                                        {fill: COLOURS[0], "fill-opacity": 0.1}));
  }

  release(event) {
    const drag = this.drag, to = this.pointer(event);
    this.cancel();
    const moved = axis => Math.abs(to[axis] - drag.from[axis]) > 4;
    if (drag && !drag.pans && moved(0) && (!this.y || moved(1))) this.showBox(drag.from, to);
  }

  cancel() {
    this.drag = null;
    this.overlay.replaceChildren();
    showTip(null, []);
  }

  scale(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const [px, py] = this.pointer(event);
    const factor = Math.exp(clamp(event.deltaY, -40, 40) / 120);
    const corner = (a, b) => [px + (a - px) * factor, py + (b - py) * factor];
    this.showBox(corner(this.x.start, this.top), corner(this.x.end, this.bottom));
  }

  save() {
    const text = new XMLSerializer().serializeToString(this.element.firstChild);
    const href = URL.createObjectURL(new Blob([text], {type: "image/svg+xml"}));
    html("a", {href, download: `${this.name}.svg`}).click();
    URL.revokeObjectURL(href);
  }
}
Chart.all = [];

// It is part of the picture, so that a saved one explains itself.
function drawLegend(series, width) {
  const named = series.filter(one => one.name);
  const room = 28 + 6 * Math.max(0, ...named.map(one => shorten(one.name, 40).length));
  const columns = Math.max(1, Math.floor((width - LEFT) / room));
  const entries = named.map(({name, colour: paint, marker}, index) => {
    const x = LEFT + index % columns * room, y = 12 + 16 * Math.floor(index / columns);
    return [drawMarkers([`${x + 6} ${y - 4}`], paint, marker === undefined ? 8 : 1.3, marker),
            svg("text", {x: x + 17, y}, shorten(name, 40))];
  });
  return {entries: svg("g", {class: "legend"}, entries),
          height: 16 * Math.ceil(named.length / columns)};
}

// content() returns {x, y, series}. An axis is {name, log}; a series is {xs, ys, colour,
// describe(index)} with `line` and `dots` as their widths, a `marker`, `times` if it may jump,
// and `name` for the legend.
class PairChart extends Chart {
  constructor(name, height, content) {
    super(name);
    Object.assign(this, {height, content});
  }

  paint(width) {
    const content = this.content();
    const legend = drawLegend(content.series, width);
    const top = legend.height + 6, bottom = legend.height + this.height - FOOT;
    const range = (axis, key) => this.view[axis] ??
      padded(rangeOf(content.series.map(one => one[key]), content[axis].log), content[axis].log);
    const x = new Scale(range("x", "xs"), LEFT, width - RIGHT, content.x.log);
    const y = new Scale(range("y", "ys"), bottom, top, content.y.log);
    Object.assign(this, {x, y, series: content.series});
    const shapes = content.series.map(({xs, ys, colour: paint, times, line, dots, marker}) => [
      line && drawLine(x, y, xs, ys, paint, times, line),
      dots && drawDots(x, y, xs, ys, paint, dots, marker),
    ]);
    const parts = [legend.entries, drawAxes(x, y, content.x.name, content.y.name),
                   fill(clipped(x, top, bottom + 3, shapes), {class: "series"}, [])];
    return {height: bottom + FOOT, top, bottom, parts};
  }

  describe(px, py) {
    let best = {distance: 40};
    for (const series of this.series) {
      series.xs.forEach((value, index) => {
        const cx = this.x.place(value), cy = this.y.place(series.ys[index]);
        const distance = Math.hypot(cx - px, cy - py);
        if (distance < best.distance) best = {distance, series, index, cx, cy};
      });
    }
    const {series, index, cx, cy} = best;
    return series ? {lines: series.describe(index), marks: [drawCursor(cx, cy, series.colour)]} : {};
  }
}
