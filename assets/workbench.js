// The page around a result: menu, title, actions, pins and lesson.
(function (app) {
  "use strict";
  const h = React.createElement;
  const edit = (edits) => () => app.session.edit(edits);
  const openDialog = (dialog) => app.session.update({ dialog });

  /** @type {Component} */
  const TopBar = React.memo(({ pages, route }) =>
    h(
      "header",
      { className: "topbar" },
      h(app.Link, { route: "/", className: "brand" }, h("img", { src: app.address.resource("assets/icon.svg"), alt: "" }), "Copulascope"),
      h("nav", { "aria-label": "Pages" }, [...new Set(pages.map((page) => page.job))].map((job) =>
        h("div", { key: job, role: "group", "aria-label": job }, h("small", { "aria-hidden": true }, job), pages.filter((page) => page.job === job).map((page) =>
          h(app.Link, { key: page.route, route: page.route, "aria-current": page.route === route ? "page" : undefined }, page.title))))),
      h("a", { className: "manual", href: app.address.resource("manual"), target: "_blank" }, "Manual"),
      h(app.Menu, { label: "Project", items: [["Save project", app.project.save], ["Open project", app.project.choose]] }),
      h(app.IconButton, { icon: "present", label: "Presentation mode", onClick: edit({ present: "1" }) }),
      h(app.IconButton, { icon: "theme", label: "Switch between light and dark", onClick: () => app.theme.toggle() }),
    ),
  );

  async function showText(title, text) {
    openDialog({ kind: "text", title, text, copied: await app.exports.copy(text) });
  }

  function Actions({ pages, frame, route }) {
    const python = async () => {
      const reply = await app.background.export({ task: "python" });
      if (reply) showText("This view in Python", reply.text);
    };
    const others = pages.filter((page) => page.route !== route);
    const lessons = frame.lessons.map(([lesson, title]) => [title, edit({ lesson, step: "1" })]);
    const presets = [...frame.presets.map((preset) => [preset, edit({ preset })]), ["Reset this page", edit({ preset: "" })]];
    const saves = [
      ["Numbers as CSV", () => app.exports.csv()],
      ["Figures as PNG", () => app.exports.pictures("png")],
      ["Figures as SVG", () => app.exports.pictures("svg")],
      ["Copy as Python", python],
      ["Copy link", () => (app.address.flush(), showText("Link to this state", location.href))],
      ["Save report", app.exports.report],
    ];
    return h(
      "div",
      { className: "actions" },
      lessons.length === 1 && h("button", { onClick: lessons[0][1], title: lessons[0][0] }, "Lesson"),
      lessons.length > 1 && h(app.Menu, { label: "Lesson", items: lessons }),
      h(app.Menu, { label: "Presets", items: presets }),
      h("button", { onClick: edit({ pin: "" }), title: "Freeze this result as a baseline" }, app.icon("pin"), "Pin"),
      h(app.Menu, { label: "Use in…", items: others.map((page) => [page.title, () => app.exports.useIn(page.route)]) }),
      h(app.Menu, { label: "Export", items: saves }),
    );
  }

  function PinBar({ pins, link }) {
    const last = pins.length - 1;
    const modes = [["", "Overlay"], ["beside", "Side by side"]];
    return h(
      "div",
      { className: "pinbar" },
      h("span", { className: "name" }, app.icon("pin"), "Baseline: ", h("b", null, pins[last])),
      h(app.Segments, { label: "Comparison", options: modes, value: link.compare ?? "", onChoose: (compare) => app.session.edit({ compare }) }),
      h("button", { onClick: () => openDialog({ kind: "scenarios" }) }, `Scenarios (${pins.length})`),
      h(app.IconButton, { icon: "close", label: "Remove the baseline", onClick: edit({ [`pin:${last}.remove`]: "" }) }),
    );
  }

  function Scenarios({ frame, result, entered }) {
    if (!result?.scenarios || !frame.pins.length) return h("p", null, "Nothing is pinned. Press Pin to keep a result.");
    const firstCell = (i) =>
      i < frame.pins.length &&
      h(
        "div",
        { className: "scenario" },
        h(app.Entry, { id: `pin:${i}.name`, text: entered[`pin:${i}.name`] ?? frame.pins[i], "aria-label": `Name of scenario ${i + 1}` }),
        h("button", { onClick: edit({ [`pin:${i}.restore`]: "" }) }, "Load"),
        h("button", { onClick: edit({ [`pin:${i}.baseline`]: "" }), disabled: i === frame.pins.length - 1 }, "Baseline"),
        h(app.IconButton, { icon: "close", label: `Remove ${frame.pins[i]}`, onClick: edit({ [`pin:${i}.remove`]: "" }) }),
      );
    return h(React.Fragment, null, h(app.Table, { panel: { ...result.scenarios, title: "Scenarios" }, firstCell }), h("button", { onClick: () => app.exports.csv("Scenarios") }, "Save as CSV"));
  }

  function Dialogs(state) {
    const { dialog, frame } = state;
    const show = (title, ...children) => h(app.Dialog, { title, onClose: () => openDialog(null) }, ...children);
    if (dialog.kind === "formula") return show("Formula", h(app.Markdown, { text: frame.formula }));
    if (dialog.kind === "scenarios") return show("Scenarios", h(Scenarios, state));
    if (dialog.kind === "uploads") {
      const widget = frame.controls.find((control) => control.id === dialog.id)?.widgets[0];
      return widget ? show("Your uploads", h(app.UploadList, { widget, onClose: () => openDialog(null) })) : null;
    }
    const status = dialog.copied ? "Copied to the clipboard." : "Select the text to copy it.";
    return show(dialog.title, h("p", { role: "status" }, status), h("pre", null, dialog.text));
  }

  function Lesson({ lesson }) {
    const { name, step, of, title, idea, task } = lesson;
    const leave = edit({ lesson: "" });
    return h(
      "section",
      { className: "lesson", "aria-live": "polite" },
      h("header", null, h("small", null, `${name} · ${step} of ${of}`), h(app.IconButton, { icon: "close", label: "Leave the lesson", onClick: leave })),
      h("h2", null, title),
      h("p", null, idea),
      h("p", { className: "task" }, task),
      h(
        "div",
        { className: "row" },
        h("button", { disabled: step === 1, onClick: edit({ step: step - 1 }) }, "Previous"),
        h("button", { className: "primary", onClick: step < of ? edit({ step: step + 1 }) : leave }, step < of ? "Next" : "Finish"),
      ),
    );
  }

  /** @param {SessionState} state */
  function Banners({ errors, problem, notices, offline, jobs, result }) {
    const retry = h("button", { onClick: () => app.background.fetchResult() }, "Compute");
    const dimmed = result ? " The dimmed figures are not for these settings." : "";
    return h(
      "div",
      { className: "banners" },
      offline && h(app.Message, { text: "The server is not answering. Your settings are safe, and the page will carry on when it is back." }),
      errors[""] && h(app.Message, { text: errors[""] }),
      problem && !problem.control && h(app.Message, { text: problem.message + dimmed, actions: problem.fixes }),
      notices.map((text) => h(app.Message, { key: text, text, tone: "notice" })),
      jobs?.result?.cancelled && h(app.Message, { text: `Cancelled.${dimmed}`, tone: "warning" }, retry),
      jobs?.result?.running && h(app.Progress, { job: jobs.result, name: "result" }),
      jobs?.export?.running && h(app.Progress, { job: jobs.export, name: "export", label: "Preparing" }),
    );
  }

  // A group's tab leads to its open view, or else to its first.
  function Tabs({ views, open, choose }) {
    const members = (group) => views.filter((view) => group && view[2] === group);
    const variants = members(views.find(([key]) => key === open)?.[2]);
    const leads = ([key, , group]) => !group || key === (group === variants[0]?.[2] ? open : members(group)[0][0]);
    const tabs = views.filter(leads).map(([key, title, group]) => [key, group || title]);
    return h(
      React.Fragment,
      null,
      h(app.Segments, { className: "tabs", label: "Views", options: tabs, value: open, onChoose: choose }),
      variants.length > 0 && h(app.Segments, { className: "segments variants", label: variants[0][2], options: variants, value: open, onChoose: choose }),
    );
  }

  function Page({ pages, state }) {
    const { frame, link, result, entered, route } = state;
    const present = Boolean(link.present);
    const choose = (view) => (app.player.stop(), app.session.edit({ view }));
    return h(
      React.Fragment,
      null,
      h(
        "div",
        { className: "heading" },
        h("div", null, h("h1", null, route === "/" ? "Copulascope" : frame.title), h("p", null, frame.summary)),
        present ? h("button", { onClick: edit({ present: "" }) }, "Leave presentation") : h(Actions, { pages, frame, route }),
      ),
      h("aside", { className: "sidebar", "aria-label": "Controls" },
        frame.lesson ? h(Lesson, { lesson: frame.lesson }) : h("p", { className: "hint" }, h("b", null, "Try: "), frame.hint),
        h(app.Controls, { widgets: frame.controls })),
      h(
        "div",
        { className: "stage" },
        h(
          "div",
          { className: "viewbar" },
          frame.views.length > 1 && !frame.lesson && h(Tabs, { views: frame.views, open: entered.view ?? link.view, choose }),
          h("button", { className: "quiet formula", onClick: () => openDialog({ kind: "formula" }) }, h("var", { "aria-hidden": true }, "ƒ"), "Formula"),
        ),
        frame.pins.length > 0 && h(PinBar, { pins: frame.pins, link }),
        h(Banners, state),
        result && h(app.Results, { result }),
      ),
      state.dialog && h(Dialogs, state),
    );
  }

  app.Workbench = function ({ pages, prefix }) {
    app.address.setPrefix(prefix);
    const state = React.useSyncExternalStore(app.session.subscribe, () => app.session.state);
    const { frame, link, route, slow } = state;
    React.useEffect(() => app.session.start(), []);
    React.useEffect(() => {
      document.title = frame && route !== "/" ? `${frame.title} · Copulascope` : "Copulascope";
    }, [frame?.title]);
    // On a phone the menus scroll sideways, and the open page and view may lie past the edge.
    React.useEffect(() => {
      for (const item of document.querySelectorAll("nav [aria-current], .tabs [aria-pressed=true]")) {
        const strip = item.closest("nav, .tabs");
        const [inner, outer] = [item, strip].map((node) => node.getBoundingClientRect());
        strip.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
      }
    }, [frame?.title, link.view]);
    React.useLayoutEffect(() => {
      document.documentElement.classList.toggle("present", Boolean(link.present));
    }, [link.present]);
    return h(
      "div",
      { className: slow ? "workbench slow" : "workbench" },
      !link.present && h(TopBar, { pages, route }),
      frame ? h("main", null, h(Page, { pages, state })) : h("main", { className: "blank" }, h(Banners, state)),
    );
  };
})((window.copulascope ??= {}));
