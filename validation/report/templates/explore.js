const { models, range } = JSON.parse(element("data").textContent);
const [BLUE, RED, GREY, BAND] = ["#0072b2", "#d55e00", "#777777", "rgba(0, 114, 178, 0.3)"];
const [SOIL, GREEN] = ["#a0641e", "#009e73"];

const known = (values) => Boolean(values) && values.some((value) => value !== null);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const columns = (points) =>
  Object.fromEntries([..."xyz"].map((name, n) => [name, points.map((point) => point[n])]));

function made(tag, text, ...children) {
  const node = document.createElement(tag);
  node.append(text, ...children);
  return node;
}

function plot(id, traces, layout, title) {
  const section = element(id).parentElement;
  section.hidden = !traces;
  if (!traces) return null;
  if (title) section.firstElementChild.textContent = title;
  const shared = {
    margin: { l: 45, r: 35, t: 30, b: 30 },
    font: { family: "system-ui, sans-serif" },
    legend: { orientation: "h", x: 0, y: -0.1 },
    dragmode: false,
  };
  // The buttons are listed, so that none of the library's can send the data anywhere.
  const config = { responsive: true, displaylogo: false, modeBarButtons: [["toImage"]], scrollZoom: false };
  return Plotly.react(id, traces, { ...shared, ...layout }, config);
}

// A box to scale that holds the points. No side is so thin that its labels collide.
// Over a ground it holds the surface too, and goes below it only as far as the points do.
function scene(id, points, ground, unit) {
  const ends = Object.values(columns(points)).map((v) => [-greatest(v.map((x) => -x)), greatest(v)]);
  if (ground) ends[2] = [Math.min(ends[2][0], 0), Math.max(ends[2][1], 0)];
  const size = greatest(ends.map(([low, high]) => high - low));
  const box = { camera: cameraFor(id), aspectmode: "manual", aspectratio: {}, dragmode: false };
  const sides = ends.map(([low, high]) => Math.max(1.1 * (high - low), size / 4));
  ends.forEach(([low, high], n) => {
    const [name, side] = ["xyz"[n], sides[n]];
    const from = ground && n === 2 ? low - 0.01 * size : (low + high - side) / 2;
    box.aspectratio[name] = ((unit ? 1.5 : 1.7) * side) / Math.hypot(...sides);
    box[name + "axis"] = {
      range: [from, from + side],
      title: { text: unit ? `${name} (${unit})` : name },
      showticklabels: Boolean(unit),
      showspikes: false,
      nticks: side < size / 2 ? 3 : 5,
    };
  });
  return box;
}

function solid(id, traces, box, ground) {
  const [x, y] = [box.xaxis.range, box.yaxis.range];
  const floor = {
    type: "mesh3d", x: [x[0], x[1], x[1], x[0]], y: [y[0], y[0], y[1], y[1]], z: [0, 0, 0, 0],
    i: [0, 0], j: [1, 2], k: [2, 3], color: "#a08c64", opacity: 0.3, hoverinfo: "skip",
  };
  const layout = { scene: box, margin: { l: 0, r: 0, t: 0, b: 0 }, legend: { x: 0, y: 1, orientation: "h" } };
  return plot(id, ground ? [...traces, floor] : traces, layout);
}

const colourBar = (text) => ({
  title: { text, side: "right" }, orientation: "h", y: 0, yanchor: "bottom", thickness: 8, len: 0.8, exponentformat: "e",
});

