// The entry for the list of examples: a plain select, whose options stand under headings.

import { element } from "../dom.js";

export function menuWidget() {
  return {
    /** @param {{model: any, el: HTMLElement}} context */
    render({ model, el }) {
      const groups = Object.entries(model.get("groups")).map(([label, titles]) => {
        const options = Object.entries(titles).map(([value, title]) => new Option(title, value));
        return Object.assign(element("optgroup", "", ...options), { label });
      });
      const select = element("select", "tv-select tv-examples", new Option("Examples…", ""), ...groups);
      select.setAttribute("aria-label", model.get("description"));
      select.title = model.get("tooltip");
      select.addEventListener("change", () => {
        model.set("value", select.value);
        model.save_changes();
      });
      const follow = () => {
        select.value = model.get("value");
      };
      model.on("change:value", follow);
      follow();
      el.append(select);
    },
  };
}
