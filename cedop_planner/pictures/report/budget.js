// The chart of budget left against distance flown, with a dot for each collected sensor.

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
    const budget = plan.budget || 1;
    const x = (along) => left + (along / this.length) * (width - left - right);
    const y = (rest) => height - bottom - (Math.max(rest, 0) / budget) * (height - top - bottom);
    const line = (points, style) => paint(pen, style, () => points.forEach((at) => pen.lineTo(...at)));
    const label = (text, textAlign, ...at) =>
      Object.assign(pen, { textAlign, fillStyle: colours.muted }).fillText(text, ...at);

    for (const level of [0, budget / 2, budget]) {
      line([[left, y(level)], [width - right, y(level)]], { stroke: colours.grid });
      label(metres(level), "right", left - 8, y(level));
    }
    const step = roundStep(this.length / Math.max(2, width / 220));
    for (let along = 0; along <= this.length; along += step) {
      label(metres(along), along > 0.95 * this.length ? "right" : "center", x(along), height - 12);
    }
    const curve = plan.track.map(([, , along, rest]) => [x(along), y(rest)]);
    line([[left, y(0)], ...curve, [curve.at(-1)[0], y(0)]], { fill: `${colours.wind}14` });
    line(curve, { stroke: colours.wind, width: 1.8 });

    const dot = ([, , along, rest], radius, fill) =>
      paint(pen, { fill, stroke: "white" }, () => pen.arc(x(along), y(rest), radius, 0, 7));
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
