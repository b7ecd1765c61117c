"use strict";
const CONFIG = {
  responsive: true,
  displaylogo: false,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const timelines = [];
const library = unpack(document.getElementById("plotly")).catch((error) => {
  const textContent = "The charts need a browser of 2023 or later.";
  document.querySelector("main").prepend(Object.assign(document.createElement("p"), { textContent }));
  throw error;
});

// The page holds Plotly gzipped, in base 64.
async function unpack(holder) {
  const packed = atob(holder.textContent);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const textContent = await new Response(stream).text();
  document.body.append(Object.assign(document.createElement("script"), { textContent }));
}

function followZoom(leader) {
  const range = leader.layout.xaxis.range;
  for (const other of timelines) {
    if (String(other.layout.xaxis.range) !== String(range)) {
      Plotly.relayout(other, { "xaxis.range": [...range] });
    }
  }
}

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  await Plotly.newPlot(chart, data, layout, CONFIG);
  if (layout.meta?.timeline) {
    timelines.push(chart);
    chart.on("plotly_relayout", () => followZoom(chart));
  }
}

// One at a time, so that the top of the page can be read meanwhile. A folded chart waits.
async function drawVisible() {
  await library;
  for (const chart of document.querySelectorAll(".chart")) {
    await new Promise((resume) => setTimeout(resume));
    if (!chart.data && !chart.closest("details:not([open])")) await draw(chart);
  }
  document.body.dataset.drawn = "true";
}

document.querySelectorAll("h2").forEach((heading, index) => {
  heading.parentElement.id = `section-${index + 1}`;
  const link = { href: `#section-${index + 1}`, textContent: heading.textContent };
  document.querySelector("nav").append(Object.assign(document.createElement("a"), link));
});
for (const fold of document.querySelectorAll("details:not([open])")) {
  fold.addEventListener("toggle", drawVisible);
}
drawVisible();
