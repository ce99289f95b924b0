// The state of the open page. Edits wait in one map, so the newest value wins and the last lands.
(function (app) {
  "use strict";
  const listeners = new Set();
  let queued = new Map();
  let wanted = false; // a frame is due even without edits
  let running = null; // the promise of the frames in hand
  let epoch = 0; // rises on navigation, so that a reply for the page before is dropped
  let newEntry = false;
  let gesture = { id: null, at: 0 };
  let frames = 0;
  let draft = false; // the picture is a rough one, sent during a drag
  let pause = 0;
  // A hand that rests this long on a slider gets the refined picture.
  const RESTING = 600;

  const session = (app.session = {
    // `entered` is what a widget shows in place of the server's value: in transit, or refused.
    state: { route: "/", link: {}, frame: null, result: null, entered: {}, errors: {}, notices: [] },

    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },

    update(changes) {
      session.state = { ...session.state, ...changes };
      listeners.forEach((listener) => listener());
    },

    start() {
      const { theme, camera } = app.address.read();
      app.address.setCamera(camera);
      session.state.theme = app.theme.initial(theme);
      addEventListener("popstate", () => {
        app.address.forget();
        const { route, link, camera: stored } = app.address.read();
        if (route !== session.state.route) app.address.setCamera(stored);
        load(route, link);
      });
      const { route, link } = app.address.read();
      load(route, link);
    },

    go(route, link = {}, notices = []) {
      app.address.flush();
      app.address.setCamera(null);
      app.address.write(route, session.state.link.present ? { present: "1", ...link } : link, true);
      const opened = app.address.read(); // a project's link may hold a camera
      app.address.setCamera(opened.camera);
      load(route, opened.link, notices);
    },

    // `continuing` marks a step of a drag or of play, which Back undoes as one.
    edit(edits, continuing = false) {
      const id = Object.keys(edits).join();
      const now = performance.now();
      newEntry ||= !(continuing && id === gesture.id && (gesture.held || now - gesture.at < 900));
      gesture = { id, at: now, held: gesture.holding, holding: gesture.holding };
      const entered = { ...session.state.entered };
      for (const [key, text] of Object.entries(edits)) {
        queued.delete(key);
        queued.set(key, (entered[key] = String(text)));
      }
      const drawn = pump(); // first, so that the server works while the widgets are redrawn
      session.update({ entered, notices: [] });
      return drawn;
    },

    held: () => Boolean(gesture.holding),

    hold(holding) {
      gesture = { ...gesture, holding, held: false, id: holding ? null : gesture.id };
      if (!holding) app.sharpen();
      if (!holding && draft && !running) session.refresh();
    },

    refresh() {
      wanted = true;
      return pump();
    },

    reach(reached) {
      if (Boolean(session.state.offline) === reached) session.update({ offline: !reached });
    },

    message: () => {
      const { route, link, theme } = session.state;
      return { route, link, theme };
    },

    // Takes the link and the controls from a reply. `edits` are those that it answers.
    adopt(reply, edits = new Map()) {
      const { result, problem, link, errors, notices, ...frame } = reply;
      const kept = (id) => queued.has(id) || (edits.has(id) && id in errors);
      const entered = Object.fromEntries(Object.entries(session.state.entered).filter(([id]) => kept(id)));
      const told = [...session.state.notices, ...notices];
      Object.assign(session.state, { frame, link, errors, entered, notices: told });
    },

    // Shows a result, or the reason that there is none, and resolves once it is painted.
    async show({ result, problem }) {
      const held = new Map((session.state.result?.panels ?? []).map((p) => [p.digest, p]));
      const panels = result?.panels.map((panel) => (panel.kind ? panel : held.get(panel.digest)));
      const shown = result ? { result: { ...result, panels } } : {};
      ReactDOM.flushSync(() => session.update({ ...shown, problem, stale: Boolean(problem) }));
      await app.painted();
    },

    settle() {
      const busy = running || app.background.busy();
      document.body.dataset.status = running ? "busy" : busy ? "working" : "idle";
    },
  });

  function load(route, link, notices = []) {
    epoch += 1;
    queued = new Map();
    newEntry = false;
    app.player.stop();
    const cleared = route === session.state.route ? {} : { frame: null, result: null };
    session.update({ route, link, notices, entered: {}, errors: {}, problem: null, ...cleared });
    session.refresh();
  }

  function pump() {
    running ||= drain().finally(() => {
      running = null;
      app.address.flush();
      session.settle();
    });
    session.settle();
    return running;
  }

  async function drain() {
    let failures = 0;
    while (wanted || queued.size) {
      const [edits, started, pushes] = [queued, epoch, newEntry];
      [queued, wanted, newEntry] = [new Map(), false, false];
      app.background.abandon();
      clearTimeout(pause);
      const slow = setTimeout(() => session.update({ slow: true }), 700);
      const reply = await app.ask("frame", request(edits)).catch(() => null);
      clearTimeout(slow);
      if (started !== epoch) continue;
      if (reply) {
        failures = 0;
        await accept(reply, edits, pushes);
        continue;
      }
      // One failure may be a worker that died, and another answers at once.
      session.reach(++failures < 2);
      [queued, wanted, newEntry] = [new Map([...edits, ...queued]), true, newEntry || pushes];
      await app.sleep(failures < 2 ? 0 : 1000);
    }
  }

  function request(edits) {
    const panels = session.state.result?.panels ?? [];
    const have = panels.map((panel) => panel.digest).filter(Boolean);
    const dragging = Boolean(gesture.holding) && edits.size > 0;
    return { ...session.message(), edits: Object.fromEntries(edits), have, blank: !panels.length, dragging };
  }

  async function accept(reply, edits, pushes) {
    Object.assign(session.state, { offline: false, slow: false });
    if (reply.failure) {
      session.update({ errors: { "": reply.failure }, entered: {}, stale: true });
      return;
    }
    session.adopt(reply, edits);
    app.address.write(session.state.route, reply.link, pushes);
    if (reply.deferred) app.background.fetchResult();
    else {
      await session.show(reply);
      if (!reply.problem && !reply.draft) app.background.fillIn();
    }
    draft = Boolean(reply.draft);
    if (draft && gesture.holding) pause = setTimeout(session.refresh, RESTING);
    wanted ||= draft && !gesture.holding;
    document.body.dataset.frames = String(++frames);
  }

  app.theme = {
    initial(asked) {
      const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
      const known = (name) => name === "dark" || name === "light";
      const theme = [asked, remembered(), system].find(known);
      return (document.documentElement.dataset.theme = theme);
    },

    toggle() {
      const theme = session.state.theme === "dark" ? "light" : "dark";
      document.documentElement.dataset.theme = theme;
      remembered(theme);
      session.update({ theme });
      session.refresh();
    },
  };

  // Storage may be barred, as it is in some iframes.
  function remembered(theme) {
    try {
      if (theme) localStorage.setItem("copulascope-theme", theme);
      return localStorage.getItem("copulascope-theme");
    } catch {
      return null;
    }
  }
})((window.copulascope ??= {}));
