// A surface as a mesh of its own nodes. Plotly would refine a surface to 120 nodes a side or more,
// which takes three times as long to paint without a GPU.
(function (app) {
  "use strict";
  const MOST_ROUGH_NODES = 50;

  function numbers(encoded) {
    const bytes = Uint8Array.from(atob(encoded.bdata), (letter) => letter.charCodeAt(0));
    return new Float32Array(bytes.buffer);
  }

  // Each cell is split along its more level diagonal, so that a ridge has no teeth.
  function triangles(z, columns) {
    const [i, j, k] = [[], [], []];
    const add = (a, b, c) => Number.isFinite(z[a] + z[b] + z[c]) && i.push(a) && j.push(b) && k.push(c);
    for (let a = 0; a + columns < z.length; a++) {
      if (a % columns === columns - 1) continue;
      const [b, c, d] = [a + 1, a + columns, a + columns + 1];
      const rising = Math.abs(z[a] - z[d]) <= Math.abs(z[b] - z[c]);
      add(a, b, rising ? d : c);
      add(rising ? a : b, d, c);
    }
    return { i, j, k };
  }

  // A rough mesh keeps every second node of a long side, and the last.
  function keptNodes(count, rough) {
    const all = Array.from({ length: count }, (_, node) => node);
    return rough && count > MOST_ROUGH_NODES ? all.filter((node) => node % 2 === 0 || node === count - 1) : all;
  }

  app.asMesh = function (trace, rough) {
    const { type, x, y, z, surfacecolor, customdata, ...rest } = trace;
    if (type !== "surface" || !x.bdata || !y.bdata) return trace;
    const [xs, ys] = [x, y].map(numbers);
    const [columns, rows] = [xs, ys].map(({ length }) => keptNodes(length, rough));
    const nodes = rows.flatMap((row) => columns.map((column) => row * xs.length + column));
    const atNodes = (values) => Float32Array.from(nodes, (node) => values[node]);
    const zs = atNodes(numbers(z));
    const known = (value) => (Number.isFinite(value) ? value : 0);
    return {
      ...rest,
      ...triangles(zs, columns.length),
      type: "mesh3d",
      contours: undefined,
      meta: { thinned: nodes.length < xs.length * ys.length },
      x: Float32Array.from(nodes, (node) => xs[node % xs.length]),
      y: Float32Array.from(nodes, (node) => ys[Math.floor(node / xs.length)]),
      z: zs.map(known),
      intensity: (surfacecolor ? atNodes(numbers(surfacecolor)) : zs).map(known),
      customdata: customdata && atNodes(numbers(customdata)),
      lighting: { ...trace.lighting, vertexnormalsepsilon: 0, facenormalsepsilon: 0 },
    };
  };
})((window.copulascope ??= {}));
