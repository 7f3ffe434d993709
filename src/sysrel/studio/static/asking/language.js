// The switch of language. It loads the page again, which the draft of unsaved work survives.

import { byId, element } from "../dom.js";
import { chooseLanguage, language, languages, say } from "../say.js";

export function mountLanguage(studio) {
  const options = Object.entries(languages).map(([code, name]) => new Option(name, code, false, code === language));
  const select = element("select", { ariaLabel: say("Language") }, ...options);
  select.onchange = () => {
    chooseLanguage(select.value);
    studio.reload();
  };
  byId("language").append(select);
}
