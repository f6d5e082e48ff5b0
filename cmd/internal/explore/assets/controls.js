// The controls of the page. The server describes each, and gives the stops of its slider.

// element makes an element with properties and children. Strings among them stay text.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// onEdit calls back when Enter is pressed or the field is left, and after a pause in typing. Until then
// the field is marked as being edited.
export function onEdit(field, callback) {
  let timer;
  const now = () => {
    clearTimeout(timer);
    field.editing = false;
    callback();
  };
  field.addEventListener("input", () => {
    clearTimeout(timer);
    field.editing = true;
    timer = setTimeout(now, 500);
  });
  field.addEventListener("change", now);
  field.addEventListener("beforeinput", event => {
    if (event.inputType === "insertLineBreak") {
      event.preventDefault();
      now();
    }
  });
}

// showFault puts a message beside the field with a name, and brings it into sight. It removes any other.
export function showFault({ field: name, message }) {
  document.querySelector(".fault")?.remove();
  document.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
  const field = [...document.querySelectorAll(".field")].find(field => field.name === name);
  if (!field) {
    return;
  }
  const note = element("small", { className: "fault", id: "fault", role: "alert" }, message);
  field.ariaInvalid = "true";
  field.setAttribute("aria-errormessage", note.id);
  field.closest(".control").append(note);
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
  note.scrollIntoView({ block: "nearest" });
}

// A Control is a field, and a slider if its value has a number to move.
class Control {
  stops = [];
  accepted = -1; // the stop at which the server last found the slider

  // When the user moves the control, changed is given it, and the stops to fall back on.
  constructor(about, id, changed) {
    this.about = about;
    this.field = Object.assign(makeField(about), { id, name: about.name, className: "field" });
    this.box = element("span", { className: this.field.tagName === "TEXTAREA" ? "box growing" : "box" }, this.field);
    this.slider = element("input", { type: "range", className: "slider", min: 0, hidden: true, ariaLabel: about.name });
    this.help = element("small", { id: `${id}-help`, className: "help" });
    this.field.setAttribute("aria-describedby", this.help.id);
    const label = element("label", { htmlFor: id, title: about.help }, about.label);
    this.node = element("div", { className: "control" }, label, this.box, this.slider, this.help);
    onEdit(this.field, () => changed(this, []));
    this.field.addEventListener("input", () => this.fit());
    this.slider.addEventListener("input", () => {
      const at = Number(this.slider.value);
      const back = at > this.accepted ? this.stops.slice(this.accepted, at).reverse() : this.stops.slice(at + 1, this.accepted + 1);
      this.text = this.stops[at];
      changed(this, back);
    });
  }

  get text() {
    return this.about.switch ? String(this.field.checked) : this.field.value.trim();
  }

  set text(text) {
    if (this.about.switch) {
      this.field.checked = text === "true";
      return;
    }
    this.field.value = this.about.choices ? text.toLowerCase() : text;
    this.slider.ariaValueText = text;
    this.fit();
  }

  // fit gives a long value a line of its own. It keeps it, since a change would move the slider.
  fit() {
    this.box.dataset.text = this.field.value || this.field.placeholder;
    if (this.field.value.length > 16 && document.activeElement !== this.slider) {
      this.node.classList.add("long");
    }
  }

  // show sets the control as the server found it. A field that is being typed in is left alone.
  show(about, text, isTypedIn) {
    text ||= about.default;
    if (!isTypedIn && this.text !== text) {
      this.text = text;
    }
    this.node.classList.toggle("unused", Boolean(about.rival));
    this.help.textContent = about.rival ? `not used while ${about.rival} is set` : about.help;
    if (!this.stops.includes(text)) { // a slider keeps its range until the value leaves it
      this.stops = about.stops?.length > 1 ? about.stops : [];
    }
    this.slider.hidden = this.stops.length === 0;
    this.slider.max = this.stops.length - 1;
    this.slider.value = this.accepted = this.stops.indexOf(text);
  }
}

function makeField(about) {
  if (about.switch) {
    return element("input", { type: "checkbox" });
  }
  if (about.choices) {
    const choices = about.default ? about.choices : ["", ...about.choices];
    return element("select", {}, ...choices.map(choice => new Option(choice || "not set", choice)));
  }
  const placeholder = about.default || (about.locked ? "command line only" : "not set");
  return element("textarea", { rows: 1, placeholder, readOnly: Boolean(about.locked), spellcheck: false, autocomplete: "off" });
}

// buildControls fills a node with the controls, by group, and returns them by name. The horizon has a
// place of its own.
export function buildControls(node, horizonPlace, abouts, changed) {
  const controls = new Map(abouts.map((about, i) => [about.name, new Control(about, `control-${i}`, changed)]));
  const fold = (title, open, children) => element("details", { open }, element("summary", {}, title), ...children);
  const listed = [...controls.values()].filter(c => c.about.name !== "horizon");
  node.replaceChildren();
  for (const group of new Set(["", ...listed.map(c => c.about.group)])) {
    const nodes = more => listed.filter(c => c.about.group === group && Boolean(c.about.more) === more).map(c => c.node);
    const [main, more] = [nodes(false), nodes(true)];
    const members = main.length && more.length ? [...main, fold("More settings", false, more)] : [...main, ...more];
    node.append(...(group === "" ? members : [fold(group, group !== "Run control" && main.length > 0, members)]));
  }
  horizonPlace.replaceChildren(controls.get("horizon").node);
  return controls;
}
