// The widgets that the server describes, as native form elements.
(function (app) {
  "use strict";
  const h = React.createElement;
  const send = (id, text) => app.session.edit({ [id]: text });

  // A box whose text counts when it is entered or left, so half a number is never sent.
  app.Entry = function ({ id, text, as = "input", domId, lines = false, ...props }) {
    const [draft, setDraft] = React.useState(null);
    const commit = () => {
      if (draft !== null && draft !== text) send(id, draft);
      setDraft(null);
    };
    return h(as, {
      ...props,
      id: domId,
      value: draft ?? text,
      spellCheck: false,
      autoComplete: "off",
      onChange({ target }) {
        // A date from the calendar is whole at once; a year being typed is not.
        const picked = props.type === "date" && /^[12]\d{3}-/.test(target.value);
        setDraft(picked ? null : target.value);
        if (picked) send(id, target.value);
      },
      onBlur: commit,
      onKeyDown(event) {
        if (event.key === "Escape") setDraft(null);
        if (event.key !== "Enter" || (lines && !event.ctrlKey)) return;
        event.preventDefault();
        commit();
      },
    });
  };

  function labelled({ id, label, narrow }, input) {
    const className = narrow ? "field narrow" : "field";
    return h("div", { className, "data-widget": id }, h("label", { htmlFor: `w-${id}` }, label), input);
  }

  function options(list) {
    const option = ([value, label]) => h("option", { key: value, value }, label);
    const groups = [...new Set(list.map((item) => item[2]))];
    if (!groups[0]) return list.map(option);
    return groups.map((label) => h("optgroup", { key: label, label }, list.filter((item) => item[2] === label).map(option)));
  }

  const KINDS = {
    slider: (props) => h(app.Slider, props),
    upload: (props) => h(app.Upload, props),
    heading: ({ widget }) => h("h2", null, widget.label),
    control: ({ widget }) => h("div", { className: "control" }, list(widget.widgets)),
    row: ({ widget }) => (widget.traits ? h(app.FamilyRow, { widget }, list(widget.widgets)) : h("div", { className: "row" }, list(widget.widgets))),
    button: ({ widget }) => h("button", { "data-widget": widget.id, onClick: () => send(widget.id, "") }, widget.label),

    // Folded until it is opened, or one of its controls has a message.
    section({ widget }) {
      const { errors, problem } = app.session.state;
      const blamed = [problem?.control, ...Object.keys(errors).map((id) => id.split(":")[0])];
      const ref = (node) => {
        if (node && widget.widgets.some(({ id }) => blamed.includes(id))) node.open = true;
      };
      const summary = h("summary", null, h("h2", null, widget.label));
      return h("details", { className: "section", ref }, summary, h("div", null, list(widget.widgets)));
    },

    chips({ widget }) {
      const chip = (name) => h("button", { key: name, "aria-label": `Remove ${name}`, onClick: () => send(widget.id, name) }, name, " ×");
      const rest = widget.items.slice(widget.most);
      const more = rest.length > 0 && h("details", null, h("summary", null, `and ${rest.length} more`), rest.map(chip));
      const chips = h("div", { className: "chips" }, widget.items.slice(0, widget.most).map(chip), more);
      return h("div", { className: "field", "data-widget": widget.id }, h("span", null, widget.label), chips);
    },

    group({ widget }) {
      if (widget.folded) return h("details", null, h("summary", null, widget.label), list(widget.widgets));
      return h("div", { className: "group" }, widget.label && h("h3", null, widget.label), list(widget.widgets));
    },

    select({ widget, entered, error }) {
      const value = error ? widget.value : (entered ?? widget.value);
      const onChange = (event) => send(widget.id, event.target.value);
      return labelled(widget, h("select", { id: `w-${widget.id}`, value, onChange }, options(widget.options)));
    },

    buttons({ widget, entered }) {
      const { id, label } = widget;
      const choices = h(app.Segments, { label, options: widget.options, value: entered ?? widget.value, onChoose: (value) => send(id, value) });
      return h("div", { className: "field", "data-widget": id }, h("span", { "aria-hidden": true }, label), choices);
    },

    toggle({ widget, entered }) {
      const onChange = (event) => send(widget.id, event.target.checked ? "1" : "0");
      const box = h("input", { type: "checkbox", checked: (entered ?? widget.value) === "1", onChange });
      return h("label", { className: "toggle", "data-widget": widget.id }, box, widget.label);
    },

    box({ widget, entered, error }) {
      const areas = { code: { as: "textarea", rows: 3 }, lines: { as: "textarea", rows: 4, lines: true } };
      const look = areas[widget.type] ?? { type: widget.type };
      const entry = { id: widget.id, domId: `w-${widget.id}`, text: entered ?? widget.value };
      return labelled(widget, h(app.Entry, { ...entry, ...look, "aria-invalid": Boolean(error) }));
    },

    matrix({ widget }) {
      const cell = (i) => (item, j) =>
        h("td", { key: j }, h(app.Entry, { id: item.id, text: app.session.state.entered[item.id] ?? item.value, "aria-label": `${widget.label}, ${i + 2} with ${j + 1}` }));
      const head = h("tr", null, h("td"), widget.cells.map((_, j) => h("th", { key: j, scope: "col" }, j + 1)));
      const rows = widget.cells.map((row, i) => h("tr", { key: i }, h("th", { scope: "row" }, i + 2), row.map(cell(i))));
      const table = h("table", null, h("caption", null, widget.label), h("tbody", null, head, rows));
      return h("div", { className: "matrix", "data-widget": widget.id }, table);
    },
  };

  function Widget({ widget }) {
    const { entered, errors, problem } = app.session.state;
    const error = errors[widget.id];
    const drawn = h(KINDS[widget.kind], { widget, entered: entered[widget.id], error });
    // Messages stand under the whole control, where they have room.
    if (widget.kind !== "control") return drawn;
    const own = Object.keys(errors).filter((id) => id.split(":")[0] === widget.id);
    return h(
      React.Fragment,
      null,
      drawn,
      own.map((id) => h(app.Message, { key: id, text: errors[id] })),
      problem?.control === widget.id && h(app.Message, { text: problem.message, actions: problem.fixes }),
    );
  }

  const key = (widget, index) => `${widget.kind} ${widget.id ?? index}`;
  const list = (widgets) => widgets.map((widget, index) => h(Widget, { key: key(widget, index), widget }));
  app.Controls = ({ widgets }) => list(widgets);
})((window.copulascope ??= {}));
