// One Plotly figure, updated in place: drawn only when it has changed and can be seen.
(function (app) {
  "use strict";
  const h = React.createElement;
  // Without typesetMath: false, a $ in a column's name would be read as a formula.
  const CONFIG = { displayModeBar: false, typesetMath: false, doubleClick: "reset", showTips: false };
  const drawing = new Set();

  app.painted = async function () {
    await Promise.allSettled(drawing);
    // Hidden tabs get no animation frames.
    await Promise.race([new Promise(requestAnimationFrame), app.sleep(100)]);
  };

  // Plotly paints a scene at twice the page's resolution, which a drag can do without.
  function setResolution(node, rough) {
    const canvas = node._fullLayout?.scene?._scene?.glplot;
    const ratio = rough ? 1 : 2;
    if (canvas?.pixelRatio) canvas.pixelRatio = ratio;
  }

  app.sharpen = function () {
    for (const node of /** @type {NodeListOf<Described>} */ (document.querySelectorAll(".frame > .plot"))) {
      setResolution(node, false);
      if (node.data?.some((trace) => trace.meta?.thinned)) node.drawn = null;
      node.catchUp();
    }
  };

  // Plotly reports a camera only when a turn ends, so during one it is read from the scene.
  function rememberCamera(node) {
    const camera = node._fullLayout?.scene?._scene?.getCamera();
    if (camera) app.address.setCamera([camera.eye, camera.center].flatMap(({ x, y, z }) => [x, y, z]));
  }

  // A square map is shorter than a tall panel. Its colour bar is cut to match, or goes below it.
  function fitted(bar, { width, height, yaxis }) {
    const copy = structuredClone(bar);
    if (!yaxis?.scaleanchor) return copy;
    const [side, room] = [width - 58, height - 46];
    if (room - side < 150) return { ...copy, len: Math.min(1, (width - 120) / room) };
    return { ...copy, orientation: "h", len: 0.95, x: 0.5, yanchor: "top", y: 0.5 - (side / 2 + 48) / room };
  }

  function enlarge(part) {
    for (const [key, value] of Object.entries(part ?? {})) {
      if (key.endsWith("font") && value.size) value.size = Math.round(1.35 * value.size);
      else if (typeof value === "object") enlarge(value);
    }
  }

  function draw(node, panel) {
    node.drawn = panel.digest;
    node.large = Boolean(app.session.state.link.present);
    const layout = { ...structuredClone(panel.figure.layout), width: node.clientWidth, height: node.clientHeight };
    if (layout.scene) {
      if (node.turning) rememberCamera(node);
      setResolution(node, app.session.held());
      layout.scene.camera = app.address.camera();
      // The box must fit the narrower side, and Plotly fits it to the height alone.
      const fit = Math.min(1.12, ((node.large ? 0.84 : 0.92) * layout.width) / layout.height);
      for (const axis of "xyz") layout.scene.aspectratio[axis] *= fit;
      // What height a narrow panel has to spare goes to the surface's.
      layout.scene.aspectratio.z *= Math.min(1.5, Math.max(1, (1.12 / fit) ** 1.5));
    }
    const data = panel.figure.data.map((trace) => app.asMesh(trace, app.session.held())).map((trace) => (trace.colorbar ? { ...trace, colorbar: fitted(trace.colorbar, layout) } : { ...trace }));
    if (node.large) [layout, ...data.map((trace) => trace.colorbar)].forEach(enlarge);
    // A colour bar that turns, or another view's legend, leaves marks behind, so the figure starts afresh.
    const kind = `${data.some((trace) => trace.colorbar?.orientation === "h")} ${layout.scene ? "" : app.session.state.link.view}`;
    if (node.listening && kind !== node.kind) {
      release(node);
      node.listening = false;
    }
    node.kind = kind;
    const done = app.redraw(node, data, layout, CONFIG).finally(() => drawing.delete(done));
    drawing.add(done);
    if (!node.listening) listen(node);
  }

  function listen(node) {
    node.listening = true;
    const moved = () => {
      node.turning = false;
      rememberCamera(node);
      app.address.write(app.session.state.route, app.session.state.link, false);
    };
    node.on("plotly_relayouting", () => (node.turning = true));
    node.on("plotly_relayout", (change) => {
      if (!change["scene.camera"]) return;
      // A wheel's zoom lands just after it is reported.
      moved();
      requestAnimationFrame(() => requestAnimationFrame(moved));
    });
    node.on("plotly_click", ({ event, points }) => {
      const ids = node.panel.click;
      if (!ids) return;
      const { xaxis, yaxis } = points[0];
      const frame = node.getBoundingClientRect();
      const x = xaxis.p2d(event.clientX - frame.left - xaxis._offset);
      const y = yaxis.p2d(event.clientY - frame.top - yaxis._offset);
      const short = (value) => (typeof value === "number" ? Number(value.toPrecision(3)) : value);
      app.session.edit({ [ids[0]]: short(x), [ids[1]]: short(y) });
    });
    node.on("plotly_selected", (selection) => {
      const ids = node.panel.brush;
      if (!ids || !selection?.range) return;
      const [from, to] = selection.range.x.map((end) => (typeof end === "string" ? end.slice(0, 19) : Math.round(end)));
      app.session.edit({ [ids[0]]: from, [ids[1]]: to });
    });
  }

  // A browser allows few WebGL contexts, and frees a dropped one only when it likes.
  function release(node) {
    const context = node._fullLayout?.scene?._scene?.glplot?.gl;
    Plotly.purge(node);
    node.setting = null;
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  app.Plot = function ({ panel }) {
    const ref = React.useRef(null);
    React.useLayoutEffect(() => {
      const node = ref.current;
      const catchUp = () => {
        const { top, bottom } = node.getBoundingClientRect();
        const resized = node.layout?.width !== node.clientWidth || node.layout?.height !== node.clientHeight;
        const due = resized || node.drawn !== node.panel.digest;
        if (due && bottom > 0 && top < innerHeight && node.clientHeight > 20) draw(node, node.panel);
      };
      node.catchUp = catchUp;
      const observers = [new ResizeObserver(catchUp), new IntersectionObserver(catchUp)];
      observers.forEach((observer) => observer.observe(node));
      return () => {
        observers.forEach((observer) => observer.disconnect());
        release(node);
      };
    }, []);
    React.useLayoutEffect(() => {
      ref.current.panel = panel;
      ref.current.catchUp();
    }, [panel.digest]);
    const className = panel.click ? "plot clickable" : "plot";
    return h("div", { className: "frame" }, h("div", { ref, className, role: "img", "aria-label": panel.title }));
  };

  // The figure as it stands, with its title and the user's zoom and camera.
  app.picture = function (node, format) {
    const text = node.panel.title.replace(/&/g, "&amp;").replace(/</g, "&lt;");
    const margin = { ...node.layout.margin, t: node.layout.showlegend ? 76 : 48 };
    const layout = { ...node.layout, margin, title: { text, x: 0.02, y: 0.98, yanchor: "top", font: { size: 15 } } };
    const size = { width: Math.max(node.clientWidth, 640), height: Math.max(node.clientHeight + 40, 480) };
    return Plotly.toImage({ data: node.data, layout, config: CONFIG }, { format, ...size, scale: format === "png" ? 2 : 1 });
  };
})((window.copulascope ??= {}));
