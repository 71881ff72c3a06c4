"use strict";
const byId = (id) => document.getElementById(id);
const { start, stop, panels } = JSON.parse(byId("data").textContent);
const margin = { left: 80, right: 20, top: 6, bottom: 22 };
const view = { from: start, to: stop };
let pointer = null; // The time under the pointer.
let drag = null;

function decode(text) {
  const bytes = new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const column = (offset) => Float64Array.from({ length: bytes.byteLength / 16 }, (_, i) => bytes.getFloat64(16 * i + offset, true));
  return { x: column(0), y: column(8) };
}

// The index of the last point that is not after the time, or of the first.
function indexAt(line, time) {
  let low = 0;
  for (let high = line.x.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (line.x[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

function valueAt(line, time, held) {
  const { x, y } = line, i = indexAt(line, time);
  if (held || i + 1 >= x.length || time <= x[i]) return y[i];
  return y[i] + ((y[i + 1] - y[i]) * (time - x[i])) / (x[i + 1] - x[i]);
}

// The points in view, cut at its edges, with at most four in a column of pixels.
function visible(line, held, columns) {
  if (line.x.length === 0) return [];
  const from = Math.max(view.from, line.x[0]), to = Math.min(view.to, line.x.at(-1));
  const first = line.x[0] >= from ? 0 : indexAt(line, from) + 1, last = indexAt(line, to);
  const points = first === 0 ? [] : [[from, valueAt(line, from, held)]];
  const columnOf = (i) => Math.floor(((line.x[i] - view.from) / (view.to - view.from)) * columns);
  for (let i = first; i <= last; ) {
    let low = i, high = i, end = i;
    while (end < last && columnOf(end + 1) === columnOf(i) && !isNaN(line.y[end] + line.y[end + 1])) {
      if (line.y[++end] < line.y[low]) low = end;
      if (line.y[end] > line.y[high]) high = end;
    }
    for (const k of new Set([i, Math.min(low, high), Math.max(low, high), end])) points.push([line.x[k], line.y[k]]);
    i = end + 1;
  }
  points.push([to, valueAt(line, to, held)]);
  return points;
}

function rangeOf(points) {
  let low = Infinity, high = -Infinity;
  for (const [, y] of points) if (!isNaN(y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (low > high || size < 1e-290) return [-1, 1];
  const pad = high - low < 1e-13 * size ? size / 10 : (high - low) * 0.06;
  return [low - pad, high + pad];
}

function ticks(low, high, count, whole) {
  const rough = (high - low) / Math.max(count, 2), decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(decade * ([1, 2, 5].find((factor) => factor * decade * 1.4 >= rough) ?? 10), whole ? 1 : 0);
  const values = Array.from({ length: 3 * count + 6 }, (_, i) => (Math.ceil(low / step) + i) * step);
  return values.filter((value) => value <= high + step * 1e-9);
}

function label(value, digits = 14) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  const scientific = size !== 0 && (size < 1e-4 || size >= 1e7) && rounded.toExponential().length < String(rounded).length;
  return scientific ? rounded.toExponential() : String(rounded);
}

function draw(panel) {
  const { canvas } = panel, pen = canvas.getContext("2d");
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(margin.left, margin.top);
  const width = canvas.clientWidth - margin.left - margin.right, height = canvas.clientHeight - margin.top - margin.bottom;
  panel.curves ??= panel.lines.map((line) => visible(line, panel.held, width * devicePixelRatio));
  const [low, high] = rangeOf(panel.curves.flat());
  const X = (time) => ((time - view.from) / (view.to - view.from)) * width;
  const Y = (value) => ((high - value) / (high - low)) * height;
  const fill = (colour, ...rectangle) => Object.assign(pen, { fillStyle: colour }).fillRect(...rectangle);
  const write = (textAlign, ...what) => Object.assign(pen, { textAlign, fillStyle: "#444", font: "12px sans-serif" }).fillText(...what);
  for (const time of ticks(view.from, view.to, Math.floor(width / 120), false)) {
    fill("#e4e4e4", Math.round(X(time)), 0, 1, height);
    write("center", label(time), X(time), height + 16);
  }
  for (const value of ticks(low, high, Math.floor(height / 35), panel.whole)) {
    fill("#e4e4e4", 0, Math.round(Y(value)), width, 1);
    write("right", label(value), -6, Y(value) + 4, margin.left - 8);
  }
  Object.assign(pen, { strokeStyle: "#999" }).strokeRect(0.5, 0.5, width, height);
  panel.curves.forEach((points, i) => {
    Object.assign(pen, { strokeStyle: panel.lines[i].colour, lineWidth: 1.5, lineJoin: "round", lineCap: "round" }).beginPath();
    let before = NaN;
    for (const [time, value] of points) {
      if (isNaN(before)) pen.moveTo(X(time) - 0.1, Y(value));
      else if (panel.held) pen.lineTo(X(time), Y(before));
      pen.lineTo(X(time), Y(value));
      before = value;
    }
    pen.stroke();
  });
  if (pointer !== null) fill("#888", X(pointer), 0, 1, height);
  if (pointer !== null && drag && !drag.moves) fill("#1f77b433", X(drag.time), 0, X(pointer) - X(drag.time), height);
}

function render() {
  byId("time").value = pointer === null ? "" : `time = ${label(pointer, 9)} s`;
  for (const panel of panels) {
    draw(panel);
    for (const line of panel.lines) {
      const value = pointer === null || line.x.length === 0 ? "" : ` = ${label(valueAt(line, pointer, panel.held), panel.whole ? 17 : 6)}`;
      line.readout.value = line.name + value;
    }
  }
}

// Shows an interval, moved or cut to lie within the run.
function show(from, to) {
  const span = Math.min(to - from, stop - start);
  if (span > 1e-11 * Math.max(Math.abs(from), Math.abs(to))) {
    view.from = Math.max(start, Math.min(from, stop - span));
    view.to = Math.min(view.from + span, stop);
  }
  const digits = 5 + Math.max(0, Math.round(Math.log10(Math.max(-view.from, view.to) / (view.to - view.from))));
  [byId("from").value, byId("to").value] = [label(view.from, digits), label(view.to, digits)];
  for (const panel of panels) panel.curves = null;
  render();
}

function timeOf(event) {
  const { left, width } = event.target.getBoundingClientRect();
  const share = (event.clientX - left - margin.left) / (width - margin.left - margin.right);
  return view.from + Math.max(0, Math.min(share, 1)) * (view.to - view.from);
}

const gestures = {
  pointerdown(event) {
    if (event.button !== 0) return;
    event.target.setPointerCapture(event.pointerId);
    drag = { time: timeOf(event), x: event.clientX, moves: event.shiftKey };
  },
  pointermove(event) {
    pointer = timeOf(event);
    if (drag?.moves) show(view.from + drag.time - pointer, view.to + drag.time - pointer);
    else render();
  },
  pointerup(event) {
    const ended = drag, time = timeOf(event);
    drag = null;
    if (ended && !ended.moves && Math.abs(event.clientX - ended.x) > 4) show(Math.min(ended.time, time), Math.max(ended.time, time));
  },
  pointerleave() {
    pointer = drag = null;
    render();
  },
  dblclick: () => show(start, stop),
  wheel(event) {
    // Without Ctrl the wheel scrolls a page that is too long for its window.
    if (!event.ctrlKey && document.documentElement.scrollHeight > innerHeight) return;
    event.preventDefault();
    const time = timeOf(event), factor = 1.25 ** Math.sign(event.deltaY);
    show(time - (time - view.from) * factor, time + (view.to - time) * factor);
  },
};

document.querySelectorAll("figure").forEach((figure, i) => {
  const panel = Object.assign(panels[i], { canvas: figure.querySelector("canvas") });
  for (const line of panel.lines) {
    Object.assign(line, decode(line.points), { readout: figure.firstChild.appendChild(document.createElement("output")) });
    line.readout.style.color = line.colour;
  }
  for (const [name, gesture] of Object.entries(gestures)) panel.canvas.addEventListener(name, gesture, { passive: false });
});
byId("from").onchange = byId("to").onchange = () => show(...["from", "to"].map((id) => parseFloat(byId(id).value.replace(",", "."))));
byId("reset").onclick = () => show(start, stop);
onresize = () => show(view.from, view.to);
show(start, stop);
