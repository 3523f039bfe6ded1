// The page of `saltus compare`.

const ROWS_SHOWN_AT_FIRST = 8;
const MAX_MARKERS = 150;

function comparisonTable(rows) {
  const flagged = (text, bad) => html("span", {class: bad ? "bad" : undefined}, text);
  const contenders = rows.filter(row => row.completed && row.missed + row.spurious === 0);
  // A row that lost events wins nothing.
  const contest = (key, format) => {
    const best = format(Math.min(...contenders.map(row => row[key] ?? Infinity)));
    const wins = row => contenders.includes(row) && format(row[key]) === best;
    return row => html("span", {class: wins(row) ? "best" : undefined}, format(row[key]));
  };
  const brief = value => number(value, 2);
  return table([
    ["solver", row => [swatch(row.colour), row.solver]],
    ["locator", row => row.locator],
    ["status", row => flagged(row.status + (row.warning && ", warned"), !row.completed || row.warning)],
    ["events", row => count(row.events), "number"],
    ["missed", row => flagged(count(row.missed), row.missed > 0), "number"],
    ["spurious", row => flagged(count(row.spurious), row.spurious > 0), "number"],
    ["time error", contest("timeError", brief), "number"],
    ["residual", row => brief(row.residual), "number"],
    ["flow evals", row => count(row.flowEvals), "number"],
    ["guard evals", row => count(row.guardEvals), "number"],
    ["fallbacks", row => count(row.fallbacks), "number"],
    ["total", contest("seconds", duration), "number"],
    ["detecting", row => duration(row.detectSeconds), "number"],
    ["locating", row => duration(row.locateSeconds), "number"],
    ["both", contest("findSeconds", duration), "number"],
  ], rows);
}

function errorChart(rows) {
  return new PairChart("errors", 320, () => ({
    x: {name: "time of the event"},
    y: {name: "error in its time", log: true},
    series: rows.filter(row => row.visible).map(({name, colour: paint, marker, errors}) => ({
      name, xs: errors.t, ys: errors.value, colour: paint,
      ...(errors.t.length > MAX_MARKERS ? {dots: 2.5} : {line: 0.8, dots: 1.3, marker}),
      describe: i => [name, `t = ${number(errors.t[i], 12)}`, `error ${number(errors.value[i], 3)}`],
    })),
  }));
}

function workChart(rows, key, label) {
  const describe = (name, point) => [
    name, `rtol ${number(point.rtol, 3)}`, `error ${number(point.timeError, 3)}`,
    duration(point.seconds), plural(point.flowEvals, "flow evaluation"),
  ];
  return new PairChart(`work-${key}`, 340, () => ({
    x: {name: "worst error in an event's time", log: true},
    y: {name: label, log: true},
    series: rows.filter(row => row.visible).map(({name, colour: paint, marker, work}) => ({
      xs: work.map(point => point.timeError ?? NaN), ys: work.map(point => point[key] ?? NaN),
      name, colour: paint, line: 1, dots: 1.3, marker,
      describe: i => describe(name, work[i]),
    })),
  }));
}

function comparePage({rows, reference, caveats}) {
  rows.forEach((row, index) => Object.assign(row, {
    name: `${row.solver} + ${row.locator}`, colour: colour(index), marker: index,
    visible: index < ROWS_SHOWN_AT_FIRST,
    findSeconds: row.locateSeconds === null ? null : row.detectSeconds + row.locateSeconds,
  }));
  const errors = errorChart(rows);
  const time = workChart(rows, "seconds", "seconds");
  const evaluations = workChart(rows, "flowEvals", "flow evaluations");
  const redraw = () => [errors, time, evaluations].forEach(chart => chart.draw());
  return {
    sections: [
      section("table", "Solvers and locators", [], comparisonTable(rows),
        note(`Errors are against ${reference}. ` +
             "Bold is the best of the rows that found every event."),
        rows.filter(row => row.message).map(row => note(`${row.name}: ${row.message}`)),
        rows.filter(row => row.warning).map(row => note(`${row.name}: warning: ${row.warning}`)),
        lines(caveats).map(note), toggles(rows, redraw)),
      section("errors", "Error per event", errors.buttons, errors.element,
        note("An error of exactly zero lies on the axis. " +
             (rows.some(row => row.errors.slot) ? "Of close events, the extremes are shown. " : "") +
             ZOOM_HINT)),
      rows.some(row => row.work.length > 0) && html("div", {class: "pair"},
        section("work", "Time against precision", time.buttons, time.element,
                note("Each point is a run at another tolerance. Lower left is better.")),
        section("evaluations", "Work against precision", evaluations.buttons, evaluations.element)),
    ],
  };
}
