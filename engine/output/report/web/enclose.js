// The page of `saltus enclose`.

class BandPanel {
  constructor(data, band, lanes, height, visible) {
    Object.assign(this, {data, band, name: band.name, lanes, height, visible});
  }

  paint(x, top, last) {
    this.hulls = columnHulls(x, this.data.tLow, this.data.tHigh, this.band.low, this.band.high);
    const range = rangeOf(this.hulls.map(({low, high}) => [low, high]));
    const y = new Scale(padded(range), top + this.height, top + PANEL_GAP);
    return svg("g", {class: "panel"}, drawAxes(x, y, last && "t", this.name),
      clipped(x, y.end, y.start, drawEventRules(x, y, this.lanes),
              drawBand(y, this.hulls, COLOURS[0])));
  }

  // Every digit is shown, since rounding could move a bound inward.
  describe(t, px) {
    const hull = this.hulls[nearestIndex(this.hulls.map(one => one.place), px)];
    if (!hull || Number.isNaN(hull.low)) return {lines: []};
    return {lines: [`${this.name} ∈ [${number(hull.low, 17)}, ${number(hull.high, 17)}]`]};
  }
}

function widthChart(data) {
  const order = [...data.tLow.keys()].sort((a, b) => data.tLow[a] - data.tLow[b]);
  const xs = order.map(i => data.tLow[i]);
  return new PairChart("widths", 300, () => ({
    x: {name: "t"},
    y: {name: "width of the bounds", log: true},
    series: data.bands.slice(0, COLOURS.length).map(({name, width}, index) => {
      const ys = order.map(i => width[i]);
      const describe = i => [`t = ${number(xs[i])}`, `${name}: width ${number(ys[i], 2)}`];
      return {name, xs, ys, describe, colour: colour(index), line: 1.3};
    }),
  }));
}

function enclosePage(data) {
  data.bands = data.bands.filter(band => band.low.some(value => !Number.isNaN(value)));
  const names = [...new Set(data.events.map(event => event.name))];
  const lanes = eventLanes(names.map(name => ({
    name, times: data.events.filter(event => event.name === name).map(event => Number(event.low)),
  })));
  const height = panelHeight(Math.min(data.bands.length, DEFAULT_PANELS));
  const panels = data.bands.map((band, index) =>
    new BandPanel(data, band, lanes, height, index < DEFAULT_PANELS));
  const timeline = new Timeline("bounds", rangeOf([data.tLow, data.tHigh]), [...lanes, ...panels]);
  const widths = widthChart(data);
  return {
    sections: [
      facts(data.facts),
      timeSection("Bounds", timeline, panels, data.eventCount > 0 &&
                  "The events of the table below are marked at their earliest possible times."),
      html("div", {class: "pair"}, section("widths", "Widths", widths.buttons, widths.element),
           automatonSection(data)),
      eventTable(data, [
        ["event", event => event.name], ["class", event => event.classes],
        ["not before", event => event.low, "digits"], ["not after", event => event.high, "digits"],
      ]),
    ],
  };
}
