// The markup of the results.

import { byId } from "../dom.js";

byId("exports").innerHTML = `<button id="report">Report</button>`;
byId("asking").innerHTML = `
  <section id="results" aria-label="Results">
    <div id="figures" aria-live="polite"></div>
    <div class="card" id="course">
      <div class="heading">
        <h2>Over time</h2>
        <select id="measure" aria-label="Measure in the chart"></select>
      </div>
      <svg id="chart" role="img" aria-label="The measure against time"></svg>
      <div id="timing">
        <input id="time" type="range" min="0" aria-label="Time">
        <output id="time-text" for="time"></output>
      </div>
    </div>
    <div class="card">
      <div class="heading">
        <h2>Weakest blocks</h2>
        <span id="ranked-by"></span>
        <select id="failure-mode" aria-label="Failure mode" hidden>
          <option value="open">failing open</option>
          <option value="short">failing short</option>
        </select>
      </div>
      <ol id="weakest"></ol>
    </div>
    <div class="card">
      <div class="heading"><h2>Likeliest cuts</h2><span id="cut-count"></span></div>
      <ol id="cuts"></ol>
    </div>
    <details id="notes"><summary></summary><ul></ul></details>
  </section>
`;
