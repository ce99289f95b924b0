// Small pieces that several parts of the page share.
(function (app) {
  "use strict";
  const h = React.createElement;

  const ICONS = {
    play: "M5 3l8 5-8 5z",
    pause: "M5.5 3v10M10.5 3v10",
    back: "M4 3v10M12 3.5L7 8l5 4.5",
    forward: "M12 3v10M4 3.5L9 8l-5 4.5",
    close: "M4 4l8 8M12 4l-8 8",
    pin: "M5.5 2h5M6.5 2v4L4 9.5h8L9.5 6V2M8 9.5V14",
    down: "M4.5 6.5L8 10l3.5-3.5",
    upload: "M8 10.5V2.5M5 5.5l3-3 3 3M2.5 10.5v3h11v-3",
    search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3l3.4 3.4",
    theme: "M13.5 9.5A6 6 0 1 1 6.5 2.5a4.8 4.8 0 0 0 7 7z",
    present: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  };

  app.icon = (name) => h("svg", { className: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: ICONS[name] }));

  app.IconButton = ({ icon, label, onClick }) =>
    h("button", { className: "quiet square", title: label, "aria-label": label, onClick }, app.icon(icon));

  app.Segments = ({ label, options, value, onChoose, className = "segments" }) =>
    h(
      "div",
      { className, role: "group", "aria-label": label },
      options.map(([key, text]) => h("button", { key, "aria-pressed": key === value, onClick: () => onChoose(key) }, text)),
    );

  app.Message = ({ text, actions, tone = "error", children }) =>
    h(
      "div",
      { className: `message ${tone}`, role: tone === "error" ? "alert" : "status" },
      h("span", null, text),
      Object.entries(actions ?? {}).map(([label, edits]) => h("button", { key: label, onClick: () => app.session.edit(edits) }, label)),
      children,
    );

  app.Progress = ({ job, name, label = "Computing" }) =>
    h(
      "div",
      { className: "progress", role: "status" },
      h("span", null, job.progress == null ? `${label}…` : `${label}: ${Math.round(100 * job.progress)}%`),
      h("progress", { value: job.progress ?? undefined, "aria-label": label }),
      h("button", { onClick: () => app.background.cancel(name) }, "Cancel"),
    );

  // Dash typesets a formula only when it mounts, so the formulas are the key.
  app.Markdown = React.memo(({ text }) =>
    h(window.dash_core_components.Markdown, { key: String(text.match(/\$[^$]+\$/g)), mathjax: true, className: text.includes("$") ? "markdown math" : "markdown", children: text }),
  );

  // A link that opens in place, unless the user asks for a new tab.
  app.Link = ({ route, link, children, ...props }) =>
    h(
      "a",
      {
        ...props,
        href: app.address.of(route, link ?? {}),
        onClick(event) {
          if (event.metaKey || event.ctrlKey || event.shiftKey) return;
          event.preventDefault();
          app.session.go(route, link ?? {});
        },
      },
      children,
    );

  // `items` are [label, action] pairs.
  app.Menu = function ({ label, items }) {
    const [open, setOpen] = React.useState(false);
    const trigger = React.useRef(null);
    const close = () => {
      setOpen(false);
      trigger.current.focus();
    };
    const item = ([text, action]) => h("button", { key: text, onClick: () => (close(), action()) }, text);
    return h(
      "div",
      {
        className: "menu",
        onBlur: (event) => event.currentTarget.contains(event.relatedTarget) || setOpen(false),
        onKeyDown: (event) => event.key === "Escape" && close(),
      },
      h("button", { ref: trigger, "aria-expanded": open, onClick: () => (trigger.current.focus(), setOpen(!open)) }, label, app.icon("down")),
      // Safari gives a pressed button no focus, which would close the menu before the click.
      open && h("div", { className: "items", onMouseDown: (event) => event.preventDefault() }, items.map(item)),
    );
  };

  app.Dialog = function ({ title, onClose, children }) {
    const dialog = React.useRef(null);
    React.useEffect(() => dialog.current.showModal(), []);
    const close = () => dialog.current.close();
    return h(
      "dialog",
      { ref: dialog, "aria-label": title, onClose, onClick: (event) => event.target === dialog.current && close() },
      h("header", null, h("h2", null, title), h(app.IconButton, { icon: "close", label: "Close", onClick: close })),
      h("div", { className: "content", tabIndex: 0 }, children),
    );
  };
})((window.copulascope ??= {}));
