// Sends presses and drags on this explorer's panels to the kernel, and applies the frames that come back.
// Every message makes JupyterLab flash its busy state, which costs the page more than a frame does.
// So moves are merged: only a few are ever on their way, and each carries the latest position.

const MOST_UNANSWERED = 3;
const SHORTEST_GAP_MS = 28;
const PATIENCE_MS = 150;

// A table of numbers as bqplot holds one: a typed array, or a list of them if there are several rows.
function floats(view, rows) {
  const all = new Float32Array(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
  const width = all.length / rows;
  return rows === 1 ? all : Array.from({ length: rows }, (_, row) => all.subarray(row * width, (row + 1) * width));
}

function initialize({ model }) {
  let held = null; // the panel being dragged on
  let waiting = null; // its latest position, not sent yet
  let unanswered = 0;
  let lastSent = 0;
  let seen = 0;
  let reported = 0;
  let timer = null;

  function send(message) {
    model.send({ ...message, seen });
    reported = seen;
    lastSent = performance.now();
  }

  function place(event) {
    const box = held.getBoundingClientRect();
    const scale = held.offsetWidth / box.width || 1;
    return { x: (event.clientX - box.left) * scale, y: (box.bottom - event.clientY) * scale };
  }

  function flush() {
    clearTimeout(timer);
    const quiet = performance.now() - lastSent;
    if (quiet > PATIENCE_MS) unanswered = 0;
    if (waiting && unanswered < MOST_UNANSWERED && quiet >= SHORTEST_GAP_MS) {
      send({ event: "move", ...waiting });
      waiting = null;
      unanswered += 1;
    } else if (!waiting && seen > reported && (!held || quiet >= SHORTEST_GAP_MS)) {
      send({ event: "seen" });
    } else if (waiting || seen > reported) {
      timer = setTimeout(flush, 8);
    }
  }

  function press(event) {
    const panel = event.target.closest?.(`.${model.get("key")}`);
    if (!panel || event.button !== 0) return;
    event.preventDefault(); // or the browser would start selecting text
    held = panel;
    const name = [...panel.classList].find((one) => one.startsWith("tv-name-")).slice("tv-name-".length);
    send({ event: "press", panel: name, ...place(event) });
  }

  function move(event) {
    if (!held) return;
    if (event.buttons === 0) return release();
    waiting = place(event);
    flush();
  }

  function release() {
    if (!held) return;
    if (waiting) send({ event: "move", ...waiting });
    send({ event: "release" });
    held = waiting = null;
  }

  model.on("msg:custom", async ({ frame, updates }, buffers) => {
    const targets = await Promise.all(updates.map(({ id }) => model.widget_manager.get_model(id)));
    updates.forEach(({ state, arrays }, place) => {
      for (const [name, [buffer, rows]] of Object.entries(arrays)) state[name] = floats(buffers[buffer], rows);
      targets[place].set_state(state);
    });
    requestAnimationFrame(() => {
      seen = frame;
      unanswered = Math.max(unanswered - 1, 0);
      flush();
    });
  });
  const listeners = { pointerdown: press, pointermove: move, pointerup: release, pointercancel: release };
  for (const [name, listener] of Object.entries(listeners)) document.addEventListener(name, listener, true);
  return () => {
    clearTimeout(timer);
    for (const [name, listener] of Object.entries(listeners)) document.removeEventListener(name, listener, true);
  };
}

// A view exists only once the page has loaded every model of the explorer, so updates are safe from here on.
function render({ model }) {
  model.send({ event: "hello", seen: 0 });
}

export default { initialize, render };
