// A surface as a mesh of its own nodes. Plotly would refine a surface to 120 nodes a side or more,
// which takes three times as long to paint without a GPU.
(function (app) {
  "use strict";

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

  app.asMesh = function (trace) {
    const { type, x, y, z, surfacecolor, customdata, ...rest } = trace;
    if (type !== "surface" || !x.bdata || !y.bdata) return trace;
    const [xs, ys, zs] = [x, y, z].map(numbers);
    const known = (value) => (Number.isFinite(value) ? value : 0);
    return {
      ...rest,
      ...triangles(zs, xs.length),
      type: "mesh3d",
      contours: undefined,
      x: zs.map((_, node) => xs[node % xs.length]),
      y: zs.map((_, node) => ys[Math.floor(node / xs.length)]),
      z: zs.map(known),
      intensity: (surfacecolor ? numbers(surfacecolor) : zs).map(known),
      customdata: customdata && numbers(customdata),
      lighting: { ...trace.lighting, vertexnormalsepsilon: 0, facenormalsepsilon: 0 },
    };
  };
})((window.copulascope ??= {}));
