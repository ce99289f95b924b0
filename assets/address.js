// The address bar, which holds the whole state. The server writes all of it but the camera.
(function (app) {
  "use strict";
  const DEFAULT_CAMERA = [1.15, -1.55, 0.85, 0, 0, -0.17];
  let prefix = "/";
  let camera = null;
  let trailing = null;
  let written = 0;

  const escape = (text) =>
    encodeURIComponent(text).replace(/%(2C|2F|3A)/g, (code) => decodeURIComponent(code));

  app.address = {
    setPrefix: (value) => (prefix = value),
    resource: (path) => prefix + path,

    read() {
      const { camera: eye, theme, ...link } = Object.fromEntries(new URLSearchParams(location.search));
      const numbers = (eye ?? "").split(",").map(Number);
      const sound = numbers.length === 6 && numbers.every(Number.isFinite) && numbers.some(Boolean);
      const path = location.pathname.slice(prefix.length).replace(/\/$/, "");
      return { route: `/${path}`, link, theme, camera: sound ? numbers : null };
    },

    of(route, link = {}) {
      const query = Object.entries(link).map(([key, text]) => `${escape(key)}=${escape(text)}`);
      return prefix + route.slice(1) + (query.length ? `?${query.join("&")}` : "");
    },

    // Browsers refuse a flood of history calls, so a drag writes a few times a second and last.
    write(route, link, newEntry) {
      const url = this.of(route, camera ? { ...link, camera: camera.join(",") } : link);
      const commit = () => {
        written = performance.now();
        trailing = null;
        if (url === location.pathname + location.search) return;
        history[newEntry ? "pushState" : "replaceState"](null, "", url);
      };
      if (newEntry) this.flush();
      this.forget();
      if (newEntry || performance.now() - written > 350) commit();
      else trailing = { commit, timer: setTimeout(commit, 350) };
    },

    flush() {
      const waiting = trailing;
      this.forget();
      waiting?.commit();
    },

    forget() {
      clearTimeout(trailing?.timer);
      trailing = null;
    },

    setCamera: (numbers) => (camera = numbers && numbers.map((n) => Number(n.toFixed(4)))),

    camera() {
      const [x, y, z, a, b, c] = camera ?? DEFAULT_CAMERA;
      return { eye: { x, y, z }, center: { x: a, y: b, z: c }, up: { x: 0, y: 0, z: 1 } };
    },
  };
})((window.copulascope ??= {}));
