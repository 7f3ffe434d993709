// The markup of the results.

import { byId, element, shape } from "../dom.js";
import { say } from "../say.js";

const card = (properties, title, beside, ...content) =>
  element("div", { className: "card", ...properties }, element("div", { className: "heading" }, element("h2", {}, title), ...beside), ...content);
const modes = [new Option(say("failing open"), "open"), new Option(say("failing short"), "short")];

byId("exports").append(
  element("button", { id: "ask" }, say("Ask…")),
  " ",
  element("button", { id: "report" }, say("Report")),
);
byId("asking").append(
  element(
    "section",
    { id: "results", ariaLabel: say("Results") },
    element("div", { id: "figures", ariaLive: "polite" }),
    element("ul", { id: "missing" }),
    element("details", { id: "notes", hidden: true }, element("summary"), element("ul")),
    element("div", { id: "shortcuts" }),
    card(
      { id: "course" },
      say("Over time"),
      [element("select", { id: "measure", ariaLabel: say("Measure in the chart") })],
      shape("svg", { id: "chart", role: "img", "aria-label": say("The measure against time") }),
      element("div", { id: "timing" }, element("input", { id: "time", type: "range", min: 0, ariaLabel: say("Time") }), element("output", { id: "time-text" })),
    ),
    card(
      {},
      say("Weakest blocks"),
      [element("span", { id: "ranked-by" }), element("select", { id: "failure-mode", hidden: true, ariaLabel: say("Way of failing") }, ...modes)],
      element("ol", { id: "weakest" }),
    ),
    card({}, say("Likeliest cuts"), [element("span", { id: "cut-count" })], element("ol", { id: "cuts" })),
  ),
);
