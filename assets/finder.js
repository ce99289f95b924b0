// Search among the families, by name, tail and sign of dependence. It asks nothing of the server.
(function (app) {
  "use strict";
  const h = React.createElement;

  // Each filter is its label, and a test of whether a family has a trait.
  const TAILS = {
    "Any tails": () => true,
    "Lower tail": (has) => has("lower"),
    "Upper tail": (has) => has("upper"),
    "Both tails": (has) => has("lower") && has("upper"),
    "Neither tail": (has) => !has("lower") && !has("upper"),
  };
  const SIGNS = {
    "Any sign": () => true,
    Positive: (has) => has("positive"),
    Negative: (has) => has("negative"),
    "Both signs": (has) => has("positive") && has("negative"),
  };

  // "auge" finds Augé, and "nelsen12" Nelsen 12.
  const split = (text) => text.normalize("NFD").replace(/[\p{M}']/gu, "").toLowerCase().match(/\p{L}+|\d+/gu) ?? [];

  // `words(item)` describes an item, `draw(items)` shows those that match, and Enter takes the first.
  app.Finder = function ({ items, words, draw, onEnter }) {
    const [query, setQuery] = React.useState("");
    const [tail, setTail] = React.useState("Any tails");
    const [sign, setSign] = React.useState("Any sign");
    const found = items.filter((item) => {
      const own = split(words(item));
      const has = (word) => own.includes(word);
      return TAILS[tail](has) && SIGNS[sign](has) && split(query).every((part) => own.some((word) => word.startsWith(part)));
    });
    const setter = (set) => (event) => set(event.target.value);
    const filter = (label, options, value, set) =>
      h("select", { "aria-label": label, value, onChange: setter(set) }, Object.keys(options).map((name) => h("option", { key: name }, name)));
    const box = h("input", {
      type: "search",
      placeholder: "Search families",
      "aria-label": "Search families",
      autoFocus: Boolean(onEnter),
      value: query,
      onChange: setter(setQuery),
      onKeyDown: (event) => event.key === "Enter" && found.length > 0 && (event.preventDefault(), onEnter?.(found[0])),
    });
    const count = found.length ? `${found.length} of ${items.length}` : "None matches. A rotation gives a family the other tail or sign.";
    const bar = [box, filter("Tail dependence", TAILS, tail, setTail), filter("Sign of dependence", SIGNS, sign, setSign)];
    return h("div", { className: "finder" }, h("div", { className: "filters" }, ...bar, h("small", { role: "status" }, count)), draw(found));
  };

  // The picker's family and rotation, with a button that opens the search.
  app.FamilyRow = function ({ widget, children }) {
    const [open, setOpen] = React.useState(false);
    const { id, label, options } = widget.widgets[0];
    const close = () => {
      setOpen(false);
      document.getElementById(`w-${id}`)?.focus();
    };
    const choose = ([name]) => (close(), app.session.edit({ [id]: name }));
    const finder = h(app.Finder, {
      items: options.filter(([name]) => name in widget.traits),
      words: (option) => `${option.join(" ")} ${widget.traits[option[0]]}`,
      draw: (found) => h("div", { className: "chips" }, found.map((option) => h("button", { key: option[0], onClick: () => choose(option) }, option[1]))),
      onEnter: choose,
    });
    const button = h("button", { className: "quiet find", "aria-label": `Find a family for ${label}`, "aria-expanded": open, onClick: () => setOpen(!open) }, app.icon("search"), "Find");
    return h("div", { className: "family", onKeyDown: (event) => open && event.key === "Escape" && close() }, h("div", { className: "row" }, children), button, open && finder);
  };
})((window.copulascope ??= {}));
