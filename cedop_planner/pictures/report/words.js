// Figures as text, and the small helpers that the map, the chart and the table share.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const colours = plan.colours;
const FONT = "12px system-ui, sans-serif";

const fourDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const wholes = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const amount = (value) => (Math.abs(value) >= 1000 ? wholes : fourDigits).format(value + 0);
const metres = (value) => `${amount(value)} m`;

function duration(seconds) {
  const tenths = Math.round(seconds * 10);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

/** The largest of 1, 2 and 5 times a power of ten that is at most `most`. */
function roundStep(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  return decade * ([5, 2].find((step) => step * decade <= most) ?? 1);
}

/** Text only ever enters the page through here, so an id can never become markup. */
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Clear a canvas at the screen's own resolution, and return its context and size in pixels. */
function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: FONT, lineJoin: "round", textBaseline: "middle" });
  return { pen, width, height };
}

/** Fill and stroke whatever `trace` draws. */
function paint(pen, { fill, stroke, width = 1, dashes = [] }, trace) {
  pen.beginPath();
  trace();
  pen.setLineDash(dashes);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  if (fill) pen.fill();
  if (stroke) pen.stroke();
}

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.filter(Boolean).map((line) => element("div", line)));
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
}

function sensorLines(sensor) {
  const when = sensor.time === null ? "" : ` at ${duration(sensor.time)}`;
  return [
    sensor.id,
    `reward ${amount(sensor.reward)}${sensor.required ? ", required" : ""}`,
    sensor.order ? `collected${when} after ${metres(sensor.along)}` : sensor.status,
    `closest ${metres(sensor.closest)}, range ${metres(sensor.radius)}`,
    sensor.place ?? `x ${amount(sensor.x)}, y ${amount(sensor.y)}`,
  ];
}

/** The share of the battery that remains with this much of the budget left. */
const charge = (left) => plan.battery.charge - (plan.budget - left) / plan.battery.range;

/** A point of the track is [x, y, metres flown, budget left, height]. */
function trackLines([x, y, along, left, height]) {
  const time = plan.airspeed ? ` at ${duration((plan.budget - left) / plan.airspeed)}` : "";
  return [
    plan.battery && `battery ${(Math.floor(1000 * charge(left) + 1e-3) / 10).toFixed(1)}%`,
    `${metres(left)} of budget left`,
    `after ${metres(along)}${time}`,
    plan.onPath[0] && `${metres(Math.round(height))} above the launch`,
    placeText(x, y),
  ];
}

const rewardRange = plan.sensors.reduce(
  ([low, high], { reward }) => [Math.min(low, reward), Math.max(high, reward)],
  [Infinity, 0],
);

function rewardColour(reward) {
  const [low, high] = rewardRange;
  const place = high > low ? ((reward - low) / (high - low)) * (colours.rewards.length - 1) : 0;
  const [below, above] = [Math.floor(place), Math.ceil(place)].map((i) => colours.rewards[i]);
  const channel = (colour, at) => parseInt(colour.slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) =>
    Math.round(channel(below, at) + (place % 1) * (channel(above, at) - channel(below, at))),
  );
  return `rgb(${mixed})`;
}
