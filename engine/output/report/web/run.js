// The page of `saltus run`.

const MIN_SECTION_POINTS = 20;
const VARIABLE_ROWS = 200;
const VARIABLE_KINDS = ["state", "algebraic", "parameter", "input", "output", "define"];

// A backward run's curves are turned round, so that times rise.
function rising(curve) {
  if (curve.t[0] > curve.t.at(-1)) {
    curve.t.reverse();
    curve.value.reverse();
  }
  return curve;
}

const marksOfKind = (data, kind, values) => values.filter((_, i) => data.markKinds[i] === kind);

const PHASE_FILLS = {sliding: MODE_COLOURS[2], stuck: MODE_COLOURS[2], slipping: MODE_COLOURS[1],
                     closed: MODE_COLOURS[0]};

// A lane holds only its changes. A surface is free before the first, and the last phase lasts.
function phaseStrips({lanes, phaseNames, modeCurve, result}) {
  const start = modeCurve.t[0];
  const look = phase => ({name: phaseNames[phase] ?? "free",
                          fill: PHASE_FILLS[phaseNames[phase]] ?? "#f3f4f6"});
  return lanes.map(({name, t, value}) => new StateStrip("phases", name, rising({
    t: [start, t[0], ...t, result.t], value: [-1, -1, ...value, value.at(-1)]}), look));
}

function timePlots(data) {
  const phases = phaseStrips(data);
  const modes = rising(data.modeCurve);
  const groups = data.kinds.map(({name, several}, kind) => ({
    name, several, times: [...marksOfKind(data, kind, data.markTimes)],
    indices: marksOfKind(data, kind, data.markIndices)}));
  const families = groups.filter(group => group.several).slice(0, MAX_LANES);
  const lanes = eventLanes(groups.filter(group => !families.includes(group)));
  const arrays = [
    ...families.map(({name, times, indices}, k) => new Raster(name, times, indices, colour(k + 1))),
    ...data.heatMaps.map(map => new HeatMap(map, data.heatTimes))];
  const shown = data.chosenByUser ? data.curves.length : Math.min(data.curves.length, DEFAULT_PANELS);
  const panels = data.curves.map((curve, index) =>
    new CurvePanel(rising(curve), lanes, panelHeight(shown), index < shown));
  const strip = data.modeCount > 1 ? [modeStrip(data, modes)] : [];
  const timeline = new Timeline("time", rangeOf([modes.t]),
                                [...strip, ...phases, ...lanes, ...arrays, ...panels]);
  timeline.offerLogScale(rangeOf(data.curves.map(curve => curve.t), true)[0]);
  const slot = Math.max(modes.slot, ...data.curves.map(curve => curve.slot));
  return timeSection("Over time", timeline, [...arrays, ...panels],
    ...data.heatMaps.map(({name, size, rows}) => rows.length < size &&
      `The map of ${name} shows ${rows.length} of its ${count(size)} elements, evenly spaced.`),
    slot > 0 && `To stay small, the curves keep only their extremes within each Δt = ` +
                `${number(slot, 4)}. For finer detail, run a shorter span.`,
    data.markTimes.length < data.eventCount &&
      `${count(data.markTimes.length)} of ${plural(data.eventCount, "event")} are marked: ` +
      "all of the rare ones, and a random share of the common ones.",
    data.moreLanes && `The first ${data.lanes.length} surfaces and contacts have a lane.`,
    data.variableCount > 24 && !data.chosenByUser && "Other variables are plotted by --show NAME,…");
}

// A plot of two coordinates that menus choose. series(a, b) gives what to draw.
function coordinateSection(id, title, data, [first, second], series, ...notes) {
  const names = data.coordinates.map(coordinate => coordinate.name);
  const menus = [menu("across", names, first, () => chart.show({})),
                 menu("up", names, second, () => chart.show({}))];
  const chart = new PairChart(id, 380, () => {
    const [a, b] = menus.map(one => data.coordinates[one.selectedIndex]);
    return {x: a, y: b, series: series(a, b)};
  });
  return section(id, title, [menus, chart.buttons], chart.element, notes.filter(Boolean).map(note));
}

const describePoint = (times, a, xs, b, ys) => i =>
  [`t = ${number(times[i], 10)}`, `${a.name} = ${number(xs[i])}`, `${b.name} = ${number(ys[i])}`];

// A variable of another mode than the first coordinate's would leave the plot empty.
function phaseAxes({coordinates}) {
  const together = b => b.orbit.some((value, i) => Number.isFinite(value + coordinates[0].orbit[i]));
  return [0, Math.max(1, coordinates.findIndex((b, index) => index > 0 && together(b)))];
}

function phasePlot(data) {
  const times = data.orbitTimes;
  return coordinateSection("phase", "Phase plot", data, phaseAxes(data), (a, b) => [{
    xs: a.orbit, ys: b.orbit, times, line: 1.2, colour: COLOURS[0],
    describe: describePoint(times, a, a.orbit, b, b.orbit),
  }], data.orbitCutShort && `The path until t = ${number(times.at(-1), 4)}.`);
}

