// Draws hopskip's charts in a notebook. It contains Apache ECharts: see LICENSE-echarts.txt.
(function () {
  // Given these two, ECharts fills the first and ignores Notebook 6's require.js.
  var echarts = {};
  (function (exports, module) {
ECHARTS;
  })(echarts, {});

  var draw = DRAW;
  var drawn = new Map(); // from an output to its ECharts instance

  function unpack(base64) {
    var bytes = Uint8Array.from(atob(base64), function (c) { return c.charCodeAt(0); });
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }

  async function upgrade(data) {
    var output = data.parentNode, picture = output.querySelector("img");
    if (drawn.has(output) || !picture) return;
    var element = document.createElement("div");
    element.setAttribute("data-fill", "");
    try {
      var option = await unpack(data.textContent);
      if (drawn.has(output)) return; // by another refresh meanwhile
      drawn.set(output, draw(echarts, output.appendChild(element), option));
      element.className = "hopskip-live";
      output.style.overflowX = "auto"; // A live chart shrinks only so far.
      picture.style.display = "none";
    } catch (error) {
      element.remove();
      console.error("hopskip: the chart stays a picture:", error);
    }
  }

  // release turns an output that has left the page back into a picture, which frees its canvas.
  function release(chart, output) {
    if (output.isConnected) return;
    chart.dispose();
    drawn.delete(output);
    output.querySelector(".hopskip-live").remove();
    output.querySelector("img").style.display = "";
    // JupyterLab takes cells out of the page while they are out of sight.
    output.addEventListener("pointerenter", refresh, {once: true});
  }

  function refresh() {
    drawn.forEach(release);
    document.querySelectorAll('.hopskip-chart > script[type="application/gzip"]').forEach(upgrade);
  }

  window.hopskipCharts = {refresh: refresh};
  refresh();
})();
