// Opening and saving. Only the file that the studio was started on is ever written in place.

import { call, wording } from "./calls.js";
import { byId, download, element, toast } from "./dom.js";
import { setText, text } from "./editor.js";

const MOST_FILE_BYTES = 24 << 20;
const BLANK = {
  name: "model",
  title: "A single block",
  description: "Click the block, then add others in series or in parallel",
  text: "title: My system\nmission_time: 1 y\n\nblocks:\n  block1: {mttf: 10 y}\n\nsystem: block1\n",
};

let own = null;
let name = "model.yaml";
let revision = null;
let savedText = "";
let replaced = () => {};

export const stem = () => name.replace(/\.[^.]*$/, "");

export function onReplace(listener) {
  replaced = listener;
}

export function showState() {
  const isChanged = text() !== savedText;
  byId("file-name").textContent = name;
  byId("file-state").textContent = isChanged ? "not saved" : revision && savedText ? "saved" : "";
  byId("save").textContent = revision ? "Save" : "Download";
  document.title = `${isChanged ? "• " : ""}${name} – sysrel studio`;
}

export async function start({ fresh = true } = {}) {
  const reply = await call("open");
  if (!reply) return;
  if (reply.problems) return toast(wording(reply.problems));
  byId("examples").replaceChildren(...[...reply.examples, BLANK].map(exampleCard));
  if (reply.data !== undefined) return convert(reply.name, reply.data);
  own = reply.revision ? reply : null;
  [name, revision] = [own?.name ?? name, own?.revision ?? null];
  savedText = (own?.text ?? "").replace(/\r\n?/g, "\n");
  replaced();
  setText(savedText, { fresh });
  if (!savedText.trim()) byId("welcome").showModal();
}

export async function save() {
  const saving = text();
  if (revision) {
    const reply = await call("save", { text: saving, revision });
    if (!reply) return;
    if (reply.status === 409) return byId("conflict").showModal();
    if (reply.problems) {
      download(name, saving, "text/yaml");
      return toast(`${wording(reply.problems)}\nThe model was downloaded instead.`);
    }
    revision = reply.revision;
  } else {
    download(name, saving, "text/yaml");
  }
  savedText = saving;
  showState();
}

function exampleCard(example) {
  const title = example.title ?? example.text.match(/^title: *(.*)/m)?.[1] ?? example.name;
  const onclick = () => replace(`${example.name}.yaml`, example.text, { fillsEmptyFile: true });
  return element("button", { onclick, value: example.name }, element("b", {}, title), example.description);
}

// Another model never goes to the studio's own file, unless that is still empty.
export function replace(nextName, nextText, { fillsEmptyFile = false } = {}) {
  if (text() !== savedText && text().trim() && !confirm(`Discard the changes to ${name}?`)) return;
  const keepsFile = fillsEmptyFile && revision && !savedText.trim();
  if (!keepsFile) [name, revision, savedText] = [nextName, null, nextText.replace(/\r\n?/g, "\n")];
  byId("welcome").close();
  replaced();
  setText(nextText, { fresh: true });
}

let convert = convertPlainly;

export function setConverter(converter) {
  convert = converter;
}

async function convertPlainly(fileName, data) {
  toast(`Reading ${fileName}…`);
  const reply = await call("convert", { name: fileName, data });
  if (!reply) return;
  toast(reply.problems ? wording(reply.problems) : "");
  const isModelFile = /\.(ya?ml|json)$/i.test(fileName);
  if (!reply.problems) replace(isModelFile ? fileName : `${fileName.replace(/\.[^.]*$/, "")}.yaml`, reply.text);
}

function openFile(file) {
  if (!file) return;
  if (file.size > MOST_FILE_BYTES) return toast(`${file.name} is too large for the studio; use the command.`);
  const reader = new FileReader();
  reader.onload = () => convert(file.name, reader.result.split("base64,")[1] ?? "");
  reader.onerror = () => toast(`${file.name} cannot be read.`);
  reader.readAsDataURL(file);
}

byId("new").onclick = () => byId("welcome").showModal();
byId("dismiss").onclick = () => byId("welcome").close();
byId("open").onclick = () => byId("chooser").click();
byId("save").onclick = save;
byId("chooser").onchange = ({ target }) => {
  openFile(target.files[0]);
  target.value = "";
};
byId("conflict").onsubmit = ({ submitter }) => {
  if (submitter.value === "download") download(name, text(), "text/yaml");
  if (submitter.value === "reload") start({ fresh: false });
};

for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") openFile(event.dataTransfer.files[0]);
  });
}

addEventListener("beforeunload", (event) => text() !== savedText && event.preventDefault());
