// The pages of `saltus orbit`, `fit` and `sweep`: tables and plots, as output/sheet describes them.

const STROKES = [{line: 1.5}, {line: 0.8}, {dots: 5}, {dots: 1.3}, {dots: 1.5, marker: 0}];

function sheetTable({title, layout, cells, more}, index) {
  const rows = [];
  for (let i = layout.length; i < cells.length; i += layout.length) {
    rows.push(cells.slice(i, i + layout.length));
  }
  const columns = [...layout].map((side, k) =>
    [cells[k], row => row[k], side === "r" ? "number" : undefined]);
  return section(`table-${index}`, title, [], table(columns, rows),
                 more > 0 && note(`${count(more)} more are left out.`));
}

function sheetPlot({x, y, series}, index) {
  const chart = new PairChart(`plot-${index}`, 320, () => ({
    x: {name: x},
    y: {name: y},
    series: series.map(({name, stroke: kind, colour: paint, t, value}) => ({
      name, xs: t, ys: value, colour: colour(paint), ...STROKES[kind],
      describe: i => [name, `${x} = ${number(t[i], 10)}`, `${y} = ${number(value[i], 10)}`]
        .filter(Boolean),
    })),
  }));
  return section(`plot-${index}`, `${shorten(y, 40)} against ${shorten(x, 40)}`, chart.buttons,
                 chart.element);
}

function sheetPage({headline, warnings, notes, tables, plots}) {
  return {
    sections: [
      html("p", {}, `${headline}.`), notes.map(note),
      warnings.map(text => html("p", {class: "message"}, `Warning: ${text}`)),
      html("div", {class: "pair"}, tables.map(sheetTable)),
      html("div", {class: "pair"}, plots.map(sheetPlot)),
      plots.length > 0 && note(ZOOM_HINT),
    ],
  };
}
