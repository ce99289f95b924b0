// Save project and Open project: the link, its pins and their data in one file.
(function (app) {
  "use strict";
  const INCOMPLETE = "The project is saved, but without some data that this server no longer holds. Add the missing files and save it again.";

  // `work` resolves to a notice, or to nothing.
  async function attempt(doing, work) {
    const { "": before, ...errors } = app.session.state.errors;
    const withdraw = () => app.session.state.notices.filter((text) => text !== doing);
    app.session.update({ errors, notices: [doing] });
    try {
      const notice = await work();
      app.session.update({ notices: [...withdraw(), ...(notice ? [notice] : [])] });
    } catch (error) {
      app.session.update({ notices: withdraw(), errors: { ...app.session.state.errors, "": error.message } });
    }
  }

  const open = (file) =>
    attempt(`Opening ${file.name}…`, async () => {
      const { route, link } = await (await app.fetch("project/open", "POST", file)).json();
      app.session.go(route, link, [`Opened ${file.name}.`]);
    });

  app.project = {
    save: () =>
      attempt("Saving the project…", async () => {
        app.address.flush();
        const { route, link } = app.session.state;
        const { camera } = app.address.read();
        const response = await app.fetch("project/save", "POST", { route, link: { ...link, camera: camera?.join(",") } });
        app.exports.saveFile([await response.blob()], "application/octet-stream", "project", "copulascope");
        return response.headers.get("Project-Complete") === "0" && INCOMPLETE;
      }),

    choose() {
      const chooser = Object.assign(document.createElement("input"), { type: "file", accept: ".copulascope,.zip" });
      chooser.onchange = () => chooser.files.length && open(chooser.files[0]);
      chooser.click();
    },
  };
})((window.copulascope ??= {}));
