// Rows of a timeline for arrays: a raster for a family of events, and a heat map for variables.

const HEAT_LEVELS = 26, LOWEST_LEVEL = "a".charCodeAt(0);

// From pale yellow to dark blue, ever darker, so that it also reads in black and white.
const heatColour = level => {
  const share = level / (HEAT_LEVELS - 1);
  return `hsl(${55 + 180 * share}, 60%, ${93 - 73 * share}%)`;
};

class Raster {
  constructor(name, times, indices, paint) {
    const [low, high] = rangeOf([indices]);
    const height = clamp(40 + 6 * (high - low), 70, 220);
    Object.assign(this, {name, times, indices, low, high, colour: paint, height, visible: true});
  }

  paint(x, top, last) {
    const y = new Scale([this.low - 0.5, this.high + 0.5], top + this.height, top + PANEL_GAP);
    const half = clamp((y.start - y.end) / (this.high - this.low + 1) * 0.4, 0.75, 4);
    const ticks = Array.from(this.times, (t, i) => t < x.low || t > x.high ? "" :
      `M${x.place(t).toFixed(1)} ${(y.place(this.indices[i]) - half).toFixed(1)}v${2 * half}`);
    return svg("g", {class: "raster"}, drawAxes(x, y, last && "t", this.name),
               stroke(ticks.join(""), this.colour, 1.5, {class: "ticks"}));
  }

  describe() {
    return {lines: []};
  }
}

class HeatMap {
  constructor(map, times) {
    const height = clamp(30 + 8 * map.rows.length, 110, 230);
    Object.assign(this, {map, times, height, name: `${map.name} (map)`, visible: true});
  }

  // A sample is drawn from half way to the one before it to half way to the next.
  edges(x) {
    const times = this.times;
    return [times[0], ...times.map((t, i) => (t + (times[i + 1] ?? t)) / 2)]
      .map(t => clamp(x.place(t), x.start, x.end).toFixed(1));
  }

  key(x, top) {
    const left = x.end - 70 - 4 * HEAT_LEVELS;
    const label = (at, anchor, value) =>
      svg("text", {x: at, y: top + 9, "text-anchor": anchor, "font-size": 11}, number(value, 4));
    return [label(left - 4, "end", this.map.low), label(x.end - 66, "start", this.map.high),
      Array.from({length: HEAT_LEVELS}, (_, level) =>
        svg("rect", {x: left + 4 * level, y: top, width: 4, height: 10, fill: heatColour(level)}))];
  }

  paint(x, top, last) {
    const rows = this.map.rows, edges = this.edges(x), areas = Array(HEAT_LEVELS).fill("");
    const bottom = top + this.height, step = (this.height - PANEL_GAP - 13) / rows.length;
    rows.forEach(({cells}, row) => {
      const [lower, upper] = [row, row + 1].map(at => (bottom - at * step).toFixed(1));
      for (const run of cells.matchAll(/([a-z])\1*/g)) {
        const [from, to] = [edges[run.index], edges[run.index + run[0].length]];
        if (from === to) continue;
        areas[run[1].charCodeAt(0) - LOWEST_LEVEL] += `M${from} ${lower}H${to}V${upper}H${from}Z`;
      }
    });
    const unticked = Object.assign(new Scale([0, 1], bottom, top + PANEL_GAP + 13),
                                   {ticks: () => ({ticks: [], unit: name => name})});
    return svg("g", {class: "heat"}, drawAxes(x, unticked, last && "t", this.map.name),
      svg("g", {class: "cells", "shape-rendering": "crispEdges"},
          areas.map((d, level) => d && svg("path", {d, fill: heatColour(level)}))),
      sideLabel(rows[0].name, bottom - 2), sideLabel(rows.at(-1).name, top + PANEL_GAP + 23),
      this.key(x, top + PANEL_GAP));
  }

  describe() {
    return {lines: []};
  }
}
