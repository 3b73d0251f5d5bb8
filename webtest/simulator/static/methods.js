// The two methods under comparison, A and B, and the options of the one being heard.

import { notify, settings } from "../dom.js";
import { accepted } from "./numbers.js";
import { keep, kept } from "./storage.js";

const panel = document.getElementById("method");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Fires "change" when there is another method, or other options, to hear. */
class Methods extends EventTarget {
  #sides = [...document.querySelectorAll(".side")].map(({ children: [button, menu] }) => {
    return { button, menu, choice: { method: menu.value, options: {} } };
  });
  #heard;

  constructor() {
    super();
    const { choices = [], heard = 0 } = kept("methods") ?? {};
    this.#heard = this.#sides[heard];
    this.#sides.forEach((side, index) => {
      if (choices[index]?.method in settings.methods) side.choice = choices[index];
      side.menu.value = side.choice.method;
      side.button.addEventListener("click", () => this.hear(index));
      side.menu.addEventListener("change", () => {
        side.choice = { method: side.menu.value, options: {} };
        this.hear(index);
      });
    });
    panel.addEventListener("change", ({ target }) => this.#setOption(target));
    this.#show();
  }

  /** `{method, options}`, which is replaced and never changed. */
  get heard() {
    return this.#heard.choice;
  }

  get other() {
    return this.#sides.find((side) => side !== this.#heard).choice;
  }

  hear(index) {
    this.#heard = this.#sides[index];
    this.#show();
    this.#announce();
  }

  #announce() {
    keep("methods", { choices: this.#sides.map((side) => side.choice), heard: this.#sides.indexOf(this.#heard) });
    notify(null);
    this.dispatchEvent(new Event("change"));
  }

  #setOption(field) {
    const { method, options } = this.heard;
    if (!accepted(field)) {
      field.value = options[field.name] ?? field.defaultValue;
      return;
    }
    const typed = field.type === "number" ? field.valueAsNumber : field.value;
    const value = field.value === "" ? undefined : typed;
    this.#heard.choice = { method, options: { ...options, [field.name]: value } };
    this.#announce();
  }

  #show() {
    const { method, options } = this.heard;
    const described = settings.methods[method];
    for (const side of this.#sides) side.button.setAttribute("aria-pressed", side === this.#heard);
    panel.querySelector("h2").textContent = `${this.#heard.button.textContent}: ${method}`;
    panel.querySelector(".hint").textContent = described.idea;
    const rows = described.options.map((option) => optionRow(option, options[option.name]));
    panel.querySelector(".options").replaceChildren(...rows);
  }
}

function optionRow(option, value) {
  const field = option.enum ? make("select") : numberField(option);
  field.append(...(option.enum ?? []).map((choice) => new Option(choice)));
  Object.assign(field, { name: option.name, value: value ?? option.default ?? "" });
  field.setAttribute("aria-label", option.name);
  const row = make("label", { className: "field", title: option.description });
  row.append(option.name, field);
  return row;
}

function numberField({ minimum: min, maximum: max, type, default: usual }) {
  const step = type === "integer" ? 1 : "any";
  const empty = { defaultValue: usual ?? "", placeholder: usual ?? "auto" };
  return make("input", { type: "number", min, max, step, ...empty });
}

export const methods = new Methods();
