// The page's state lives in its address, so that Reload, Back and a bookmark keep it.

// The options of the views. Each is text, and empty if the server is to choose.
export const options = ["over", "sweep", "distribution", "every"];

const pack = values => values.map(({ name, text }) => `${name}=${text}`);
const unpack = texts => texts.map(text => text.match(/^([^=]*)=?(.*)$/s)).map(([, name, text]) => ({ name, text }));

// readAddress returns the question in the address. Without one it has no view, which asks for the first.
export function readAddress() {
  const params = new URLSearchParams(location.hash.slice(1));
  return {
    view: params.get("view") ?? "",
    values: unpack(params.getAll("set")),
    pinned: params.has("pinned") ? unpack(params.getAll("pin")) : null,
    metrics: params.getAll("metrics"),
    ...Object.fromEntries(options.map(name => [name, params.get(name) ?? ""])),
  };
}

let lastSubject;
let pending; // an address that is waiting to be written
let timer;

// writeAddress adds a step to the history, unless the step before changed the same subject.
// Such further changes wait for a pause, as browsers refuse many in a row.
export function writeAddress(question, subject) {
  const pairs = [
    ["view", question.view],
    ...pack(question.values ?? []).map(text => ["set", text]),
    ...(question.pinned ? [["pinned", "yes"], ...pack(question.pinned).map(text => ["pin", text])] : []),
    ...(question.metrics ?? []).map(name => ["metrics", name]),
    ...options.filter(name => question[name]).map(name => [name, question[name]]),
  ];
  const readable = text => encodeURIComponent(text).replace(/%(2F|3A|3D|2C)/g, decodeURIComponent);
  const address = `#${pairs.map(([name, text]) => `${name}=${readable(text)}`).join("&")}`;
  if (subject && subject === lastSubject) {
    pending = address;
    timer ??= setTimeout(flush, 350);
  } else {
    flush();
    history.pushState(null, "", address);
  }
  lastSubject = subject;
}

// flush writes the change that was waiting.
export function flush() {
  clearTimeout(timer);
  if (pending) {
    history.replaceState(null, "", pending);
  }
  timer = pending = undefined;
}

// onNavigate calls back when the reader goes back or forward, or edits the address.
export function onNavigate(callback) {
  addEventListener("popstate", () => {
    pending = lastSubject = undefined;
    callback();
  });
}
