// Plotly.react, but axes, legends and colour bars that have not changed are left alone.
// That is Plotly's transition, which it chooses only if all that it sees change can be animated.
// This leans on Plotly's insides. Where they are not as expected, the whole figure is redrawn.
(function (app) {
  "use strict";
  const KNOWN_PLOTLY = "4.";
  const isMap = ({ type }) => type === "contour" || type === "heatmap";
  const pick = (keys, value) => Object.fromEntries(keys.map((key) => [key, value(key)]));

  // The places and colours of a trace that are read from scales of fixed range.
  function freeKeys(trace, layout) {
    if (isMap(trace)) return "zmin" in trace || trace.contours?.size ? ["z", "customdata"] : [];
    return ["x", "y"].filter((axis) => layout[`${axis}axis`]?.range && !trace[`${axis}axis`]);
  }

  // All of a figure but its free values.
  function setting(data, layout) {
    if (!data.every((trace) => isMap(trace) || trace.type === "scatter" || trace.type === "bar")) return null;
    const sizes = (trace) => pick(freeKeys(trace, layout), (key) => trace[key]?.bdata?.length ?? trace[key]);
    return JSON.stringify([layout, data.map((trace) => ({ ...trace, ...sizes(trace) }))]);
  }

  const heldKeys = (trace, layout) => Object.keys(trace).filter((key) => !freeKeys(trace, layout).includes(key) && trace[key]?.bdata);

  // To Plotly an equal array is a change, so the trace keeps the arrays that are on screen.
  const withShownArrays = (trace, shown, layout) => ({ ...trace, ...pick(heldKeys(trace, layout), (key) => shown[key]) });

  // Whether Plotly still keeps what the quick way needs, where the quick way looks for it.
  function insidesAsExpected(node, data, layout) {
    const known = (trace, shown) =>
      shown?.type === trace.type &&
      heldKeys(trace, layout).every((key) => key in shown) &&
      (!isMap(trace) || typeof shown._module?.style === "function");
    return Plotly.version.startsWith(KNOWN_PLOTLY) && data.every((trace, i) => known(trace, node._fullData?.[i]));
  }

  function react(node, data, layout, config) {
    // A map cannot be animated. A steady revision hides its values, and an unseen trace changes.
    const unseen = { type: "scatter", y: [null], x0: node.draws, showlegend: false, hoverinfo: "skip" };
    const revised = node.setting ? { ...layout, datarevision: node.revision } : layout;
    return Plotly.react(node, data.some(isMap) ? [...data, unseen] : data, revised, config);
  }

  app.redraw = function (node, data, layout, config) {
    const before = node.setting;
    node.setting = setting(data, layout);
    const draw = (node.draws = (node.draws ?? 0) + 1);
    const whole = () => {
      node.revision = node.draws += 1;
      return react(node, data, layout, config);
    };
    if (!before || before !== node.setting || node.wholeOnly || !insidesAsExpected(node, data, layout)) return whole();
    const giveUp = () => {
      node.wholeOnly = true;
      return node.draws === draw && node.setting ? whole() : Promise.resolve();
    };
    try {
      const moved = data.map((trace, i) => withShownArrays(trace, node._fullData[i], layout));
      // A transition draws at once, and its promise never settles if another cuts in.
      react(node, moved, { ...layout, transition: { duration: 0 } }, config).catch((error) => error && giveUp());
    } catch {
      return giveUp();
    }
    // It leaves new contour lines unstyled.
    requestAnimationFrame(() => {
      try {
        node._fullData?.filter(isMap).forEach((trace) => trace._module.style(node));
      } catch {
        giveUp();
      }
    });
    return Promise.resolve();
  };
})((window.copulascope ??= {}));
