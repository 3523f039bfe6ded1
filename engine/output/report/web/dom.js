// Building blocks of a page. Users' text only ever becomes text nodes, never markup.

// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
                 "#8c7a00"];
const MODE_COLOURS = ["#cfe5f3", "#fbe3b8", "#c6eadf", "#f0d6e5", "#f7f2b0", "#f5cdb3", "#dcdcdc",
                      "#d9d3f0"];
const INK = "#1c2127";
const FONT = {"font-family": "Helvetica, Arial, sans-serif", "font-size": 12, fill: INK};
const colour = index => COLOURS[index % COLOURS.length];
const modeColour = index => MODE_COLOURS[index % MODE_COLOURS.length];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (value !== undefined) {
      element.setAttribute(name, value);
    }
  }
  element.append(...children.flat(Infinity).filter(child => child || child === 0));
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function canvas(width, height, label, ...children) {
  const viewBox = `0 0 ${width} ${height}`;
  return svg("svg", {width, height, viewBox, role: "img", "aria-label": label, ...FONT}, children);
}

// ---- Numbers and names ----

const minus = text => text.replaceAll("-", "−");
const count = value => value.toLocaleString("en-US");
const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

function number(value, digits = 7) {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e7);
  return minus((plain ? String(rounded) : rounded.toExponential()).replace("e+", "e"));
}

function duration(seconds) {
  if (seconds === null) return "–";
  if (seconds >= 1 || seconds === 0) return `${number(seconds, 3)} s`;
  return seconds >= 1e-3 ? `${number(seconds * 1e3, 3)} ms` : `${number(seconds * 1e6, 3)} µs`;
}

function shorten(text, length) {
  const characters = [...text];
  return characters.length > length ? characters.slice(0, length - 1).join("") + "…" : text;
}

const lines = text => text.split("\n").filter(Boolean);
const modeName = (data, index) => data.modes[index] ?? `mode ${index + 1}`;

// ---- Parts of a page ----

const note = text => html("p", {class: "note"}, text);
const swatch = paint => html("span", {class: "swatch", style: `background: ${paint}`});

function section(id, title, controls, ...children) {
  return html("section", {id}, html("div", {class: "bar"}, html("h2", {}, title), controls),
              children);
}

function facts(pairs) {
  return html("dl", {}, pairs.filter(Boolean).map(([label, text]) =>
    html("div", {}, html("dt", {}, label), html("dd", {}, text))));
}

// A column is [heading, cell(row), class].
function table(columns, rows) {
  const head = columns.map(([heading, , kind]) =>
    html("th", {class: kind === "number" ? kind : undefined}, heading));
  const body = rows.map(row =>
    html("tr", {}, columns.map(([, cell, kind]) => html("td", {class: kind}, cell(row)))));
  return html("div", {class: "scroll", tabindex: 0},
              html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body)));
}

function eventTable(data, columns) {
  const listed = data.events.length;
  return section("events", "Events", [],
    listed ? table([["#", event => count(event.number), "number"], ...columns], data.events)
           : note("There were none."),
    listed < data.eventCount &&
      note(`The first and the last ${listed / 2} of ${count(data.eventCount)}.`));
}

// A button for each item, which switches its `visible`.
function toggles(items, changed) {
  return html("div", {class: "bar"}, items.map(item => html("button", {
    "aria-pressed": item.visible,
    click: event => {
      item.visible = !item.visible;
      event.currentTarget.setAttribute("aria-pressed", item.visible);
      changed();
    },
  }, item.colour && swatch(item.colour), item.name)));
}

function menu(label, names, chosen, changed) {
  const select = html("select", {"aria-label": label, change: changed},
                      names.map(name => html("option", {}, name)));
  select.selectedIndex = chosen;
  return select;
}

function showTip(event, lines) {
  const tip = document.getElementById("tip");
  tip.hidden = lines.length === 0;
  if (tip.hidden) return;
  tip.textContent = lines.join("\n");
  const fits = event.clientX + tip.offsetWidth + 32 < innerWidth;
  tip.style.left = `${Math.max(0, event.clientX + (fits ? 14 : -14 - tip.offsetWidth))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}
