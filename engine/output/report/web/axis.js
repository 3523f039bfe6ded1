// Scales, their ticks, and the frame of a plot.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const power = exponent =>
  "10" + String(exponent).replace("-", "⁻").replace(/\d/g, digit => SUPERSCRIPTS[digit]);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// The range of the values that a scale can show; low > high if there are none.
function rangeOf(lists, log = false) {
  let low = Infinity, high = -Infinity;
  for (const values of lists) {
    for (const value of values) {
      if (Number.isFinite(value) && (!log || value > 0)) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
  }
  return [low, high];
}

function padded([low, high], log = false, margin = 0.06) {
  if (!(low <= high)) return log ? [1e-17, 1e-15] : [-1, 1];
  if (log) {
    const factor = Math.max((high / low) ** margin, high < 4 * low ? 2 : 1);
    return [low / factor, high * factor];
  }
  [low, high] = [low, high].map(value => clamp(value, -1e300, 1e300));
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-290) return [-1, 1];
  const padding = high - low > 1e-14 * size ? margin * (high - low) : 0.1 * size;
  return [low - padding, high + padding];
}

class Scale {
  constructor([low, high], start, end, log = false) {
    Object.assign(this, {low, high, start, end, log});
    this.origin = log ? Math.log10(low) : low;
    this.span = (log ? Math.log10(high) : high) - this.origin;
  }

  // A logarithmic scale puts zero on its lower edge.
  place(value) {
    if (this.log && value === 0) return this.start;
    const share = ((this.log ? Math.log10(value) : value) - this.origin) / this.span;
    return this.start + clamp(share, -1e4, 1e4) * (this.end - this.start);
  }

  value(place) {
    const at = this.origin + (place - this.start) / (this.end - this.start) * this.span;
    return this.log ? 10 ** at : at;
  }

  // Returns {ticks: [[value, label]], unit}, where `unit` rewrites the axis's name to suit them.
  ticks(spacing) {
    const wanted = Math.max(3.5, Math.abs(this.end - this.start) / spacing);
    return this.log && this.span > 0.7 ? this.logTicks(wanted) : this.linearTicks(wanted);
  }

  logTicks(wanted) {
    const stride = Math.ceil(this.span / wanted / 1.3);
    const ticks = [];
    for (let e = Math.floor(this.origin / stride) * stride; 10 ** e <= this.high; e += stride) {
      ticks.push([10 ** e, power(e)]);
      if (this.span < 2) ticks.push(...[2, 5].map(m => [m * 10 ** e, `${m}×${power(e)}`]));
    }
    return {ticks: ticks.filter(([at]) => at >= this.low && at <= this.high), unit: name => name};
  }

  linearTicks(wanted) {
    const rough = (this.high - this.low) / wanted;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * (rough < 1.5 * decade ? 1 : rough < 3.3 * decade ? 2 :
                           rough < 7 * decade ? 5 : 10);
    // Labels that would share many leading digits count from an offset instead.
    const coarse = 10 * decade;
    const far = Math.abs(this.low) > 1e5 * step;
    const offset = far ? Number((Math.round(this.low / coarse) * coarse).toPrecision(15)) : 0;
    const reach = Math.max(Math.abs(this.low - offset), Math.abs(this.high - offset));
    const size = Math.floor(Math.log10(reach));
    const exponent = size < -3 || size > 4 ? size : 0;
    const ticks = [];
    const last = Math.floor((this.high - offset) / step + 1e-9);
    for (let k = Math.ceil((this.low - offset) / step - 1e-9); k <= last; k++) {
      ticks.push([offset + k * step, number(k * step / 10 ** exponent, 9)]);
    }
    const unit = name => {
      const shifted = `(${name} ${offset > 0 ? "−" : "+"} ${number(Math.abs(offset), 15)})`;
      return (offset ? shifted : name) + (exponent ? ` / ${power(exponent)}` : "");
    };
    return {ticks, unit};
  }
}

const stroke = (d, paint, width, more = {}) =>
  svg("path", {d, stroke: paint, "stroke-width": width, fill: "none", ...more});

// The grid, the frame and the labels. Without `xName` the horizontal axis is left bare.
function drawAxes(x, y, xName, yName) {
  const across = x.ticks(90), up = y.ticks(38);
  const grid = [...across.ticks.map(([at]) => `M${x.place(at)} ${y.start}V${y.end}`),
                ...up.ticks.map(([at]) => `M${x.start} ${y.place(at)}H${x.end}`)];
  const middle = {"text-anchor": "middle"};
  const side = up.unit(shorten(yName, Math.floor((y.start - y.end) / 6)));
  return svg("g", {},
    stroke(grid.join(""), "#eceef1", 1),
    stroke(`M${x.start} ${y.start}H${x.end}V${y.end}H${x.start}Z`, "#7b848e", 1),
    up.ticks.map(([at, label]) =>
      svg("text", {x: x.start - 6, y: y.place(at) + 4, "text-anchor": "end"}, label)),
    svg("text", {transform: `translate(13 ${(y.start + y.end) / 2}) rotate(-90)`, ...middle,
                 "font-size": side.length * 6.5 > y.start - y.end ? 10 : 13}, side),
    xName && svg("g", {class: "across", ...middle},
      across.ticks.map(([at, label]) => svg("text", {x: x.place(at), y: y.start + 16}, label)),
      svg("text", {x: (x.start + x.end) / 2, y: y.start + 34, "font-size": 13},
          across.unit(shorten(xName, 50)))));
}
