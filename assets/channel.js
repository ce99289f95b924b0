// Requests to a Dash callback, as promises. Each channel has one request in flight.
(function (app) {
  "use strict";
  const TIMEOUT = 20000;
  const channels = {};
  let serial = 0;

  function channel(name) {
    if (!channels[name]) {
      const made = (channels[name] = { pending: null, queue: null, mounted: null });
      made.queue = new Promise((resolve) => (made.mounted = resolve));
    }
    return channels[name];
  }

  // Rejects when the server does not answer.
  app.ask = function (name, message) {
    const line = channel(name);
    const reply = line.queue.then(
      () =>
        new Promise((resolve, reject) => {
          const timer = setTimeout(reject, TIMEOUT);
          line.pending = { serial: ++serial, resolve, reject, timer };
          line.setProps({ request: { ...message, serial } });
        }),
    );
    line.queue = reply.catch(() => {});
    return reply;
  };

  app.Channel = function ({ id, reply, setProps }) {
    const line = channel(id);
    const loading = window.dash_component_api.useDashContext().useLoading();
    line.setProps = setProps;
    React.useEffect(() => line.mounted(), []);
    React.useLayoutEffect(() => {
      if (reply && reply.serial === line.pending?.serial) {
        clearTimeout(line.pending.timer);
        line.pending.resolve(reply);
        line.pending = null;
      }
    }, [reply]);
    // Dash tells nobody of a failed callback: it only stops loading, with no reply.
    React.useEffect(() => {
      const pending = line.pending;
      if (!loading || !pending) return undefined;
      return () => void setTimeout(pending.reject, 600);
    }, [loading]);
    return null;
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
