// One form and one view for every question. The server's records say what each holds.

import { call, forget, wording } from "../calls.js";
import { byId, element } from "../dom.js";
import { say } from "../say.js";
import { field } from "./fields.js";
import { answerTable, bytesOf, saveAs } from "./tables.js";
import { tightening } from "./tightening.js";

const FORMATS = { xlsx: "Excel", docx: "Word", md: "Markdown", tex: "LaTeX" };
const [FIRST_RUNS, USUAL_RUNS, GROWTH] = [1000, 100_000, 10];

// Returns the function that opens a question, with values for its fields.
export function mountQuestions(studio, whatIf) {
  const list = element("nav", { ariaLabel: say("Questions") });
  const [title, purpose] = [element("h2"), element("p", { className: "purpose" })];
  const form = element("form", { id: "question-form", onsubmit: (event) => (event.preventDefault(), ask()) });
  const status = element("p", { id: "question-status", role: "status" });
  const [savers, view] = [element("div", { id: "savers" }), element("div", { id: "answer" })];
  const close = element("button", { className: "quiet", ariaLabel: say("Close"), onclick: () => dialog.close() }, "✕");
  const heading = element("div", { className: "heading" }, title, close);
  const dialog = element("dialog", { id: "questions", ariaLabel: say("Questions") }, list, element("section", {}, heading, purpose, form, status, savers, view));
  const stopper = element("button", { type: "button", hidden: true, onclick: stop }, say("Stop"));
  document.body.append(dialog);

  const typed = new Map();
  let questions = new Map();
  let question = null;
  let shown = null;
  let turn = 0;
  const values = () => typed.get(question.name);

  async function open(name, given) {
    if (given) typed.set(name, { ...typed.get(name), ...given });
    if (!dialog.open) dialog.showModal();
    clear();
    form.replaceChildren();
    tell(say("Working…"));
    const reply = await call("ask", { task: "questions", text: studio.text(), system: studio.system() });
    if (!reply) return;
    if (reply.problems) return tell(wording(reply.problems), true);
    questions = new Map(reply.groups.flatMap((group) => group.questions.map((each) => [each.name, each])));
    const entry = ({ name, title, lack }) => element("button", { value: name, className: lack ? "lacking" : "", onclick: () => choose(name) }, title);
    list.replaceChildren(...reply.groups.flatMap((group) => [element("h3", {}, group.title), ...group.questions.map(entry)]));
    choose([name, question?.name, "analyze"].find((each) => questions.has(each)));
    list.querySelector("[aria-current=true]").scrollIntoView({ block: "nearest" });
  }

  function clear() {
    turn += 1;
    shown = null;
    forget("ask");
    stopper.hidden = true;
    savers.replaceChildren();
    view.replaceChildren();
    tell("");
  }

  function tell(words, isRefusal = false) {
    status.textContent = words;
    status.classList.toggle("refusal", isRefusal);
  }

  function choose(name) {
    clear();
    question = questions.get(name);
    if (!typed.has(name)) typed.set(name, {});
    for (const each of list.querySelectorAll("button")) each.ariaCurrent = each.value === name;
    [title.textContent, purpose.textContent] = [question.title, question.purpose];
    const buttons = element("div", { className: "buttons" }, element("button", { className: "primary", id: "calculate" }, say("Calculate")), stopper);
    form.replaceChildren(...(question.lack ? [] : [...question.fields.map((each) => field(each, values(), changed)), buttons, ...(name === "what-if" ? [pinning()] : [])]));
    if (question.lack) tell(question.lack);
    else if (question.isQuick) ask();
  }

  // An answer never stands beside a form that it does not belong to.
  function changed(kind) {
    if (kind === "file" || (kind !== "text" && question.isQuick)) ask();
    else clear();
  }

  function pinning() {
    const onclick = () => {
      whatIf.pin();
      dialog.close();
    };
    const words = whatIf.baseline() ? "" : say("No baseline is pinned, so the model with no failed block stands for it.");
    return element("p", { className: "pinning" }, element("button", { type: "button", id: "pin", onclick }, say("Pin the model as the baseline")), words);
  }

  // Smaller simulations come first, so that the intervals can be watched as they tighten.
  function earlyRuns() {
    const most = Number(values().runs?.replace(/[\s_]/g, "") || USUAL_RUNS);
    const runs = [];
    for (let each = FIRST_RUNS; question.name === "simulate" && each < Math.min(most, 1e15); each *= GROWTH) runs.push({ runs: String(each), precision: "" });
    return runs;
  }

  async function ask() {
    clear();
    const mine = turn;
    const given = { ...values() };
    const request = { question: question.name, text: studio.text(), system: studio.system() };
    if (question.name === "what-if") Object.assign(request, { baseline: whatIf.baseline(), failed: [...studio.failed()] });
    stopper.hidden = false;
    tell(say("Working…"));
    const estimates = [];
    let reply;
    for (const early of [...earlyRuns(), {}]) {
      if ("seed" in given) given.seed = given.seed.trim() || String(crypto.getRandomValues(new Uint32Array(1))[0]);
      request.values = { ...given, ...early };
      reply = await call("ask", { task: "answer", ...request });
      if (!reply || mine !== turn) return;
      if (reply.problems) break;
      if (question.name === "simulate" && reply.estimate) estimates.push(reply.estimate);
      view.replaceChildren(...tightening(estimates), ...reply.parts.map(part));
      shown = [{ ...request }, reply];
      tell(early.runs ? say("These are the estimates after {runs} runs. More are on the way.", early) : "");
    }
    stopper.hidden = true;
    if (reply.problems) return tell(wording(reply.problems), true);
    const hasPicture = reply.pictureFormats.length > 0 && (await showPicture(request, mine));
    if (mine === turn) offerFiles(request, reply, hasPicture);
  }

  function offerFiles(request, reply, hasPicture) {
    const group = (words, formats) => (formats.length ? [element("span", {}, words), ...formats.map((suffix) => saver(request, suffix))] : []);
    savers.replaceChildren(...group(say("Save as"), reply.formats), ...group(say("Save the picture as"), hasPicture ? reply.pictureFormats : []));
    if (reply.hasModel) savers.append(element("button", { id: "adopt", onclick: () => adopt(request) }, say("Open the proposed model")));
  }

  function stop() {
    turn += 1;
    call("ask", { task: "stop" });
    stopper.hidden = true;
    tell(say("Stopped."));
    if (shown) offerFiles(...shown, false);
  }

  async function showPicture(request, mine) {
    const reply = await call("ask", { task: "export", suffix: "png", ...request });
    if (reply?.problems) tell(wording(reply.problems), true);
    if (!reply?.data) return false;
    // The page's security policy allows no picture from a data address, so a canvas shows it.
    const bitmap = await createImageBitmap(new Blob([bytesOf(reply.data)]));
    const canvas = element("canvas", { width: bitmap.width, height: bitmap.height, role: "img", ariaLabel: reply.description });
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    if (mine === turn) view.insertBefore(canvas, view.querySelector(".answer-table")?.nextSibling ?? view.firstChild);
    return true;
  }

  function saver(request, suffix) {
    const onclick = async () => {
      savers.inert = true;
      const reply = await call("ask", { task: "export", suffix, ...request });
      savers.inert = false;
      if (reply?.problems) tell(wording(reply.problems), true);
      else if (reply) saveAs(`${studio.stem()}-${request.question}.${suffix}`, reply.data);
    };
    return element("button", { value: suffix, onclick }, FORMATS[suffix] ?? suffix.toUpperCase());
  }

  async function adopt(request) {
    const reply = await call("ask", { task: "proposal", ...request });
    if (reply?.problems) return tell(wording(reply.problems), true);
    if (!reply) return;
    dialog.close();
    studio.replace(`${studio.stem()}-chosen.yaml`, reply.text);
  }

  dialog.onclose = () => stopper.hidden || stop();
  studio.on("replace", () => typed.clear());
  studio.on("change", () => dialog.open && open());
  byId("ask").onclick = () => open();
  return open;
}

function part(each) {
  if (each.columns) return answerTable(each);
  if ("heading" in each) return element("h3", {}, each.heading);
  return "paragraph" in each ? element("p", {}, each.paragraph) : element("pre", {}, each.preformatted);
}
