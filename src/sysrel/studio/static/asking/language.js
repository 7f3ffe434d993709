// The switch of language. It loads the page again, and the unsaved text must survive that.

import { byId, element } from "../dom.js";
import { language, languages, say, switchLanguage } from "../say.js";

const KEPT_AS = "sysrel-text-while-switching";

export function mountLanguage(studio) {
  const options = Object.entries(languages).map(([code, name]) => new Option(name, code, false, code === language));
  const select = element("select", { ariaLabel: say("Language") }, ...options);
  select.onchange = () => {
    try {
      sessionStorage.setItem(KEPT_AS, JSON.stringify({ stem: studio.stem(), text: studio.text() }));
      addEventListener("beforeunload", (event) => event.stopImmediatePropagation(), { capture: true });
    } catch {
      // The text is too large to keep, so the browser's warning of unsaved work stands.
    }
    switchLanguage(select.value);
  };
  byId("language").append(select);

  let kept = JSON.parse(sessionStorage.getItem(KEPT_AS));
  sessionStorage.removeItem(KEPT_AS);
  studio.on("change", () => {
    const { stem, text } = kept ?? {};
    kept = null;
    if (!text || text === studio.text()) return;
    if (stem === studio.stem() && studio.text().trim()) studio.setText(text);
    else studio.replace(`${stem}.yaml`, text);
  });
}
