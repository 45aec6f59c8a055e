const {chromium} = require("playwright-core");
const path = require("path");
const request = JSON.parse(require("fs").readFileSync(0, "utf8"));

// These two run in the page.

function textFaults(svg) {
  const frame = svg.getBoundingClientRect(), faults = [];
  const boxes = [...svg.querySelectorAll("text")].filter(t => t.textContent.trim()).map(t => [t.textContent, t.getBoundingClientRect()]);
  for (const [i, [text, a]] of boxes.entries()) {
    if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) faults.push(`"${text}" is cut off`);
    for (const [other, b] of boxes.slice(0, i)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left), up = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 1 && up > 5) faults.push(`"${text}" touches "${other}"`);
    }
  }
  return faults;
}

async function look(element) {
  for (let frames = 0; frames < 4; frames++) await new Promise(requestAnimationFrame);
  const chart = echarts.getInstanceByDom(element), plot = chart.getModel().getComponent("grid").coordinateSystem.getRect();
  const texts = chart.getZr().storage.getDisplayList(true).filter(part => part.type === "tspan");
  const outside = texts.filter(part => {
    const box = part.getBoundingRect().clone();
    box.applyTransform(part.getComputedTransform());
    return box.x < 0 || box.x + box.width > chart.getWidth() || box.y + box.height > element.clientHeight;
  });
  return {
    Width: chart.getWidth(), PlotRight: Math.round(plot.x + plot.width), Zoomed: chart.getOption().dataZoom[0].start > 0,
    Paper: element.querySelector("canvas").getContext("2d").getImageData(2, 2, 1, 1).data[1],
    Ink: echarts.color.parse(texts.find(part => /bold/.test(part.style.font)).style.fill)[1],
    Problems: outside.map(part => part.style.text),
  };
}

async function screenshot(what, name) {
  if (request.screenshots) await what.screenshot({path: path.join(request.screenshots, name + ".png")});
}

async function inFont(page) {
  const faults = [];
  for (const [name, svg] of Object.entries(request.pictures)) {
    await page.setContent(`<style>text { font-family: "${request.font}" !important }</style>${svg}`);
    faults.push(...(await page.locator("svg").evaluate(textFaults)).map(fault => `${name}: ${fault}`));
    await screenshot(page.locator("svg"), "font-" + name);
  }
  return faults;
}

async function inPanes(page) {
  const errors = [], fits = [], element = page.locator(".chart");
  const act = action => element.evaluate((e, action) => echarts.getInstanceByDom(e).dispatchAction(action), action);
  page.on("pageerror", error => errors.push(error.stack));
  await page.goto(require("url").pathToFileURL(request.path).href);
  await act({type: "dataZoom", dataZoomIndex: 0, start: 20, end: 80});
  for (const pane of request.panes) {
    await page.setViewportSize({width: pane.Width, height: 900});
    await page.emulateMedia({colorScheme: pane.Dark ? "dark" : "light"});
    if (pane.Restore) await element.evaluate(look).then(() => act({type: "restore"}));
    const fit = await element.evaluate(look);
    fits.push({...fit, Problems: fit.Problems.concat(errors.splice(0))});
    await screenshot(page, "pane-" + pane.Width);
  }
  return fits;
}

(async () => {
  const browser = await chromium.launch({executablePath: request.chromium, args: ["--disable-gpu"], timeout: 0});
  const context = await browser.newContext({offline: true});
  context.setDefaultTimeout(300000);
  const answer = await (request.pictures ? inFont : inPanes)(await context.newPage());
  await browser.close();
  console.log(JSON.stringify(answer));
})();
