// The map. Its view is a centre in metres and a scale in pixels per metre.

class FlightMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.sensor = this.point = null;
    this.dots = plan.sensors.map((sensor) => ({ ...sensor, colour: rewardColour(sensor.reward) }));
    this.base = new BaseMap(() => this.redraw());
    const loaded = { src: plan.relief?.image, onload: () => this.redraw() };
    this.relief = plan.relief && Object.assign(new Image(), loaded);
    this.fit();
  }

  fit() {
    const [[west, south], [east, north]] = plan.view;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.home = Math.min(width / (east - west), (height - 24) / (north - south));
    this.moveTo((west + east) / 2, (south + north) / 2 - 12 / this.home, this.home);
    this.untouched = true;
  }

  moveTo(x, y, scale = this.scale) {
    Object.assign(this, { x, y, scale, untouched: false });
    this.redraw();
  }

  pan(right, down) {
    this.moveTo(this.x - right / this.scale, this.y + down / this.scale);
  }

  /** Zoom, keeping the ground under one pixel where it is. */
  zoom(factor, pixel = this.toScreen(this.x, this.y)) {
    const scale = Math.min(Math.max(this.scale * factor, this.home / 200), this.home * 2000);
    const [x, y] = this.toGround(...pixel);
    const kept = this.scale / scale;
    this.moveTo(x + (this.x - x) * kept, y + (this.y - y) * kept, scale);
  }

  toScreen(x, y) {
    const [width, height] = this.size ?? [this.canvas.clientWidth, this.canvas.clientHeight];
    return [width / 2 + (x - this.x) * this.scale, height / 2 - (y - this.y) * this.scale];
  }

  toGround(across, down) {
    const [middle, centre] = this.toScreen(this.x, this.y);
    return [this.x + (across - middle) / this.scale, this.y - (down - centre) / this.scale];
  }

  /** The nearest of `items` within a few pixels, where `place` gives an item's [x, y]. */
  nearest(items, place, pixel) {
    const [x, y] = this.toGround(...pixel);
    let [best, least] = [null, 10 / this.scale];
    for (const item of items) {
      const [east, north] = place(item);
      const distance = Math.hypot(east - x, north - y);
      if (distance < least) [best, least] = [item, distance];
    }
    return best;
  }

  zoneAt(pixel) {
    const pen = this.canvas.getContext("2d");
    return plan.zones.find((zone) => {
      pen.beginPath();
      zone.rings.forEach((ring) => this.trace(pen, ring));
      return !zone.fence && pen.isPointInPath(...pixel.map((value) => value * devicePixelRatio));
    });
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.draw();
    });
  }

  draw() {
    const { pen, width, height } = cleared(this.canvas);
    this.size = [width, height];
    this.drawRelief(pen);
    this.base.draw(pen, this);
    const shown = [];
    for (const dot of this.dots) {
      const [at, reach] = [this.toScreen(dot.x, dot.y), dot.radius * this.scale];
      const inside = (value, axis) => value > -reach - 9 && value < this.size[axis] + reach + 9;
      if (at.every(inside)) shown.push({ dot, at, reach });
    }
    const roomy = Math.min(width, height) / 12 / Math.sqrt(shown.length);
    const withinDisc = Math.max(3, 0.45 * (shown[0]?.reach || Infinity));
    const size = Math.max(1.7, Math.min(5.5, roomy, withinDisc));
    const [taken, missed] = [true, false].map((is) => shown.filter((s) => !!s.dot.order === is));
    this.drawDiscs(pen, missed, colours.missed_disc, colours.missed_disc_edge);
    this.drawDiscs(pen, taken, colours.disc, colours.disc_edge);
    plan.zones.forEach((zone) => this.drawZone(pen, zone));
    for (const { dot, at } of missed) {
      const style = { fill: "white", stroke: dot.colour, width: 0.36 * size };
      paint(pen, style, () => pen.arc(...at, 0.75 * size, 0, 7));
    }
    if (shown.length <= 80) this.drawNames(pen, shown);
    this.drawPath(pen, Math.max(1.4, size / 2.7));
    for (const { dot, at } of taken) {
      const style = { fill: dot.colour, stroke: "white", width: 0.15 * size };
      paint(pen, style, () => pen.arc(...at, 1.1 * size, 0, 7));
    }
    for (const { at } of shown.filter(({ dot }) => dot.required)) {
      paint(pen, { stroke: colours.ink, width: 1.4 }, () => corners(pen, at, 1.5 * size + 4, 4, 0));
    }
    for (const [x, y] of plan.holds.map((hold) => this.toScreen(...hold))) {
      paint(pen, { fill: "white", stroke: colours.path, width: 1.4 }, () => pen.rect(x - 3.5, y - 3.5, 7, 7));
    }
    this.drawMarks(pen);
    this.drawScaleAndWind(pen, width, height);
  }

  drawRelief(pen) {
    if (!this.relief?.complete) return;
    const [west, south, east, north] = plan.relief.box;
    const size = [(east - west) * this.scale, (north - south) * this.scale];
    pen.drawImage(this.relief, ...this.toScreen(west, north), ...size);
  }

  trace(pen, points) {
    points.forEach(([x, y], i) => pen[i ? "lineTo" : "moveTo"](...this.toScreen(x, y)));
  }

  drawDiscs(pen, shown, fill, stroke) {
    const large = shown.filter(({ reach }) => reach > 1.5);
    for (const style of [{ fill }, { stroke, width: large.length < 300 ? 0.9 : 0.4 }]) {
      pen.globalAlpha = style.fill && this.base.toggle.checked ? 0.5 : 1;
      for (const { at, reach } of large) paint(pen, style, () => pen.arc(...at, reach, 0, 7));
    }
  }

  drawZone(pen, zone) {
    const outline = () => zone.rings.forEach((ring) => (this.trace(pen, ring), pen.closePath()));
    const stroke = zone.fence ? colours.fence : colours.keep_out;
    if (plan.clearance) {
      paint(pen, { stroke: `${stroke}18`, width: 2 * plan.clearance * this.scale }, outline);
    }
    if (!zone.fence) return paint(pen, { fill: `${stroke}22`, stroke, width: 1.2 }, outline);
    paint(pen, { fill: `${colours.muted}1f` }, () => (pen.rect(0, 0, ...this.size), outline()));
    paint(pen, { stroke, width: 1.8, dashes: [8, 4] }, outline);
  }

  drawPath(pen, width) {
    const [first, last] = plan.onPath;
    const dashed = { stroke: colours.wind, width, dashes: [5, 4] };
    paint(pen, dashed, () => this.trace(pen, plan.track.slice(0, first)));
    paint(pen, { ...dashed, dashes: [1.5, 3] }, () => this.trace(pen, plan.track.slice(last)));
    paint(pen, { stroke: colours.path, width }, () => this.trace(pen, plan.track.slice(first, last)));
    const spacing = 110 / this.scale;
    let due = spacing / 2;
    plan.track.forEach(([x, y, along], index) => {
      if (along < due) return;
      due = along + spacing;
      const [lastX, lastY] = plan.track[index - 1];
      const colour = index < first || index >= last ? colours.wind : colours.path;
      arrowHead(pen, this.toScreen(x, y), Math.atan2(y - lastY, x - lastX), 3 + 2 * width, colour);
    });
  }

  drawNames(pen, shown) {
    Object.assign(pen, { font: "10px system-ui, sans-serif", textAlign: "center", lineWidth: 3 });
    Object.assign(pen, { fillStyle: colours.muted, strokeStyle: "#fffc" });
    const written = [];
    for (const { dot, at: [x, y] } of shown) {
      const name = dot.id.length > 16 ? `${dot.id.slice(0, 7)}…${dot.id.slice(-8)}` : dot.id;
      const half = pen.measureText(name).width / 2;
      if (written.some((o) => Math.abs(y - o.y) < 11 && Math.abs(x - o.x) < half + o.half)) continue;
      written.push({ x, y, half });
      pen.strokeText(name, x, y + 15);
      pen.fillText(name, x, y + 15);
    }
  }

  drawMarks(pen) {
    const mark = (place, fill, ...shape) =>
      paint(pen, { fill, stroke: "white", width: 1.5 }, () =>
        corners(pen, this.toScreen(...place), ...shape),
      );
    if (String(plan.goal) !== String(plan.start)) mark(plan.goal, colours.goal, 10, 4, Math.PI / 4);
    mark(plan.start, colours.start, 11, 3, -Math.PI / 2);
    if (this.point) mark(this.point, colours.wind, 6, 20, 0);
    if (this.sensor) {
      const { x, y, radius } = this.sensor;
      const ring = () => pen.arc(...this.toScreen(x, y), Math.max(radius * this.scale, 9), 0, 7);
      paint(pen, { stroke: colours.wind, width: 2.5 }, ring);
    }
  }

  drawScaleAndWind(pen, width, height) {
    const length = roundStep(Math.min(160, width / 4) / this.scale);
    const [right, level] = [16 + length * this.scale, height - 16];
    const bar = [[16, level - 5], [16, level], [right, level], [right, level - 5]];
    paint(pen, { stroke: colours.ink, width: 1.4 }, () => bar.forEach((at) => pen.lineTo(...at)));
    Object.assign(pen, { font: FONT, textAlign: "left", fillStyle: colours.ink });
    pen.fillText(length >= 1000 ? `${amount(length / 1000)} km` : metres(length), right + 7, level - 2);
    if (!plan.wind) return;
    const { heading, text } = plan.wind;
    const end = (reach) => [width - 26 + reach * Math.cos(heading), level - 8 - reach * Math.sin(heading)];
    const shaft = () => [-12, 6].forEach((reach) => pen.lineTo(...end(reach)));
    paint(pen, { stroke: colours.wind, width: 2.5 }, shaft);
    arrowHead(pen, end(6), heading, 7, colours.wind);
    pen.textAlign = "right";
    pen.fillText(`wind ${text}`, width - 46, level - 8);
  }
}

/** Trace a regular polygon. */
function corners(pen, [x, y], radius, count, turn) {
  for (let i = 0; i < count; i++) {
    const angle = turn + (2 * Math.PI * i) / count;
    pen.lineTo(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
  }
  pen.closePath();
}

function arrowHead(pen, [x, y], heading, size, fill) {
  const [cos, sin] = [size * Math.cos(heading), -size * Math.sin(heading)];
  paint(pen, { fill }, () => {
    for (const [ahead, side] of [[1, 0], [-0.8, 0.72], [-0.35, 0], [-0.8, -0.72]]) {
      pen.lineTo(x + ahead * cos - side * sin, y + ahead * sin + side * cos);
    }
  });
}
