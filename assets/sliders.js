// Sliders, and the player that moves one by itself.
(function (app) {
  "use strict";
  const h = React.createElement;
  const LOG_STOPS = 240;
  const SWEEP_SECONDS = 9;
  const STEPS_BY_BUTTON = 40;

  // How a slider's stops map to values. Stop 0 of a logarithmic one may stand for 0.
  function track({ min, max, step, log, zero, whole }) {
    if (!log) {
      const snap = (x) => Number((min + Math.round((x - min) / step) * step).toPrecision(12));
      return { min, max, step, stop: (value) => value, value: (x) => Math.min(snap(x), max) };
    }
    const first = zero ? 1 : 0;
    const ratio = Math.log(max / min) / (LOG_STOPS - first);
    const round = (value) => (whole ? Math.round(value) : Number(value.toPrecision(3)));
    return {
      min: 0,
      max: LOG_STOPS,
      step: 1,
      stop: (value) => (value > 0 ? Math.max(first + Math.log(value / min) / ratio, first) : 0),
      value: (x) => (Math.round(x) < first ? 0 : round(min * Math.exp((Math.round(x) - first) * ratio))),
    };
  }

  // The value some stops away. Rounding can give neighbouring stops one value, so it looks on.
  function moved(widget, value, stops) {
    const line = track(widget);
    let at = Math.min(Math.max(line.stop(value), line.min), line.max) + stops * line.step;
    const clamped = () => line.value(Math.min(Math.max(at, line.min), line.max));
    while (clamped() === value && at > line.min && at < line.max) at += Math.sign(stops) * line.step;
    return clamped();
  }

  let playing = null;

  app.player = {
    stop() {
      if (!playing) return;
      playing = null;
      app.session.hold(false);
      app.session.update({ playing: null });
    },

    // It keeps to the clock, but skips little, so a slow machine sees a slower film.
    async play(widget, value) {
      const line = track(widget);
      const span = line.max - line.min;
      const run = (playing = {});
      app.session.hold(true);
      app.session.update({ playing: widget.id });
      let at = line.stop(value) >= line.max - line.step / 2 ? line.min : Math.max(line.stop(value), line.min);
      while (playing === run) {
        const began = performance.now();
        const next = line.value(at);
        const frame = next === value ? null : app.session.edit({ [widget.id]: (value = next) }, true);
        await Promise.all([frame, app.sleep(33)]);
        while (playing === run && app.session.state.jobs?.result?.running) await app.sleep(100);
        if (at >= line.max || app.session.state.problem) break;
        const share = Math.min((performance.now() - began) / 1000 / SWEEP_SECONDS, 1 / 30);
        at = Math.min(at + share * span, line.max);
      }
      if (playing === run) app.player.stop();
    },
  };

  function Transport({ widget, value }) {
    const active = app.session.state.playing === widget.id;
    const line = track(widget);
    const stride = Math.max(Math.round((line.max - line.min) / line.step / STEPS_BY_BUTTON), 1);
    const step = (sign) => () => {
      app.player.stop();
      app.session.edit({ [widget.id]: moved(widget, value, sign * stride) });
    };
    const toggle = () => (active ? app.player.stop() : app.player.play(widget, value));
    return h(
      "div",
      { className: "transport" },
      h(app.IconButton, { icon: "back", label: "Step back", onClick: step(-1) }),
      h("button", { className: "primary", onClick: toggle }, app.icon(active ? "pause" : "play"), active ? "Pause" : "Play"),
      h(app.IconButton, { icon: "forward", label: "Step forward", onClick: step(1) }),
    );
  }

  app.Slider = function ({ widget, entered, error }) {
    const { id, symbol, label } = widget;
    const line = track(widget);
    const value = entered !== undefined && !error && Number.isFinite(+entered) ? +entered : widget.value;
    const stop = Math.min(Math.max(line.stop(value), line.min), line.max);
    const name = symbol ? `${symbol}, ${label}` : label;
    const set = (next) => {
      if (app.session.state.playing === id) app.player.stop();
      app.session.edit({ [id]: next }, true);
    };
    const keys = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
    const hold = (holding) => () => app.session.state.playing || app.session.hold(holding);
    return h(
      "div",
      { className: "slider", "data-widget": id },
      h("label", { htmlFor: `w-${id}`, title: label }, symbol && h("var", null, symbol), label),
      h(app.Entry, {
        id,
        text: error && entered !== undefined ? entered : String(Number(value.toPrecision(6))),
        "aria-label": `Exact value of ${name}`,
        "aria-invalid": Boolean(error),
      }),
      h("input", {
        type: "range",
        id: `w-${id}`,
        min: line.min,
        max: line.max,
        step: line.step,
        value: stop,
        style: { "--filled": `${(100 * (stop - line.min)) / (line.max - line.min || 1)}%` },
        "aria-label": name,
        "aria-valuetext": String(value),
        onChange: (event) => set(line.value(Number(event.target.value))),
        onPointerDown: hold(true),
        onPointerUp: hold(false),
        onPointerCancel: hold(false),
        onKeyDown(event) {
          if (!keys[event.key] || !widget.log) return;
          event.preventDefault();
          set(moved(widget, value, keys[event.key]));
        },
      }),
      widget.play && h(Transport, { widget, value }),
    );
  };
})((window.copulascope ??= {}));
