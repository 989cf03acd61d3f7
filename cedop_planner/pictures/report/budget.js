// The chart of the battery, or else of the budget left, against distance flown, with a dot for each collected sensor.

class BudgetChart {
  static MARGIN = { left: 78, right: 24, top: 12, bottom: 26 };

  constructor(canvas) {
    this.canvas = canvas;
    this.point = null;
    this.length = plan.track.at(-1)[2] || 1;
  }

  /** The first point of the track that is at least this far along. */
  pointAt(along) {
    let [low, high] = [0, plan.track.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (plan.track[middle][2] < along) low = middle + 1;
      else high = middle;
    }
    return plan.track[low];
  }

  pointUnder(across) {
    const { left, right } = BudgetChart.MARGIN;
    return this.pointAt(((across - left) / (this.canvas.clientWidth - left - right)) * this.length);
  }

  draw() {
    const { pen, width, height } = cleared(this.canvas);
    const { left, right, top, bottom } = BudgetChart.MARGIN;
    const full = plan.battery ? Math.ceil(5 * plan.battery.charge) / 5 || 1 : plan.budget || 1;
    const level = (rest) => (plan.battery ? charge(rest) : rest);
    const x = (along) => left + (along / this.length) * (width - left - right);
    const y = (rest) => height - bottom - (Math.max(rest, 0) / full) * (height - top - bottom);
    const line = (points, style) => paint(pen, style, () => points.forEach((at) => pen.lineTo(...at)));
    const label = (text, textAlign, ...at) =>
      Object.assign(pen, { textAlign, fillStyle: colours.muted }).fillText(text, ...at);

    for (const mark of [0, full / 2, full]) {
      line([[left, y(mark)], [width - right, y(mark)]], { stroke: colours.grid });
      label(plan.battery ? `${Math.round(100 * mark)}%` : metres(mark), "right", left - 8, y(mark));
    }
    if (plan.battery) {
      const reserve = y(plan.battery.reserve);
      line([[left, reserve], [width - right, reserve]], { stroke: colours.keep_out, dashes: [5, 4] });
      label("reserve", "center", width / 3, reserve - 8);
    }
    const [first, last] = plan.onPath;
    for (const [name, from, to] of first ? [["climb", 0, first], ["landing", last, -1]] : []) {
      const [begin, end] = [from, to].map((index) => x(plan.track.at(index)[2]));
      const band = () => pen.rect(begin - 2, top, end - begin + 4, y(0) - top);
      paint(pen, { fill: `${colours.muted}1f` }, band);
      label(name, from ? "right" : "left", from ? end - 4 : begin + 6, y(0) - 9);
    }
    const step = roundStep(this.length / Math.max(2, width / 260));
    for (let along = 0; along <= this.length; along += step) {
      label(metres(along), along > 0.95 * this.length ? "right" : "center", x(along), height - 12);
    }
    const curve = plan.track.map(([, , along, rest]) => [x(along), y(level(rest))]);
    line([[left, y(0)], ...curve, [curve.at(-1)[0], y(0)]], { fill: `${colours.wind}14` });
    line(curve, { stroke: colours.wind, width: 1.8 });

    const dot = ([, , along, rest], radius, fill) =>
      paint(pen, { fill, stroke: "white" }, () => pen.arc(x(along), y(level(rest)), radius, 0, 7));
    const collected = plan.sensors.filter((sensor) => sensor.order);
    for (const sensor of collected.length <= width / 6 ? collected : []) {
      dot(this.pointAt(sensor.along), 4, rewardColour(sensor.reward));
    }
    if (this.point) {
      line([[x(this.point[2]), top], [x(this.point[2]), y(0)]], { stroke: colours.muted });
      dot(this.point, 5, colours.wind);
    }
  }
}
