// The base map. Nothing is asked of the network until its switch is on.

class BaseMap {
  static DEEPEST = 19;
  static MOST_TILES = 120;

  constructor(onChange) {
    Object.assign(this, { onChange, tiles: new Map(), toggle: byId("base-map"), server: byId("tiles") });
    byId("base").hidden = !plan.origin;
    this.toggle.checked = false;
    this.toggle.onchange = this.server.onchange = () => (this.tiles.clear(), onChange());
  }

  draw(pen, map) {
    const tiles = this.toggle.checked ? this.inView(map) : [];
    for (const { image, corners: [a, b, c] } of tiles.filter(({ image }) => image.naturalWidth)) {
      pen.save();
      pen.transform(b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1], ...a);
      // A slight overlap hides the seams.
      pen.drawImage(image, 0, 0, 1.003, 1.003);
      pen.restore();
    }
    if (tiles.length) paint(pen, { fill: "#ffffff55" }, () => pen.rect(0, 0, ...map.size));
    const failed = tiles.every(({ image }) => image.complete && !image.naturalWidth);
    const server = this.server.value.split("/")[2] ?? "";
    const credit = server.endsWith("openstreetmap.org") ? "© OpenStreetMap contributors" : `Map: ${server}`;
    byId("credit").hidden = !this.toggle.checked;
    byId("credit").textContent = failed ? "No base map: check the network and the server" : credit;
  }

  /** The Web Mercator tiles under the view, each with three of its corners on the screen. */
  inView(map) {
    const equator = 40075017 * Math.cos(plan.origin.latitude * RADIANS) * map.scale;
    const zoom = Math.min(Math.max(Math.round(Math.log2(equator / 256)), 0), BaseMap.DEEPEST);
    const count = 2 ** zoom;
    const [width, height] = map.size;
    const edges = [[0, 0], [width, 0], [0, height], [width, height]].map((pixel) => {
      const [north, east] = toDegrees(...map.toGround(...pixel));
      return [east / 360 + 0.5, 0.5 - Math.asinh(Math.tan(north * RADIANS)) / (2 * Math.PI)];
    });
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      [Math.min, Math.max].map((end) => Math.floor(count * end(...edges.map((edge) => edge[axis])))),
    );
    if (!((right - left + 1) * (bottom - top + 1) <= BaseMap.MOST_TILES)) return [];
    const corner = (x, y) => {
      const north = Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / count))) / RADIANS;
      return map.toScreen(...toMetres(north, (360 * x) / count - 180));
    };
    const tiles = [];
    for (let x = left; x <= right; x++) {
      for (let y = Math.max(top, 0); y <= Math.min(bottom, count - 1); y++) {
        const image = this.image({ z: zoom, x: ((x % count) + count) % count, y });
        tiles.push({ image, corners: [corner(x, y), corner(x + 1, y), corner(x, y + 1)] });
      }
    }
    return tiles;
  }

  image(tile) {
    const address = this.server.value.trim().replace(/\{([xyz])\}/g, (_, axis) => tile[axis]);
    if (!this.tiles.has(address)) {
      const events = { onload: this.onChange, onerror: this.onChange };
      this.tiles.set(address, Object.assign(new Image(), events, { src: address }));
    }
    return this.tiles.get(address);
  }
}
