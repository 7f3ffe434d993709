// The results, which follow the model on the canvas.

import "./panel.js";
import { call, forget, wording } from "../calls.js";
import { byId, download, toast } from "../dom.js";
import * as results from "../results.js";
import { mountBlocks } from "./blocks.js";
import { mountOpening } from "./columns.js";
import { mountLanguage } from "./language.js";
import { mountQuestions } from "./questions.js";

const SLIDING_PAUSE_MS = 120;

export function mountAsking(studio) {
  const subject = () => ({ text: studio.text(), system: studio.system() });
  let hasNumbers = false;
  let slidingTimer;

  async function refreshNumbers() {
    const reply = await call("numbers", subject());
    // Text that cannot be read leaves the last results standing, dimmed.
    if (!reply || reply.isUnreadable) return;
    if (reply.problems) results.showNoNumbers(wording(reply.problems, 2));
    else results.showNumbers(reply);
    hasNumbers = true;
    byId("results").classList.remove("stale");
    refreshCauses();
  }

  async function refreshCauses() {
    if (!hasNumbers) return;
    const moment = { time: results.time(), mode: results.mode() };
    studio.setMoment(moment);
    const reply = await call("causes", { ...subject(), ...moment });
    if (!reply) return;
    studio.setShades(new Map(reply.shades ?? []));
    if (reply.problems) results.showNoCauses(wording(reply.problems, 1));
    else results.showCauses(reply, { select: studio.select, fail: toggleCut });
    results.markCut(studio.failed());
  }

  function toggleCut(names) {
    const failed = studio.failed();
    studio.setFailed(names.length === failed.size && names.every((name) => failed.has(name)) ? [] : names);
  }

  async function downloadReport() {
    byId("report").disabled = true;
    const reply = await call("report", { ...subject(), time: results.time() || null });
    byId("report").disabled = false;
    if (reply?.problems) toast(wording(reply.problems));
    else if (reply) download(`${studio.stem()}.html`, reply.html, "text/html");
  }

  mountQuestions(studio);
  mountBlocks(studio);
  mountOpening(studio);
  mountLanguage(studio);
  studio.on("replace", results.resetTime);
  studio.on("stale", () => {
    forget("numbers", "causes");
    hasNumbers = false;
    byId("results").classList.add("stale");
  });
  studio.on("change", refreshNumbers);
  studio.on("failed", () => results.markCut(studio.failed()));
  byId("report").onclick = downloadReport;
  byId("failure-mode").onchange = refreshCauses;
  byId("time").addEventListener("input", () => {
    clearTimeout(slidingTimer);
    slidingTimer = setTimeout(refreshCauses, SLIDING_PAUSE_MS);
  });
}
