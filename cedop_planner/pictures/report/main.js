// Builds the legend, and connects the pointer and the keys to the map, the chart and the table.

function fillLegend() {
  const [low, high] = rewardRange;
  const has = (test) => plan.sensors.some(test);
  const roundTrip = String(plan.goal) === String(plan.start);
  const entries = [
    ["start", roundTrip ? "start and goal" : "start", true],
    ["goal", "goal", !roundTrip],
    ["climb", "climb", plan.track[plan.onPath[0]][2] > 0],
    ["landing", "landing", plan.track.at(-1)[2] > plan.track[plan.onPath[1] - 1][2]],
    ["collected", "collected", has((sensor) => sensor.order)],
    ["missed", "missed", has((sensor) => !sensor.order)],
    ["required", "required", has((sensor) => sensor.required)],
    ["hold", "hold", plan.holds.length > 0],
    ["range", "range", has((sensor) => sensor.radius)],
    ["zone", "keep out", plan.zones.some((zone) => !zone.fence)],
    ["fence", "fence", plan.zones.some((zone) => zone.fence)],
    ["reward", `reward ${amount(low)} to ${amount(high)}`, high > low],
  ];
  const legend = byId("legend");
  legend.style.setProperty("--dot", colours.rewards[high > low ? 2 : 0]);
  legend.style.setProperty("--ramp", `linear-gradient(to right, ${colours.rewards})`);
  for (const [mark, text] of entries.filter(([, , present]) => present)) {
    legend.appendChild(element("li")).append(element("i", "", `mark-${mark}`), text);
  }
}

function highlight(sensor, point = sensor?.order ? chart.pointAt(sensor.along) : null) {
  if (sensor === map.sensor && point === map.point) return;
  Object.assign(map, { sensor, point }).redraw();
  Object.assign(chart, { point }).draw();
}

function hoverOverMap(event) {
  const pixel = [event.offsetX, event.offsetY];
  const sensor = map.nearest(plan.sensors, ({ x, y }) => [x, y], pixel);
  if (sensor) return highlight(sensor), showTip(event, sensorLines(sensor));
  const point = map.nearest(plan.track, (place) => place, pixel);
  const zone = point ? null : map.zoneAt(pixel);
  highlight(null, point);
  showTip(event, point ? trackLines(point) : zone && [zone.label]);
}

function connectMap(canvas) {
  const held = new Map();
  const spread = () => {
    const [[x1, y1], [x2, y2]] = held.values();
    return Math.hypot(x2 - x1, y2 - y1) || 1;
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, [event.offsetX, event.offsetY]);
    hoverOverMap(event);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => held.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!held.has(event.pointerId)) return hoverOverMap(event);
    const [last, now] = [held.get(event.pointerId), [event.offsetX, event.offsetY]];
    const before = held.size === 2 && spread();
    held.set(event.pointerId, now);
    map.pan((now[0] - last[0]) / held.size, (now[1] - last[1]) / held.size);
    if (before) map.zoom(spread() / before);
    showTip(event, null);
  };
  canvas.ondblclick = (event) => copy(placeText(...map.toGround(event.offsetX, event.offsetY)));
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    map.zoom(Math.exp(-pixels / 400), [event.offsetX, event.offsetY]);
    showTip(event, null);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  const keys = {
    ArrowLeft: () => map.pan(60, 0),
    ArrowRight: () => map.pan(-60, 0),
    ArrowUp: () => map.pan(0, 60),
    ArrowDown: () => map.pan(0, -60),
    "+": () => map.zoom(1.5),
    "-": () => map.zoom(1 / 1.5),
    0: () => map.fit(),
  };
  canvas.onkeydown = (event) => {
    if (keys[event.key] && !event.ctrlKey && !event.metaKey) event.preventDefault(), keys[event.key]();
  };
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  byId("zoom-fit").onclick = keys[0];
}

fillLegend();
for (const [name, place] of Object.entries(plan.places)) {
  const term = byId("places").appendChild(element("div"));
  term.appendChild(element("dt", name)).after(element("dd"));
  term.lastChild.append(placeButton(place.replace(",", ", ")));
}
if (plan.battery) byId("chart-title").textContent = "Battery along the flight";
const map = new FlightMap(byId("map"));
const chart = new BudgetChart(byId("budget"));
new SensorTable({
  onHover: (sensor) => highlight(sensor),
  onChoose: (sensor) => sensor && map.moveTo(sensor.x, sensor.y, Math.max(map.scale, 3 * map.home)),
});
connectMap(map.canvas);
chart.canvas.onpointermove = (event) => {
  highlight(null, chart.pointUnder(event.offsetX));
  showTip(event, trackLines(chart.point));
};
map.canvas.onpointerleave = chart.canvas.onpointerleave = (event) => {
  if (event.pointerType !== "touch") highlight(null), showTip(event, null);
};
new ResizeObserver(() => {
  if (map.untouched) map.fit();
  map.draw();
  chart.draw();
}).observe(map.canvas);
