// The two 3-D views have one camera, which the mouse, fingers and keys all move.
const element = (id) => document.getElementById(id);
const RADIAN = Math.PI / 180;
const SOLIDS = ["wires", "sphere"];
const HOME = { azimuth: -40, elevation: 22, distance: 2.1 };
const [DEGREES_A_PIXEL, DEGREES_A_KEY, ZOOM_A_STEP] = [0.4, 10, 1.15];
let view = { ...HOME };

// The library fits a view to its height, so a narrow one is seen from further off.
function cameraFor(id) {
  const { clientWidth, clientHeight } = element(id);
  const distance = view.distance * Math.max(1, (1.2 * clientHeight) / (clientWidth || clientHeight) || 1);
  const [azimuth, elevation] = [view.azimuth * RADIAN, view.elevation * RADIAN];
  const level = distance * Math.cos(elevation);
  const eye = { x: level * Math.cos(azimuth), y: level * Math.sin(azimuth), z: distance * Math.sin(elevation) };
  return { eye, center: { x: 0, y: 0, z: -0.1 }, up: { x: 0, y: 0, z: 1 } };
}

let isMoving = false;
function move(sideways, upwards, zoom) {
  const within = (value, low, high) => Math.min(high, Math.max(low, value));
  view = {
    azimuth: view.azimuth + sideways,
    elevation: within(view.elevation + upwards, -89, 89),
    distance: within(view.distance / zoom, 0.2, 8),
  };
  if (isMoving) return;
  isMoving = true;
  requestAnimationFrame(() => {
    isMoving = false;
    for (const id of SOLIDS) if (element(id).data) Plotly.relayout(id, { "scene.camera": cameraFor(id) });
  });
}

const KEYS = {
  ArrowLeft: [DEGREES_A_KEY, 0, 1], ArrowRight: [-DEGREES_A_KEY, 0, 1],
  ArrowUp: [0, -DEGREES_A_KEY, 1], ArrowDown: [0, DEGREES_A_KEY, 1],
  "+": [0, 0, ZOOM_A_STEP], "=": [0, 0, ZOOM_A_STEP], "-": [0, 0, 1 / ZOOM_A_STEP],
};

function steer(solid) {
  const held = new Map(); // where each finger is, or the mouse while its button is down
  const spread = () => {
    const [one, other] = held.values();
    return Math.hypot(one.x - other.x, one.y - other.y);
  };
  solid.addEventListener("pointerdown", ({ pointerId, x, y }) => held.set(pointerId, { x, y }), true);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, ({ pointerId }) => held.delete(pointerId), true);
  addEventListener("pointermove", ({ pointerId, x, y }) => {
    const last = held.get(pointerId);
    if (!last) return;
    const before = held.size === 2 && spread();
    held.set(pointerId, { x, y });
    if (before) move(0, 0, spread() / before);
    else move((last.x - x) * DEGREES_A_PIXEL, (y - last.y) * DEGREES_A_PIXEL, 1);
  }, true);
  solid.addEventListener("wheel", (event) => {
    event.preventDefault();
    event.stopPropagation();
    move(0, 0, ZOOM_A_STEP ** -Math.sign(event.deltaY));
  }, { capture: true, passive: false });
  solid.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...KEYS[event.key]);
  });
}

SOLIDS.map(element).forEach(steer);
element("reset").addEventListener("click", () => {
  view = { ...HOME };
  move(0, 0, 1);
});
// The library would take every touch for a drag. A swipe up or down is the page's.
for (const plot of document.querySelectorAll(".plot")) {
  for (const type of ["touchstart", "touchmove", "touchend"]) {
    plot.addEventListener(type, (event) => event.stopPropagation(), { capture: true, passive: true });
  }
}