function wires(model, stop) {
  const points = model.pieces.flatMap((ends) => [...ends, [null, null, null]]);
  const current = stop.current.flatMap((value) => [value, value, value]);
  const marks = model.findings.map(({ at }, n) => [...at, n + 1]).filter(([x]) => x !== null);
  const numbers = (mark) => marks.filter((m) => [0, 1, 2].every((n) => m[n] === mark[n])).map((m) => m[3]);
  // A depth of centimetres is too little to see, so what is buried is marked.
  const buried = model.pieces.filter(([start, end]) => model.ground && start[2] + end[2] < 0);
  const soil = {
    type: "scatter3d", mode: "lines", name: "in the soil", hoverinfo: "skip", opacity: 0.35,
    ...columns(buried.flatMap((ends) => [...ends, [null, null, null]])), line: { width: 18, color: SOIL },
  };
  const loads = {
    type: "scatter3d", mode: "markers+text", name: "load", ...columns(stop.loads.map(({ at }) => at[0])),
    marker: { color: "#000", size: 5, symbol: "square" }, hoverinfo: "text", hovertext: stop.loads.map(({ text }) => text),
    text: stop.loads.map(({ name }) => (stop.loads.length > 8 ? "" : name)),
  };
  const links = {
    type: "scatter3d", mode: "lines+markers", name: "line or network", hoverinfo: "text",
    ...columns(model.links.flatMap(({ at }) => [...at, [null, null, null]])),
    line: { color: GREEN, width: 4, dash: "dash" }, marker: { color: GREEN, size: 4 },
    hovertext: model.links.flatMap(({ text }) => [text, text, ""]),
  };
  const traces = [
    {
      type: "scatter3d", mode: "lines", ...columns(points), customdata: current, showlegend: false,
      line: {
        width: model.pieces.length > 1000 ? 4.5 : 7, color: current, colorscale: "Viridis",
        cmin: 0, cmax: greatest(current), showscale: true, colorbar: colourBar("A, peak"),
      },
      hovertemplate: "%{customdata:.3g} A<extra></extra>",
    },
    {
      type: "scatter3d", mode: "markers", name: "feed", ...columns(model.feeds), showlegend: true,
      marker: { color: RED, size: 5 }, text: model.feeds.map((_, n) => `port ${n + 1}`), hoverinfo: "text",
    },
    {
      type: "scatter3d", mode: "markers+text", name: "finding, listed below", ...columns(marks),
      marker: { color: "#000", size: 7, symbol: "diamond-open" }, hoverinfo: "skip",
      text: marks.map((mark) => numbers(mark).join(", ")), textfont: { size: 14 },
    },
    ...(buried.length ? [soil] : []),
    ...(stop.loads.length ? [loads] : []),
    ...(model.links.length ? [links] : []),
  ];
  // A ground far below would leave the antenna small. The scale of z still gives its height.
  const ends = model.pieces.flat();
  const size = greatest(Object.values(columns(ends)).map((v) => greatest(v) + greatest(v.map((x) => -x))));
  const ground = model.ground && ends.some(([, , z]) => z < size / 2);
  return solid("wires", traces, scene("wires", ends, ground, "m"), ground);
}

// The distance from the centre is the gain in decibels, as in the cuts.
function sphere(model, stop) {
  const picture = model.spheres[stop.sphere];
  if (!picture) return plot("sphere", null);
  const nearest = picture.label === stop.label ? "" : ` at ${picture.label}, the nearest that has this picture`;
  element("sphere").previousElementSibling.textContent = "Gain" + nearest;
  const closed = model.phi.at(-1) - model.phi[0] === 360;
  const round = (row) => (closed ? row : [...row, row[0]]);
  const [phi, gain, low] = [round(model.phi), picture.gain.map(round), model.top - range];
  const over = (value) => gain.map((row, i) => row.map((g, j) => value(g, model.theta[i], phi[j])));
  const along = (part) => over((g, t, p) => ((g - low) / range) * part(t * RADIAN, p * RADIAN));
  const trace = {
    type: "surface",
    x: along((t, p) => Math.sin(t) * Math.cos(p)),
    y: along((t, p) => Math.sin(t) * Math.sin(p)),
    z: along((t) => Math.cos(t)),
    surfacecolor: gain, colorscale: "Viridis", cmin: low, cmax: model.top, colorbar: colourBar("dBi"),
    text: over((g, t, p) => `${g > low ? g : "below " + low} dBi, azimuth ${p}°, elevation ${+(90 - t).toFixed(2)}°`),
    hoverinfo: "text", lighting: { ambient: 0.75, diffuse: 0.5, specular: 0.05 },
    contours: { x: { highlight: false }, y: { highlight: false }, z: { highlight: false } },
  };
  const corners = [[-1, -1, model.ground ? 0 : -1], [1, 1, 1]];
  return solid("sphere", [trace], scene("sphere", corners, model.ground, ""), model.ground);
}

