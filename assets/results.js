// A result on screen: its readings, its panels and its notes.
(function (app) {
  "use strict";
  const h = React.createElement;

  app.Table = function ({ panel, firstCell }) {
    const numeric = (j) => (panel.rows.some((row) => row[j]?.numeric) ? "numeric" : undefined);
    const cell = (i) => (item, j) => {
      const pick = j === 0 && panel.picks?.[i];
      const text = pick ? h("button", { className: "link", "aria-pressed": i === panel.selected }, item.text) : item.text;
      const extras = [item.error && h("small", { key: 0 }, item.error), item.change && h("small", { key: 1, className: "change" }, item.change)];
      return h("td", { key: j, className: numeric(j) }, (j === 0 && firstCell?.(i)) || text, extras);
    };
    const row = (cells, i) => {
      const onClick = panel.picks?.[i] && (() => app.session.edit(panel.picks[i]));
      const className = [onClick && "pick", i === panel.selected && "selected"].filter(Boolean).join(" ");
      return h("tr", { key: i, className, onClick }, cells.map(cell(i)));
    };
    const heading = (name, j) => h(name ? "th" : "td", { key: j, className: numeric(j) }, name);
    const table = h("table", null, h("thead", null, h("tr", null, panel.columns.map(heading))), h("tbody", null, panel.rows.map(row)));
    return h("div", { className: "scroll", tabIndex: 0, role: "group", "aria-label": panel.title }, table);
  };

  function Card({ card }) {
    const inside = [card.image && h("img", { key: 0, src: card.image, alt: "" }), h("b", { key: 1 }, card.title), card.text && h("span", { key: 2 }, card.text)];
    if (card.route) return h(app.Link, { className: "card", route: card.route, link: card.link }, inside);
    return h("button", { className: "card", "aria-pressed": card.selected, onClick: () => app.session.edit(card.edits) }, inside);
  }

  const BODIES = {
    plot: (props) => h(app.Plot, { ...props, key: Boolean(props.panel.figure.layout.scene) }),
    table: app.Table,
    text: ({ panel }) => h("div", { className: "scroll", tabIndex: 0 }, h(app.Markdown, { text: panel.markdown })),
    gallery({ panel }) {
      const className = panel.cards.some((card) => card.text) ? "scroll gallery wordy" : "scroll gallery";
      const draw = (cards) => h("div", { className }, cards.map((card) => h(Card, { key: card.title, card })));
      if (!panel.cards.some((card) => card.traits)) return draw(panel.cards);
      return h(app.Finder, { items: panel.cards, words: (card) => `${card.title} ${card.traits}`, draw });
    },
  };
  /** @type {Component} */
  const Body = React.memo(({ panel }) => h(BODIES[panel.kind], { panel }));

  function Tools({ panel }) {
    const picture = (format) => (event) => app.exports.pictures(format, event.target.closest(".panel"));
    const tool = (text, onClick) => h("button", { className: "quiet", "aria-label": `Save ${panel.title} as ${text}`, onClick }, text);
    const isPlot = panel.kind === "plot";
    if (!isPlot && panel.kind !== "table") return null;
    return h("div", { className: "tools" }, tool("CSV", () => app.exports.csv(panel.title)), isPlot && tool("PNG", picture("png")), isPlot && tool("SVG", picture("svg")));
  }

  // Over a picture, progress shows only once the wait is felt, and so never during a drag.
  function Waiting({ slot, job, overPicture }) {
    const [felt, setFelt] = React.useState(null);
    React.useEffect(() => {
      const timer = job?.running && setTimeout(setFelt, 800, slot);
      return () => clearTimeout(timer);
    }, [job?.running, slot]);
    const start = () => app.background.later(slot.later, 0);
    if (job?.running || (!job && !slot.button)) {
      return overPicture && felt !== slot ? null : h(app.Progress, { job: job ?? {}, name: slot.later });
    }
    const button = h("button", { className: "primary", onClick: start }, slot.button || "Compute");
    return h("div", { className: "progress" }, job?.failure ? h(app.Message, { text: job.failure }) : button);
  }

  // A slow panel keeps its last picture, dimmed, until the next arrives.
  function Panel({ slot, area }) {
    const { jobs, link, stale } = app.session.state;
    const last = React.useRef(/** @type {Described} */ ({}));
    const job = slot.kind === "later" ? jobs?.[slot.later] : null;
    const fresh = slot.kind === "later" ? job?.result?.panels[slot.place] : slot;
    if (fresh) last.current = { panel: fresh, slot, view: link.view, title: slot.title };
    const same = last.current.view === link.view && last.current.title === slot.title && !slot.button;
    // An edit drops the refined picture's job, but the draft that it replaced must not come back.
    const draft = slot.draft && (last.current.slot === slot ? last.current.panel : slot.draft);
    const panel = fresh ?? draft ?? (same ? last.current.panel : null);
    const dimmed = stale || (!fresh && !slot.draft);
    return h(
      "section",
      { className: `panel ${panel?.kind ?? "plot"}${dimmed ? " stale" : ""}`, style: { "--area": area } },
      h("header", null, h("h2", { title: (panel ?? slot).title }, (panel ?? slot).title), fresh && h(Tools, { panel })),
      panel ? h(Body, { panel }) : h("div", { className: "frame" }),
      panel?.caption && h("p", { className: "caption" }, panel.caption),
      !fresh && !stale && h(Waiting, { slot, job, overPicture: Boolean(panel) }),
    );
  }

  function Reading({ reading }) {
    const { label, text, error, help, baseline, change } = reading;
    const compared = baseline && h("dd", { className: "was" }, change && h("b", { className: "change" }, change), ` from ${baseline}`);
    return h("div", { title: help || undefined }, h("dt", null, label), h("dd", null, text, error && h("small", null, error)), compared);
  }

  app.Results = function ({ result }) {
    const { jobs, stale } = app.session.state;
    const parts = [result, ...Object.values(jobs ?? {}).flatMap((job) => job?.result ?? [])];
    const readings = parts.flatMap((part) => part.readings);
    const notes = parts.flatMap((part) => part.notes).sort((a, b) => b.verdict - a.verdict);
    const rows = result.layout.split("/");
    const style = { "--areas": rows.map((row) => `"${[...row].join(" ")}"`).join(" "), "--rows": rows.length, "--columns": rows[0].length };
    return h(
      React.Fragment,
      null,
      readings.length > 0 && h("dl", { className: stale ? "readings stale" : "readings" }, readings.map((reading) => h(Reading, { key: reading.label, reading }))),
      h("div", { className: "panels", style }, result.panels.map((slot, i) => h(Panel, { key: i, slot, area: String.fromCharCode(97 + i) }))),
      notes.length > 0 && h("div", { className: stale ? "notes stale" : "notes" }, notes.map(({ text, actions, warning, verdict }) => h(app.Message, { key: text, text, actions, tone: warning ? "warning" : verdict ? "note verdict" : "note" }))),
    );
  };
})((window.copulascope ??= {}));
