// Makes the picture above interactive, if this page is served by Jupyter.
(function () {
  if (window.hopskipCharts) return window.hopskipCharts.refresh();
  var config = document.getElementById("jupyter-config-data"); // JupyterLab and Notebook 7
  var base = config ? JSON.parse(config.textContent).baseUrl : document.body.dataset.baseUrl;
  if (!base) return;
  var library = document.createElement("script");
  window.hopskipCharts = {refresh: function () {}}; // until the library has loaded
  library.onerror = function () { delete window.hopskipCharts; };
  library.src = base.replace(/\/?$/, "/kernelspecs/hopskip/charts.js");
  document.head.appendChild(library);
})();