function cut(model, stop, kind) {
  const { title, angle, none, levels: [gain, low, high] } = stop.cuts[kind];
  const half = model.ground && kind === "elevation";
  const named = (a) => (kind === "azimuth" ? a : Math.round(Math.asin(Math.sin(a * RADIAN)) / RADIAN));
  const tickvals = Array.from({ length: half ? 7 : 12 }, (_, n) => 30 * n);
  const polar = { type: "scatterpolar", mode: "lines" };
  const floor = model.top - range;
  const said = (g, n) => {
    if (none.includes(n)) return "no field";
    if (g <= floor) return `below ${floor} dBi`;
    return `${g} dBi` + (high[n] === null ? "" : ` ± ${Math.max(0.01, g - low[n], high[n] - g).toFixed(2)}`);
  };
  const text = gain.map((g, n) => `${said(g, n)} at ${named(angle[n])}°`);
  const traces = [{ ...polar, theta: angle, r: gain, line: { color: BLUE }, hoverinfo: "text", text }];
  if (known(high)) {
    traces.push({
      ...polar, theta: [...angle, ...[...angle].reverse()], r: [...high, ...[...low].reverse()],
      fill: "toself", fillcolor: BAND, line: { width: 0 }, hoverinfo: "skip",
    });
  }
  const axes = {
    sector: [0, half ? 180 : 360],
    radialaxis: { range: [model.top - range, model.top], dtick: 10, tick0: model.top, tickangle: 0 },
    angularaxis: { tickvals, ticktext: tickvals.map((a) => named(a) + "°") },
  };
  return plot(kind, traces, { polar: axes, showlegend: false }, title);
}

const OURS = { mode: "lines", name: "momcheck", line: { color: BLUE } };
const HERE = { mode: "markers", marker: { color: BLUE, size: 11 }, showlegend: false };
const theirs = (model) => ({ mode: "markers", name: model.peer, marker: { color: RED, symbol: "circle-open" } });

// Two solvers' points often coincide, so each one's label gives both, by name.
function labels(model, ours, peer) {
  const hovertext = model.megahertz.map((megahertz, n) => {
    const beside = peer(n) ? `<br>${model.peer}: ${peer(n)}` : "";
    return `${+megahertz.toPrecision(7)} MHz<br>momcheck: ${ours(n)}${beside}`;
  });
  return { hoverinfo: "text", hovertext };
}

function smith(model, port, { index }) {
  const scaled = (values) => values.map((value) => (value === null ? null : value / model.line));
  const ohms = (r, x) => (n) =>
    Number.isFinite(r?.[n]) && `${r[n].toPrecision(4)} ${x[n] < 0 ? "−" : "+"} j${Math.abs(x[n]).toPrecision(4)} Ω`;
  const said = labels(model, ohms(port.resistance, port.reactance), ohms(port.peer_resistance, port.peer_reactance));
  const locus = (r, x) => ({ type: "scattersmith", real: scaled(r), imag: scaled(x), ...said });
  const traces = [
    { ...locus(port.resistance, port.reactance), ...OURS },
    { ...locus([port.resistance[index]], [port.reactance[index]]), ...HERE, hovertext: [said.hovertext[index]] },
  ];
  if (known(port.peer_resistance)) {
    traces.push({ ...locus(port.peer_resistance, port.peer_reactance), ...theirs(model) });
  }
  return plot("smith", traces, {}, `Smith chart, in units of ${model.line} Ω`);
}

function sweep(id, model, { index }, [value, low, high], peer, yaxis, shapes = []) {
  if (value.filter((v) => v !== null).length < 2) return plot(id, null);
  const x = model.megahertz;
  const edge = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false };
  const figure = (values) => (n) => Number.isFinite(values?.[n]) && values[n].toFixed(2);
  const said = labels(model, figure(value), figure(peer));
  const here = { x: [x[index]], y: [value[index]], ...HERE, ...said, hovertext: [said.hovertext[index]] };
  const traces = [{ x, y: value, ...OURS, ...said }, here];
  if (known(high)) traces.push({ ...edge, y: low }, { ...edge, y: high, fill: "tonexty", fillcolor: BAND });
  if (known(peer)) traces.push({ x, y: peer, ...theirs(model), ...said });
  const xaxis = { title: { text: "Frequency (MHz)" }, automargin: true, fixedrange: true };
  const legend = { orientation: "h", x: 0, y: 1.12, traceorder: "normal" };
  return plot(id, traces, { xaxis, yaxis: { ...yaxis, automargin: true, fixedrange: true }, shapes, legend });
}

