// Saving files, and sending a copula to another page.
(function (app) {
  "use strict";

  function fileName(title, ending) {
    const { route, link } = app.session.state;
    const words = `copulascope ${route} ${title || link.view}`.toLowerCase().match(/[a-z0-9]+/g);
    return `${words.join("-")}.${ending}`;
  }

  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  function saveFile(parts, type, title, ending) {
    const url = URL.createObjectURL(new Blob(parts, { type }));
    save(url, fileName(title, ending));
    setTimeout(() => URL.revokeObjectURL(url), 60000);
  }

  app.exports = {
    saveFile,

    async csv(only = "") {
      const reply = await app.background.export({ task: "csv", only });
      // Excel needs the byte-order mark to read UTF-8.
      if (reply) saveFile(["\ufeff", reply.text], "text/csv", only, "csv");
    },

    async pictures(format, within = document) {
      for (const node of /** @type {NodeListOf<Described>} */ (within.querySelectorAll(".js-plotly-plot"))) {
        save(await app.picture(node, format), fileName(node.panel.title, format));
      }
    },

    async report() {
      app.address.flush();
      const message = { task: "report", address: location.href, camera: app.address.camera() };
      const reply = await app.background.export(message);
      if (!reply) return;
      const source = await (await fetch(document.querySelector("script[src*='vendor/plotly']").getAttribute("src"))).text();
      const [before, after] = reply.text.split("<script data-plotly></script>");
      saveFile([before, "<script>", source, "</script>", after], "text/html", "report", "html");
    },

    async useIn(route) {
      const reply = await app.background.export({ task: "handover", to: route });
      if (reply) app.session.go(route, reply.link, reply.notice ? [reply.notice] : []);
    },

    // The clipboard is closed to a page served without TLS, so the text is always shown as well.
    copy: (text) => navigator.clipboard?.writeText(text).then(() => true, () => false) ?? false,
  };
})((window.copulascope ??= {}));
