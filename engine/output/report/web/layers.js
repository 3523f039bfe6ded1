// The shapes that stand for data, given a horizontal and a vertical scale.

const MAX_DASHED_JUMPS = 150;
const at = (x, y, a, b) => `${x.place(a).toFixed(1)} ${y.place(b).toFixed(1)}`;

// The first index whose value is at least `value`, in a rising list.
function firstFrom(values, value) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1; else high = middle;
  }
  return low;
}

function nearestIndex(values, value) {
  const after = Math.min(firstFrom(values, value), values.length - 1);
  return after > 0 && value - values[after - 1] < values[after] - value ? after - 1 : after;
}

// The indices in view and one more at each end, as the arguments of `subarray`.
const inView = (times, x) =>
  [Math.max(firstFrom(times, x.low) - 1, 0), firstFrom(times, x.high + 1e-9 * (x.high - x.low)) + 1];

// A path through points. Two at one time are a jump, which is dashed unless there are very many.
function drawLine(x, y, xs, ys, paint, times, width = 1.5) {
  const isPoint = i => Number.isFinite(xs[i]) && Number.isFinite(ys[i]);
  const pixels = i =>
    Math.hypot(x.place(xs[i]) - x.place(xs[i - 1]), y.place(ys[i]) - y.place(ys[i - 1]));
  const jumps = new Set();
  for (let i = 1; times && i < xs.length; i++) {
    if (times[i] === times[i - 1] && isPoint(i) && isPoint(i - 1) && pixels(i) > 3) jumps.add(i);
  }
  if (jumps.size > MAX_DASHED_JUMPS) jumps.clear();
  let solid = "", dashed = "", previous = "", length = 0;
  for (let i = 0; i < xs.length; i++) {
    const place = isPoint(i) ? at(x, y, xs[i], ys[i]) : "";
    if (jumps.has(i)) {
      dashed += `M${previous}L${place}`;
      solid += `M${place}`;
    } else if (place && place !== previous) {
      solid += previous ? `L${place}` : `M${place}h0`;
      length += previous ? pixels(i) : 0;
    }
    previous = place;
  }
  // A thin line keeps a crowded plot legible, and is far quicker to paint.
  const crowded = length > 25 * (x.end - x.start);
  const round = {"stroke-linejoin": "round", "stroke-linecap": "round"};
  return svg("g", {},
    stroke(dashed, paint, 1, {class: "jumps", "stroke-dasharray": "3 3"}),
    stroke(solid, paint, crowded ? width / 2 : width, {class: "curve", ...round}));
}

// Open shapes, so that series which coincide all stay in sight, in black and white too.
const MARKERS = ["m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0", "m-3 -3h6v6h-6z", "m0 -6v12m-6 -6h12",
                 "m0 -6l5.5 9h-11z", "m-4.5 -4.5l9 9m0 -9l-9 9", "m0 -5l4 5l-4 5l-4 -5z",
                 "m0 6l5.5 -9h-11z"];

function drawMarkers(places, paint, size, marker) {
  const shape = marker === undefined ? "h0" : MARKERS[marker % MARKERS.length];
  const d = places.map(place => `M${place}${shape}`).join("");
  return stroke(d, paint, size, {class: "dots", "stroke-linecap": "round"});
}

// Round dots of this size, or with a `marker` that shape in lines of this width.
function drawDots(x, y, xs, ys, paint, size, marker) {
  const places = new Set();
  xs.forEach((value, i) => {
    if (Number.isFinite(value) && Number.isFinite(ys[i])) places.add(at(x, y, value, ys[i]));
  });
  return drawMarkers([...places], paint, size, marker);
}

// The hull of the boxes that touch each column of pixels, as {place, low, high}.
function columnHulls(x, starts, ends, lows, highs) {
  const first = Math.floor(x.start) - 1, last = Math.ceil(x.end) + 1;
  const columns = new Map();
  const widen = (place, i) => {
    const hull = columns.get(place) ?? {place, low: NaN, high: NaN};
    if (Number.isNaN(hull.low) || lows[i] < hull.low) hull.low = lows[i];
    if (Number.isNaN(hull.high) || highs[i] > hull.high) hull.high = highs[i];
    columns.set(place, hull);
  };
  starts.forEach((start, i) => {
    const from = Math.round(x.place(start)), to = Math.round(x.place(ends[i]));
    if (to < first || from > last) widen(to < first ? to : from, i);
    for (let place = Math.max(from, first); place <= Math.min(to, last); place++) widen(place, i);
  });
  const hulls = [...columns.values()].sort((a, b) => a.place - b.place);
  const places = hulls.map(hull => hull.place);
  return hulls.slice(Math.max(firstFrom(places, first) - 1, 0), firstFrom(places, last) + 1);
}

function drawBand(y, hulls, paint) {
  let d = "", upper = [], lower = [];
  for (const {place, low, high} of [...hulls, {low: NaN}]) {
    if (!Number.isNaN(low)) {
      upper.push(`${place} ${y.place(high).toFixed(1)}`);
      lower.push(`${place} ${y.place(low).toFixed(1)}`);
    } else if (upper.length) {
      d += `M${upper.join("L")}L${lower.reverse().join("L")}Z`;
      [upper, lower] = [[], []];
    }
  }
  return stroke(d, paint, 1, {class: "band", fill: paint, "fill-opacity": 0.25,
                              "stroke-linejoin": "round"});
}

function drawRules(x, times, top, bottom, paint, width, more) {
  const places = new Set(Array.from(times, t => x.place(t).toFixed(1)));
  return stroke([...places].map(place => `M${place} ${top}V${bottom}`).join(""), paint, width, more);
}

const drawCursor = (cx, cy, paint) =>
  svg("circle", {cx, cy, r: 4, fill: "#fff", stroke: paint, "stroke-width": 2});
