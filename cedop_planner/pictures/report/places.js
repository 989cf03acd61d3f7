// Latitude and longitude, and copying them.

const RADIANS = Math.PI / 180;

/** Metres east and north of the origin. Within 50 km, this plane and the plan's agree to a metre. */
function toMetres(latitude, longitude) {
  const inSpace = (north, east) => {
    const [sin, cos] = [Math.sin(north * RADIANS), Math.cos(north * RADIANS)];
    const radius = 6378137 / Math.sqrt(1 - 0.00669438 * sin ** 2);
    const turn = (east - plan.origin.longitude) * RADIANS;
    return [radius * cos * Math.cos(turn), radius * cos * Math.sin(turn), radius * 0.99330562 * sin];
  };
  const [x, y, z] = inSpace(latitude, longitude);
  const [homeX, , homeZ] = inSpace(plan.origin.latitude, plan.origin.longitude);
  const tilt = plan.origin.latitude * RADIANS;
  return [y, (z - homeZ) * Math.cos(tilt) - (x - homeX) * Math.sin(tilt)];
}

function toDegrees(x, y) {
  let { latitude, longitude } = plan.origin;
  for (let step = 0; step < 12; step++) {
    const [east, north] = toMetres(latitude, longitude);
    longitude += (x - east) / 111300 / Math.cos(latitude * RADIANS);
    latitude += (y - north) / 111300;
  }
  return [latitude, longitude];
}

function placeText(x, y) {
  if (!plan.origin) return `${x.toFixed(1)}, ${y.toFixed(1)}`;
  const [latitude, longitude] = toDegrees(x, y);
  return `${latitude.toFixed(6)}, ${(((longitude + 540) % 360) - 180).toFixed(6)}`;
}

/** Shows the text too, selected, for a browser that refuses the clipboard. */
async function copy(text, shown = text) {
  const box = Object.assign(byId("copied"), { hidden: false });
  const say = (words) => box.replaceChildren(words);
  clearTimeout(copy.timer);
  try {
    await navigator.clipboard.writeText(text);
    say(`Copied ${shown}`);
    copy.timer = setTimeout(() => (box.hidden = true), 2500);
  } catch {
    say(text);
    getSelection().selectAllChildren(box);
    copy.timer = setTimeout(() => (box.hidden = true), 10000);
  }
}

function placeButton(text) {
  const button = Object.assign(element("button", text, "copyable"), { title: "Copy" });
  button.onclick = (event) => (event.stopPropagation(), copy(text));
  return button;
}