function sweeps(model, port, stop) {
  const ratio = { title: { text: `SWR on ${model.line} Ω` } };
  if (greatest(port.swr) > 20) {
    Object.assign(ratio, { type: "log", tickvals: [1, 2, 5, 10, 20, 50, 100, 1e3, 1e4, 1e5, 1e6] });
  }
  const limit = {
    type: "line", xref: "paper", x0: 0, x1: 1, y0: model.limit, y1: model.limit,
    line: { color: GREY, dash: "dot", width: 1 },
  };
  const edge = (sign) => model.gain.map((g, n) => (model.gainBar[n] === null ? null : g + sign * model.gainBar[n]));
  return [
    sweep("gain", model, stop, [model.gain, edge(-1), edge(1)], model.peerGain, { title: { text: "dBi" } }),
    sweep("swr", model, stop, [port.swr, port.swr_low, port.swr_high], port.peer_swr, ratio, model.limit ? [limit] : []),
  ];
}

async function draw() {
  const model = models[element("run").value];
  const [port, at] = [model.ports[element("port").value], element("slider").value];
  const stop = model.stops[at];
  const reason = +at === model.first && model.reason ? `, ${model.reason}` : "";
  element("frequency").textContent = stop.label + reason;
  history.replaceState(null, "", `#${CONTROLS.map((id) => element(id).value).join("-")}`);
  const [titles, ...rows] = port.blocks[at];
  const line = (cells, tag) => made("tr", made("th", cells[0]), ...cells.slice(1).map((cell) => made(tag, cell)));
  element("lead").replaceChildren(made("thead", line(titles, "th")), made("tbody", ...rows.map((row) => line(row, "td"))));
  element("parts").replaceChildren(...[...stop.loads, ...model.links].map(({ text }) => made("li", text)));
  element("slider").setAttribute("aria-valuetext", stop.label);
  element("facts").replaceChildren(...stop.facts.map(([name, value]) => made("div", made("dt", name), made("dd", value))));
  Object.assign(element("peak"), { textContent: stop.peak, hidden: !stop.peak });
  // A hidden plot gives its room to its neighbour, so that is settled before either is measured.
  element("sphere").parentElement.hidden = !model.spheres[stop.sphere];
  await Promise.all([
    wires(model, stop), sphere(model, stop), cut(model, stop, "elevation"), cut(model, stop, "azimuth"),
    smith(model, port, stop), ...sweeps(model, port, stop),
  ]);
  document.body.dataset.drawn = stop.label;
}

// Dragging the slider asks for more pictures than can be drawn; only the latest is.
let waiting = false;
function redraw() {
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(() => {
    waiting = false;
    draw();
  });
}

function offer(id, names) {
  element(id).replaceChildren(...names.map((name, n) => new Option(name, n)));
  element(id).parentElement.hidden = names.length < 2;
}

function choose() {
  const model = models[element("run").value];
  offer("port", model.ports.map((_, n) => n + 1));
  Object.assign(element("slider"), { max: model.stops.length - 1, value: model.first, hidden: model.stops.length < 2 });
  element("findings").replaceChildren(...model.findings.map(({ text }) => made("li", text)));
  element("remote").hidden = !model.remote;
  const [offered, count] = [model.stops.length, model.megahertz.length];
  element("stops").hidden = offered === count;
  element("stops").textContent = `The slider has ${offered} of the ${count} frequencies, with the best match and the report's. The curves have all.`;
  redraw();
}

offer("run", models.map((model) => model.run));
element("run").addEventListener("change", choose);
element("port").addEventListener("change", redraw);
element("slider").addEventListener("input", redraw);

// The address keeps the controls, so that a reader who comes back finds the page as it was.
const CONTROLS = ["run", "port", "slider"];
const [run, port, stop] = location.hash.slice(1).split("-").map(Number);
const isKept = Boolean(models[run]?.ports[port] && models[run].stops[stop]);
element("run").value = isKept ? run : 0;
choose();
if (isKept) [element("port").value, element("slider").value] = [port, stop];
