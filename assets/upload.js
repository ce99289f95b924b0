// Dropping, choosing or pasting files. Bytes go straight to the server, and its hash to the link.
(function (app) {
  "use strict";
  const h = React.createElement;

  async function post(file, limit) {
    if (file.size > limit) throw new Error("The file is over 50 MB. Keep fewer rows or columns.");
    const response = await app.fetch(`upload?name=${encodeURIComponent(file.name)}`, "POST", file);
    return [(await response.json()).hash, file.name];
  }

  app.Upload = function ({ widget }) {
    const [status, setStatus] = React.useState(/** @type {{sending?: boolean, error?: string}} */ ({}));
    const chooser = React.useRef(null);

    async function add(files) {
      setStatus({ sending: true });
      const [added, failures] = [[], []];
      // In turn, as the first answer may bring the cookie by which the others join its list.
      for (const file of [...files]) {
        await post(file, widget.limit).then((entry) => added.push(entry), (error) => failures.push(`${file.name}: ${error.message}`));
      }
      setStatus({ error: failures.join(" ") });
      if (added.length) app.session.edit({ [`${widget.id}:add`]: JSON.stringify(added) });
    }

    function paste(event) {
      event.preventDefault();
      const { files } = event.clipboardData;
      const text = event.clipboardData.getData("text/plain");
      add(text ? [new File([text], "pasted.txt")] : files);
    }

    const remove = (hash) => () => app.session.edit({ [`${widget.id}:remove`]: hash });
    return h(
      "div",
      {
        className: "upload",
        "data-widget": widget.id,
        onDragOver: (event) => event.preventDefault(),
        onDrop(event) {
          event.preventDefault();
          add(event.dataTransfer.files);
        },
      },
      h("input", {
        type: "file",
        multiple: true,
        hidden: true,
        ref: chooser,
        "aria-label": widget.label,
        onChange({ target }) {
          add([...target.files]);
          target.value = "";
        },
      }),
      h("button", { onClick: () => chooser.current.click() }, app.icon("upload"), status.sending ? "Sending…" : "Choose or drop files"),
      h("textarea", { rows: 1, value: "", placeholder: "or paste a table here", "aria-label": "Paste a table", onPaste: paste, onChange() {} }),
      h("small", null, widget.help, " ", h("button", { className: "link", onClick: () => app.session.update({ dialog: { kind: "uploads", id: widget.id } }) }, "Your uploads")),
      widget.files.map(({ hash, name }) =>
        h("div", { key: hash, className: "file" }, h("span", { title: name }, name), h(app.IconButton, { icon: "close", label: `Remove ${name}`, onClick: remove(hash) })),
      ),
      status.error && h(app.Message, { text: status.error }),
    );
  };
})((window.copulascope ??= {}));
