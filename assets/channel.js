// Requests to a Dash callback, as promises. Each channel has one request in flight.
(function (app) {
  "use strict";
  const TIMEOUT = 20000;
  const queues = {};

  // It goes straight to Dash's route. By way of Dash's renderer, a move takes 12 ms longer.
  async function call(id, value) {
    const callback = {
      output: `${id}.reply`,
      outputs: { id, property: "reply" },
      inputs: [{ id, property: "request", value }],
      changedPropIds: [`${id}.request`],
    };
    const response = await fetch(app.address.resource("_dash-update-component"), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(callback),
      signal: AbortSignal.timeout(TIMEOUT),
    });
    return (await response.json()).response[id].reply;
  }

  // Rejects when the server does not answer.
  app.ask = function (name, message) {
    const reply = Promise.resolve(queues[name]).then(() => call(name, message));
    queues[name] = reply.catch(() => {});
    return reply;
  };

  // A request beside the callbacks, for files. It rejects with a message for the user.
  app.fetch = async function (path, method = "GET", content = undefined) {
    const isFile = content instanceof Blob;
    const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
    const body = isFile ? content : JSON.stringify(content);
    const response = await fetch(app.address.resource(path), { method, headers, body }).catch(() => null);
    if (response?.ok) return response;
    const answer = await response?.json().catch(() => null);
    throw new Error(answer?.failure ?? `The server did not take it. Try again${isFile ? ", or try a smaller file" : ""}.`);
  };

  app.sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

  // Asks after a task until it ends. `watch.cancelled` stops it, and the result is then null.
  app.runTask = async function (message, watch, onProgress) {
    let pause = 40;
    for (let step = "start"; !watch.cancelled; step = "poll") {
      const reply = await app.ask("task", { ...message, step }).catch(() => null);
      app.session.reach(reply !== null);
      if (watch.cancelled) break;
      if (reply && !reply.running) return reply;
      if (reply) onProgress(reply.progress);
      await app.sleep(reply ? (pause = Math.min(pause * 1.4, 400)) : 1000);
    }
    app.ask("task", { ...message, step: "cancel" }).catch(() => {});
    return null;
  };
})((window.copulascope ??= {}));
