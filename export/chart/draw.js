(function draw(echarts, element, option) {
  // All the code that a chart needs is here, so that its option is pure data. What ECharts
  // has no key for stands under the key "hopskip". Without an element, this returns SVG text.
  "use strict";
  var own = option.hopskip, chart, paper = option.backgroundColor, dark = false;
  var INK = "#24292f", FAINT_INK = "#57606a", GRID_INK = "#e4e7eb";

  function themed(colour) {
    if (colour === option.backgroundColor) return paper;
    return dark && own.dark.hasOwnProperty(colour) ? own.dark[colour] : colour;
  }

  // inTheme returns a copy of a part of the option with the colours of the theme.
  function inTheme(value, key) {
    if (typeof value === "string") return /colou?rs?$|^fill$/i.test(key) ? themed(value) : value;
    if (!dark || !value || typeof value !== "object" || key === "data") return value;
    if (Array.isArray(value)) return value.map(function (item) { return inTheme(item, key); });
    var copy = {};
    Object.keys(value).forEach(function (name) { copy[name] = inTheme(value[name], name); });
    return copy;
  }

  function power(exponent) {
    return "10" + String(exponent).replace(/./g, function (c) {
      return "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".charAt("-0123456789".indexOf(c));
    });
  }

  function number(value, digits) {
    value = +value.toPrecision(digits);
    var size = Math.abs(value), sign = value < 0 ? "−" : "", parts = size.toExponential().split("e");
    if (size !== 0 && (size < 1e-4 || size >= 1e15 || size >= 1e6 && parts[0].length < 5)) {
      return sign + (parts[0] === "1" ? "" : parts[0] + "×") + power(+parts[1]);
    }
    parts = String(size).split(".");
    if (size >= 1e4) parts[0] = parts[0].replace(/\B(?=(\d{3})+$)/g, ",");
    return sign + parts.join(".");
  }

  // reading writes a position on an axis as the value that it stands for.
  function reading(axis, position, digits) {
    if (axis.labels) return axis.labels[position] || "";
    var value = position;
    if (axis.log) {
      value = position === axis.zeroAt ? 0 : Math.pow(10, position);
      digits = Math.min(digits, 6);
    }
    return axis.percent ? number(100 * value, digits) + "%" : number(value, digits);
  }

  // ECharts also labels the two ends of an axis, which are seldom round after a zoom.
  function tickLabel(key) {
    return function (position) {
      var steps = position / chart.getModel().getComponent(key).axis.scale.getInterval();
      var axis = option[key].hopskip, beyond = position > axis.lastTick + 1e-9;
      return beyond || Math.abs(steps - Math.round(steps)) > 1e-4 ? "" : reading(axis, position, 12);
    };
  }

  function tipLines(point) {
    var series = option.series[point.seriesIndex], row = series.data[point.dataIndex], extra = series.hopskip;
    if (extra.tips) return extra.tips[point.dataIndex].split("\n");
    if (row[1] === null) return [];
    var y = option.yAxis.hopskip, text = reading(y, row[1], 4) + y.unit;
    if (row.length > 3 && row[2] !== null && row[3] !== null) {
      text += " (" + reading(y, row[2], 4) + " to " + reading(y, row[3], 4) + ")";
    }
    return [(series.name || y.title) + ": " + text];
  }

  // A tooltip is built from text nodes: a name is never markup.
  function tooltip(points) {
    var box = element.ownerDocument.createElement("div"), x = option.xAxis.hopskip;
    function line(text, colour) {
      var row = box.appendChild(element.ownerDocument.createElement("div"));
      row.textContent = text;
      if (box.childNodes.length === 1) row.style.fontWeight = "bold";
      if (colour) row.style.cssText += ";padding-left:6px;margin-top:2px;border-left:4px solid " + colour;
    }
    [].concat(points).forEach(function (point) {
      var extra = option.series[point.seriesIndex].hopskip;
      if (extra.silent) return;
      if (!extra.tips && !box.firstChild) line(x.title + ": " + reading(x, point.value[0], 10) + x.unit);
      tipLines(point).forEach(function (text) { line(text, !extra.tips && point.color); });
    });
    return box.firstChild ? box : "";
  }

  function label(text, x, y, align, verticalAlign, colour) {
    return {type: "text", silent: true, z2: 1, style: {
      text: text, x: x, y: y, align: align, verticalAlign: verticalAlign,
      fill: colour || themed(INK), fontSize: 11, fontFamily: option.textStyle.fontFamily
    }};
  }

  // Each shape draws row i of a series, given a function from values to pixels.
  var shapes = {
    // A row is x0, y0, x1, y1. A box is never too thin to see.
    boxes: function (series, i, at) {
      var row = series.data[i], extra = series.hopskip, a = at(row[0], row[1]), b = at(row[2], row[3]);
      var least = extra.least || 0, x = (a[0] + b[0]) / 2, y = (a[1] + b[1]) / 2;
      var width = Math.max(Math.abs(b[0] - a[0]), least), height = Math.max(Math.abs(b[1] - a[1]), least);
      var box = {type: "rect", shape: {x: x - width / 2, y: y - height / 2, width: width, height: height}, style: {
        fill: extra.colours ? extra.colours[i] : series.itemStyle.color, opacity: series.itemStyle.opacity,
        stroke: series.itemStyle.borderColor, lineWidth: series.itemStyle.borderWidth
      }};
      if (extra.seamless) Object.assign(box.style, {stroke: box.style.fill, lineWidth: 0.7});
      if (!extra.labels || !extra.labels[i]) return box;
      if (extra.inks && element && 6 * extra.labels[i].length > width) return box; // in a narrow pane
      return {type: "group", children: [box, extra.inks ?
        label(extra.labels[i], x, y, "center", "middle", extra.inks[i]) :
        label(extra.labels[i], at(row[4], row[3])[0] + 5, y, "left", "middle")]};
    },
    // A row is x0, y0, x1, y1, and so on.
    strokes: function (series, i, at) {
      var style = series.lineStyle, colours = series.hopskip.colours;
      return {type: "polyline", shape: {points: corners(series.data[i], at)}, style: {
        fill: "none", stroke: colours ? colours[i] : style.color, lineWidth: style.width,
        lineDash: style.type, opacity: style.opacity
      }};
    },
    areas: function (series, i, at) {
      return {type: "polygon", shape: {points: corners(series.data[i], at)}, style: {fill: series.itemStyle.color, opacity: 0.2}};
    },
    // A row is x, null for an upright line across the plot, or null, y for a level one.
    rules: function (series, i, at, plot) {
      var row = series.data[i], upright = row[1] === null, p = at(row[0] || 0, row[1] || 0), style = series.lineStyle;
      var right = plot.x + plot.width, text = series.hopskip.labels && series.hopskip.labels[i];
      var children = [{type: "line", style: {stroke: style.color, lineWidth: style.width, lineDash: style.type}, shape: upright ?
        {x1: p[0], x2: p[0], y1: plot.y, y2: plot.y + plot.height} : {x1: plot.x, x2: right, y1: p[1], y2: p[1]}}];
      if (text) {
        var late = p[0] > plot.x + 0.6 * plot.width, high = p[1] < plot.y + 18;
        var words = upright ? label(text, p[0] + (late ? -5 : 5), plot.y + 4 + 16 * i, late ? "right" : "left", "top") :
          label(text, right - 4, p[1] + (high ? 3 : -3), "right", high ? "top" : "bottom");
        Object.assign(words.style, {backgroundColor: paper, lineHeight: 13, padding: [0, 3, 0, 3]});
        children.push(words);
      }
      return {type: "group", children: children};
    }
  };

  function corners(row, at) {
    var points = [];
    for (var i = 0; i < row.length; i += 2) points.push(at(row[i], row[i + 1]));
    return points;
  }

  function complete(series) {
    var extra = series.hopskip, full = Object.assign({}, series, {hopskip: null, silent: !!extra.silent, progressive: 0});
    if (extra.shape) {
      full.clip = true;
      full.data = series.data.map(function () { return [0, 0]; }); // the shapes read the rows themselves
      if (extra.silent) full.tooltip = {show: false};
      full.renderItem = function (item, api) {
        return shapes[extra.shape](series, item.dataIndex, function (x, y) { return api.coord([x, y]); }, item.coordSys);
      };
      return full;
    }
    if (extra.colours) {
      full.itemStyle = Object.assign({}, series.itemStyle, {color: function (point) { return extra.colours[point.dataIndex]; }});
    }
    if (extra.labels) {
      full.label = Object.assign({formatter: function (point) { return extra.labels[point.dataIndex]; }}, series.label);
      full.labelLayout = {hideOverlap: true};
    }
    return full;
  }

  // completed returns what ECharts draws, with one of the layouts.
  function completed(layout) {
    var full = inTheme(Object.assign({}, option, layout, {hopskip: null}));
    full.series = full.series.map(complete);
    ["xAxis", "yAxis"].forEach(function (key) {
      full[key] = Object.assign({}, full[key], {axisLabel: Object.assign({formatter: tickLabel(key)}, full[key].axisLabel)});
    });
    return full;
  }

  if (!element) {
    chart = echarts.init(null, null, {renderer: "svg", ssr: true, width: own.width, height: own.height});
    try {
      chart.setOption(Object.assign(completed(), {toolbox: null, tooltip: null, dataZoom: null}));
      return chart.renderToSVGString();
    } finally {
      chart.dispose();
    }
  }

  var view = element.ownerDocument.defaultView, drawnFor;
  var layouts = [{width: own.width, height: own.height, layout: {grid: option.grid, legend: option.legend, graphic: option.graphic}}]
    .concat(own.narrower || []);

  // stretched widens a layout's plot, and moves what stands to the right of it.
  function stretched(layout, extra) {
    var right = +layout.grid.left + +layout.grid.width;
    return Object.assign({}, layout, {
      grid: Object.assign({}, layout.grid, {width: +layout.grid.width + extra}),
      graphic: (layout.graphic || []).map(function (part) { return part.x > right ? Object.assign({}, part, {x: part.x + extra}) : part; })
    });
  }

  function channels(colour) { return (colour.match(/[\d.]+/g) || []).map(Number); }

  // readTheme asks the page's own colours, since each kind of Jupyter marks its theme in another way.
  function readTheme() {
    var text = channels(view.getComputedStyle(element).color);
    dark = !!own.dark && text[0] + text[1] + text[2] > 3 * 150; // A chart that 0.1.0 stored has no dark colours.
    paper = dark ? own.dark[option.backgroundColor] : option.backgroundColor;
    for (var node = element; dark && node; node = node.parentElement) {
      var behind = view.getComputedStyle(node).backgroundColor;
      if (channels(behind).length === 3) return (paper = behind); // It is opaque.
    }
  }

  // fit draws the chart for the element's width and the page's theme, if either has changed. The zoom stays.
  function fit() {
    if (chart.isDisposed()) return stopWatching();
    if (drawnFor && !element.clientWidth) return; // It is hidden.
    readTheme();
    var width = element.clientWidth || own.width;
    if (drawnFor === width + paper) return;
    drawnFor = width + paper;
    var chosen = layouts.find(function (l) { return l.width <= width; }) || layouts[layouts.length - 1];
    var full = completed(stretched(chosen.layout, own.rigid ? 0 : Math.max(width - chosen.width, 0)));
    full.tooltip = Object.assign({
      formatter: tooltip, confine: true, backgroundColor: paper, textStyle: {fontSize: 12, color: themed(INK)}
    }, option.tooltip);
    full.toolbox = Object.assign({iconStyle: {borderColor: themed(FAINT_INK)}}, full.toolbox);
    full.legend = Object.assign({inactiveColor: dark ? themed(GRID_INK) : "#ccc"}, full.legend);
    element.style.height = chosen.height + "px";
    chart.resize({width: width, height: chosen.height});
    chart.setOption(full, {replaceMerge: ["graphic"]});
  }

  // A frame later, the page's new styles apply, and a change of height is no loop for the observer.
  function fitSoon() { view.requestAnimationFrame(fit); }

  var sizes = new view.ResizeObserver(fitSoon), marks = new view.MutationObserver(fitSoon);
  var scheme = view.matchMedia("(prefers-color-scheme: dark)"), paged = view.matchMedia("print");

  function stopWatching() {
    sizes.disconnect();
    marks.disconnect();
    scheme.removeEventListener("change", fitSoon);
    paged.removeEventListener("change", fit);
  }

  Object.assign(element.style, {
    width: (element.hasAttribute("data-fill") && own.widest || own.width) + "px",
    maxWidth: "100%", minWidth: layouts[layouts.length - 1].width + "px"
  });
  // The wheel goes on scrolling the page. It zooms with Ctrl, or where there is nothing to scroll.
  element.addEventListener("wheel", function (event) {
    if (!event.ctrlKey && !element.hasAttribute("data-alone")) event.stopPropagation();
  }, {capture: true, passive: true});
  chart = echarts.init(element, null, {width: own.width, height: own.height, devicePixelRatio: 2, locale: "EN"});
  fit();
  // The tool "restore" goes back to the first layout and theme.
  chart.on("restore", function () { drawnFor = ""; fitSoon(); });
  sizes.observe(element);
  [element.ownerDocument.documentElement, element.ownerDocument.body].forEach(function (node) { marks.observe(node, {attributes: true}); });
  scheme.addEventListener("change", fitSoon);
  paged.addEventListener("change", fit); // Printing waits for no frame.
  return chart;
})
