// The controls for how the run is shown, and the page's own colours.

/** @import {ChoiceName, State, SwitchName} from "./data.js" */
/** @import {Player} from "./player.js" */
import { ABOUT, choosing, HAS_FIELDS, STYLE } from "./data.js";
import { addChild, byId, cssColour, typed } from "./dom.js";

/** @param {Player} player */
export function connectDisplay(player) {
  for (const name of /** @type {ChoiceName[]} */ (Object.keys(STYLE.choices))) {
    const menu = typed(name, HTMLSelectElement);
    for (const choice of Object.keys(STYLE.choices[name])) {
      menu.add(new Option(choice || "none", choice));
    }
    menu.addEventListener("change", () => player.set(choosing(name, menu.value)));
    player.watch(() => {
      // An open menu would lose its place at every picture.
      if (menu.dataset.shown !== player.state[name]) {
        menu.dataset.shown = player.state[name];
        menu.value = player.state[name];
        menu.title = STYLE.choices[name][menu.value];
      }
    });
  }
  for (const name of /** @type {SwitchName[]} */ (Object.keys(STYLE.switches))) {
    const box = typed(name, HTMLInputElement);
    box.title = STYLE.switches[name];
    box.addEventListener("change", () => player.set({ [name]: box.checked }));
    player.watch(() => {
      box.checked = player.state[name];
    });
  }
  for (const name of /** @type {const} */ (["explode", "trail"])) {
    const slider = typed(name, HTMLInputElement);
    slider.addEventListener("input", () => player.set({ [name]: slider.valueAsNumber }));
    player.watch(() => {
      slider.max = String(Math.max(Number(slider.max), player.state[name]));
      slider.value = String(player.state[name]);
    });
  }
  byId("fit").addEventListener("click", () => player.fit());
  byId("more").addEventListener("click", () => {
    byId("more").setAttribute("aria-expanded", String(document.body.classList.toggle("more")));
  });
  const hasData = player.run.columns.levels.length > 0;
  typed("colour", HTMLSelectElement).disabled = hasData;
  byId("by-field").hidden = hasData || !HAS_FIELDS;
  player.watch(() => listValues(player.state));
  if (ABOUT.bar) {
    byId("bar").hidden = false;
    byId("bar-title").textContent = ABOUT.bar.title;
    [byId("bar-low").textContent, byId("bar-high").textContent] = ABOUT.bar.ends;
  }
  player.watch(({ look, camera }) => {
    const shades = look.data.slice(0, -1).map(cssColour);
    byId("bar-colours").style.background = `linear-gradient(to right, ${shades})`;
    typed("explode", HTMLInputElement).disabled = camera.isFlat;
    typed("projection", HTMLSelectElement).disabled = camera.isFlat;
    const { style } = document.documentElement;
    for (const name of /** @type {const} */ (["ground", "ink", "track", "bar", "fault"])) {
      style.setProperty(`--${name}`, cssColour(look[name]));
    }
    style.colorScheme = look.ground[1] < 0.5 ? "dark" : "light";
  });
}

/**
 * The legend of the field that gives the colours, if one does.
 * @param {State} state
 */
function listValues({ look, field }) {
  const list = byId("values");
  if (list.dataset.shown === `${look} ${field}`) {
    return;
  }
  list.dataset.shown = `${look} ${field}`;
  list.replaceChildren();
  const { palette, names } = STYLE.looks[look].types[field];
  for (const [index, name] of field ? names.entries() : []) {
    const item = addChild(list, "li");
    addChild(item, "i").style.background = cssColour(palette[index]);
    addChild(item, "span", name);
  }
}
