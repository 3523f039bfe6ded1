// Reads the data and lays out the page.

function decodeColumns(key, value) {
  if (typeof value?.float64 !== "string") return value;
  const text = atob(value.float64);
  const bytes = new DataView(new ArrayBuffer(text.length));
  for (let i = 0; i < text.length; i++) bytes.setUint8(i, text.charCodeAt(i));
  return new Float64Array(text.length / 8).map((_, i) => bytes.getFloat64(8 * i, true));
}

function header(data, outcome) {
  const good = ["finished", "stopped", "proved", "found", "converged"].includes(data.status);
  return html("header", {},
    html("div", {class: "bar"}, html("h1", {}, data.title),
         data.status && html("span", {class: good ? "status good" : "status"}, data.status), outcome),
    data.description && html("p", {class: "description"}, data.description),
    data.message && html("p", {class: good ? "description" : "message"}, data.message));
}

const report = JSON.parse(document.getElementById("data").textContent, decodeColumns);
const pages = {run: runPage, compare: comparePage, enclose: enclosePage};
const page = (pages[report.command] ?? sheetPage)(report);
fill(document.querySelector("main"), {}, [
  header(report, page.outcome), page.sections,
  html("footer", {}, `saltus ${report.command} ${report.source} · Saltus ${report.version}`),
]);
Chart.all.forEach(chart => chart.draw());