// The section fixes one coordinate and often the sign of its rate: the others show most.
function sectionAxes(data, kind) {
  const interest = data.coordinates.map(coordinate => {
    const [low, high] = rangeOf([marksOfKind(data, kind, coordinate.marks)]);
    const [least, most] = rangeOf([coordinate.orbit]);
    if (!(high - low > 1e-5 * Math.max(most - least, Math.abs(most)))) return 0;
    return low < 0 && high > 0 ? 2 : 1;
  });
  const order = [...interest.keys()].sort((a, b) => interest[b] - interest[a]);
  return order.slice(0, 2).sort();
}

function sectionPlot(data, kinds) {
  const series = (a, b) => kinds.map(kind => {
    const [times, xs, ys] =
      [data.markTimes, a.marks, b.marks].map(values => marksOfKind(data, kind, values));
    const describe = i => [data.kinds[kind].name, ...describePoint(times, a, xs, b, ys)(i)];
    const total = data.kinds[kind].count;
    const share = times.length < total ? `${count(times.length)} of ` : "";
    return {name: `${shorten(data.kinds[kind].name, 18)} (${share}${count(total)})`, xs, ys,
            describe, colour: colour(kind + 1), dots: times.length > 1000 ? 1.8 : 3.2};
  });
  return coordinateSection("section", "Section", data, sectionAxes(data, kinds[0]), series);
}

function runEvents(data) {
  const change = ([name, before, after]) =>
    before === null ? `${name} = ${number(after)}` : `${name}: ${number(before)} → ${number(after)}`;
  return eventTable(data, [
    ["t", event => number(event.t, 17)],
    ["event", event => event.name],
    ["class", event => event.classes],
    ["mode", ({from, to}) => modeName(data, from) + (to === from ? "" : ` → ${modeName(data, to)}`)],
    ["located by", event => event.locatedBy],
    ["changes", event => event.changes.map(change).join(",\u2003") + (event.moreChanges ? ", …" : "")],
  ]);
}

function variableTable({variables, variableCount}) {
  const {names, kinds, low, lowAt, high, highAt, final} = variables;
  const extreme = (values, times) => [
    i => Number.isNaN(times[i]) ? "–" : number(values[i]),
    i => low[i] < high[i] ? number(times[i], 6) : "",
  ];
  const [lowest, lowestAt] = extreme(low, lowAt), [highest, highestAt] = extreme(high, highAt);
  const columns = [
    ["name", i => names[i]], ["kind", i => VARIABLE_KINDS[kinds[i]]],
    ["final", i => number(final[i], 12), "number"],
    ["lowest", lowest, "number"], ["at t", lowestAt, "number"],
    ["highest", highest, "number"], ["at t", highestAt, "number"],
  ];
  const holder = html("div");
  const list = word => {
    const rows = [...names.keys()].filter(i => names[i].includes(word));
    const listed = rows.slice(0, VARIABLE_ROWS);
    holder.replaceChildren(table(columns, listed), note(
      (listed.length < variableCount ? `${listed.length} of ${count(variableCount)}. ` : "") +
      (names.length < variableCount ? `The page holds the first ${count(names.length)}. ` : "") +
      "Extremes are those of the computed points."));
  };
  list("");
  const search = names.length > 12 && html("input", {type: "search", placeholder: "Find a name",
    "aria-label": "Find a name", input: event => list(event.target.value)});
  return section("variables", "Variables", search, holder);
}

function statistics({result, eventCount}) {
  return section("statistics", "Statistics", [], facts([
    ["solver", result.solvers || "–"], ["locator", result.locator],
    ["rtol", number(result.rtol)], ["events", count(eventCount)], ["steps", count(result.steps)],
    ["flow evaluations", count(result.flowEvals)], ["guard evaluations", count(result.guardEvals)],
    ["restarts", count(result.restarts)], ["fallbacks", count(result.fallbacks)],
    ["simulation", duration(result.seconds)],
    result.native && ["compiling", duration(result.compileSeconds)],
  ]));
}

function doubts({warnings, warningCount, verify}) {
  const alarm = text => html("p", {class: "message"}, text);
  const against = verify && `${verify.solvers || "a run"} at rtol ${number(verify.rtol, 2)}`;
  return (warningCount > 0 || verify) && section("doubts", "Warnings and checks", [],
    warnings.map(text => alarm(`Warning: ${text}`)),
    warnings.length < warningCount && note(`The first ${warnings.length} of ${count(warningCount)}.`),
    verify && [
      verify.agrees ? html("p", {}, `Verified: ${against} finds the same events.`)
                    : alarm(`Not verified by ${against}: ${verify.difference}.`),
      facts([["error in event times", number(verify.timeError, 2)],
             ["error in final values", number(verify.finalError, 2)]]),
      lines(verify.caveats).map(note),
    ]);
}

function runPage(data) {
  const {t, zenoTime} = data.result;
  const planar = data.coordinates.length >= 2;
  const crossings = [...data.kinds.keys()].filter(kind =>
    data.kinds[kind].named && data.kinds[kind].count >= MIN_SECTION_POINTS);
  return {
    outcome: `at t = ${number(t, 12)}, after ${plural(data.eventCount, "event")}` +
             (zenoTime === null ? "" : `, which accumulate at t = ${number(zenoTime, 12)}`),
    sections: [
      doubts(data), timePlots(data),
      html("div", {class: "pair"}, planar && phasePlot(data),
           planar && crossings.length > 0 && sectionPlot(data, crossings), automatonSection(data)),
      runEvents(data), variableTable(data), statistics(data),
    ],
  };
}
