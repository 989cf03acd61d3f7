// The table of sensors, to sort and filter.

class SensorTable {
  static PAGE = 2000;
  static COLUMNS = [
    ["order", "#", amount],
    ["id", "Id", String],
    ["reward", "Reward", amount],
    ["status", "Status", String],
    plan.airspeed ? ["time", "Arrival", duration] : ["along", "Arrival", metres],
    ...(plan.airspeed ? [["inRange", "In range", duration]] : []),
    ...(plan.sensors.some((sensor) => sensor.dwell) ? [["dwell", "Dwell", duration]] : []),
    ["closest", "Closest", metres],
    ...(plan.origin ? [["place", "Position", placeButton]] : []),
  ];

  constructor({ onHover, onChoose }) {
    Object.assign(this, { key: "order", direction: 1, limit: SensorTable.PAGE, shown: [] });
    this.body = document.querySelector("tbody");
    this.headings = SensorTable.COLUMNS.map(([key, title]) => {
      const heading = element("th", "", key);
      heading.append(element("button", title));
      heading.onclick = () => this.sortBy(key);
      return heading;
    });
    document.querySelector("thead tr").append(...this.headings);
    for (const status of ["", "collected", "left out", "out of reach"]) {
      const count = plan.sensors.filter((sensor) => sensor.status.includes(status)).length;
      byId("status").add(new Option(`${status || "all"} (${amount(count)})`, status));
    }
    byId("search").oninput = byId("status").onchange = () => this.fill();
    byId("more").onclick = () => ((this.limit += SensorTable.PAGE), this.fill());
    byId("copy-rows").onclick = () => copy(this.text(), `${amount(this.shown.length)} rows`);
    byId("untimed").hidden = Boolean(plan.airspeed);
    const sensorOf = (event) => this.shown[event.target.closest("tr")?.sectionRowIndex];
    this.body.onmouseover = (event) => onHover(sensorOf(event));
    this.body.onmouseleave = () => onHover(null);
    this.body.onclick = (event) => onChoose(sensorOf(event));
    this.fill();
  }

  sortBy(key) {
    this.direction = key === this.key ? -this.direction : 1;
    this.key = key;
    this.fill();
  }

  fill() {
    const { key, direction } = this;
    const wanted = byId("search").value.trim().toLowerCase();
    const status = byId("status").value;
    const inOrder = new Intl.Collator("en", { numeric: true }).compare;
    const compare = (a, b) => {
      if (a === null || b === null) return (a === null) - (b === null);
      return direction * (typeof a === "string" ? inOrder(a, b) : a - b);
    };
    this.shown = plan.sensors
      .filter((sensor) => sensor.status.includes(status) && sensor.id.toLowerCase().includes(wanted))
      .sort((a, b) => compare(a[key], b[key]) || a.closest - b.closest);
    const rows = document.createDocumentFragment();
    for (const sensor of this.shown.slice(0, this.limit)) rows.append(this.row(sensor));
    this.body.replaceChildren(rows);
    this.headings.forEach((heading, index) => {
      const sorted = SensorTable.COLUMNS[index][0] === key;
      heading.ariaSort = sorted ? (direction > 0 ? "ascending" : "descending") : null;
    });
    const rest = this.shown.length - this.limit;
    Object.assign(byId("more"), { hidden: rest <= 0, textContent: `Show more (${amount(rest)} left)` });
  }

  /** The rows on show, for a spreadsheet, which must not take an id for a formula. */
  text() {
    const lines = this.shown.map(({ id, order, status, place, x, y }) =>
      [id.replace(/^(?=[=+\-@"])/, "'"), ...(place?.split(", ") ?? [x, y]), order, status].join("\t"),
    );
    return [`id\t${plan.origin ? "lat\tlon" : "x\ty"}\torder\tstatus`, ...lines].join("\n");
  }

  row(sensor) {
    const row = element("tr", "", sensor.required ? "required" : "");
    row.dataset.status = sensor.status;
    row.title = sensor.id + (sensor.required ? " (required)" : "") + (sensor.reason && `: ${sensor.reason}`);
    for (const [key, , format] of SensorTable.COLUMNS) {
      row.appendChild(element("td", "", key)).append(sensor[key] === null ? "" : format(sensor[key]));
    }
    return row;
  }
}
