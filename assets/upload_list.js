// The files that this browser has uploaded, to open again or to delete.
(function (app) {
  "use strict";
  const h = React.createElement;

  const day = (seconds) => (seconds ? new Date(1000 * seconds).toLocaleDateString(undefined, { dateStyle: "medium" }) : "");
  const size = (bytes) => (bytes >= 2 ** 20 ? `${(bytes / 2 ** 20).toFixed(1)} MB` : bytes && `${Math.ceil(bytes / 1024)} kB`);

  function terms({ days, everyone }) {
    const whose = everyone ? "These are all the uploads on this server." : "Only this browser sees this list.";
    const kept = days ? `until you delete it, or nobody has used it for ${Number(days.toPrecision(3))} ${days === 1 ? "day" : "days"}` : "until you delete it";
    return `${whose} A file is kept ${kept}. Anyone who has a link to it can open it.`;
  }

  app.UploadList = function ({ widget, onClose }) {
    const [answer, setAnswer] = React.useState(null);
    const [failure, setFailure] = React.useState("");
    const [doomed, setDoomed] = React.useState(null);
    const inUse = ({ hash }) => widget.files.some((file) => file.hash === hash);

    const ask = (path, method) =>
      app.fetch(path, method).then((response) => response.json()).then(setAnswer, (error) => setFailure(error.message));
    React.useEffect(() => void ask("uploads"), []);

    const use = (upload, id) => () => {
      onClose();
      if (upload.table) app.session.go(app.session.state.route, { table: upload.hash });
      else app.session.edit({ [id]: JSON.stringify([[upload.hash, upload.name]]) });
    };

    async function destroy(upload) {
      await ask(`uploads/${upload.hash}`, "DELETE");
      if (inUse(upload)) app.session.edit({ [`${widget.id}:remove`]: upload.hash });
      else app.session.refresh();
    }

    function actions(upload) {
      const button = (text, onClick, props) => h("button", { key: text, "aria-label": `${text} ${upload.name}`, onClick, ...props }, text);
      if (doomed === upload.hash) {
        return [button("Delete for good", () => destroy(upload), { className: "danger" }), button("Keep", () => setDoomed(null), { autoFocus: true })];
      }
      const joins = widget.files.length > 0 && !upload.table && !inUse(upload);
      return [
        joins && button("Join", use(upload, `${widget.id}:add`), { title: "Add it to the files on the page" }),
        button("Open", use(upload, widget.id)),
        button("Delete", () => setDoomed(upload.hash)),
      ];
    }

    const row = (upload) =>
      h("tr", { key: upload.hash },
        [upload.name, size(upload.size), day(upload.added), day(upload.used)].map((text, i) => h("td", { key: i }, text)),
        h("td", null, h("div", null, actions(upload))));
    const head = h("tr", null, ["File", "Size", "Added", "Last used"].map((name) => h("th", { key: name }, name)), h("td"));
    return h(
      React.Fragment,
      null,
      failure && h(app.Message, { text: failure }),
      answer?.uploads.length === 0 && h("p", null, "Nothing has been uploaded yet."),
      answer?.uploads.length > 0 && h("table", { className: "uploads" }, h("thead", null, head), h("tbody", null, answer.uploads.map(row))),
      doomed && answer.uploads.some(({ hash }) => hash === doomed) && h(app.Message, { text: "Links to a deleted file stop working until it is added again.", tone: "warning" }),
      answer && h("small", null, terms(answer)),
    );
  };
})((window.copulascope ??= {}));
