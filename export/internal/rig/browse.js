const {chromium} = require("playwright-core");
const path = require("path");
const request = JSON.parse(require("fs").readFileSync(0, "utf8"));

// These three run in the page.

function look(element) {
  const chart = echarts.getInstanceByDom(element), canvas = element.querySelector("canvas");
  const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  let inked = 0, shapes = 0;
  for (let i = 0; i < pixels.length; i += 7) inked += pixels[i] !== 0xffffffff && pixels[i] !== 0;
  chart.getModel().eachSeries(series => {
    if (!series.get("silent")) chart.getViewOfSeriesModel(series).group.traverse(part => { shapes += !part.isGroup; });
  });
  const texts = chart.getZr().storage.getDisplayList().filter(part => part.type === "tspan").map(part => part.style.text);
  return {Shapes: shapes, Inked: 7 * inked / pixels.length, Texts: texts};
}

// aim returns a place on the screen where the chart has data.
function aim(element) {
  element.scrollIntoView({block: "center"});
  const series = JSON.parse(element.nextElementSibling.textContent).series.find(s => !s.hopskip.silent && s.data.length);
  const row = series.data[series.data.length >> 1], corner = element.getBoundingClientRect();
  const at = series.hopskip.shape ? [(row[0] + row[2]) / 2, (row[1] + row[3]) / 2] : row.slice(0, 2);
  const [x, y] = echarts.getInstanceByDom(element).convertToPixel("grid", at);
  return [corner.x + x, corner.y + y];
}

function span(element) {
  const [low, high] = echarts.getInstanceByDom(element).getModel().getComponent("xAxis").axis.scale.getExtent();
  return high - low;
}

// settled waits for a reading to differ from an old one, and in the end takes it as it is.
async function settled(page, read, old) {
  for (let i = 0; i < 300 && await read() === old; i++) await page.waitForTimeout(50);
  return read();
}

async function handle(page, element, sight) {
  await page.mouse.move(...await element.evaluate(aim), {steps: 2});
  sight.Tooltip = await settled(page, () => element.evaluate(e => e.innerText), "");
  const before = await element.evaluate(span);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -300);
  await page.keyboard.up("Control");
  sight.Zoom = await settled(page, () => element.evaluate(span), before) / before;
}

async function visit(context, {Path, Names, Handle}) {
  const page = await context.newPage(), url = require("url").pathToFileURL(Path).href, Problems = [];
  page.on("console", message => Problems.push("console: " + message.text()));
  page.on("pageerror", error => Problems.push("error: " + error.stack));
  page.on("dialog", dialog => { Problems.push("dialog: " + dialog.message()); dialog.dismiss(); });
  page.on("request", r => r.url() === url || r.url().startsWith("data:") || Problems.push("request: " + r.url()));
  await page.goto(url);
  const elements = await page.$$(".chart"), Charts = [], picture = name => path.join(request.screenshots, name + ".png");
  if (request.screenshots && !Names) await page.screenshot({path: picture(path.basename(Path, ".html")), fullPage: true});
  for (const [i, element] of elements.entries()) {
    Charts.push(await element.evaluate(look));
    if (request.screenshots && Names) await element.screenshot({path: picture(Names[i])});
  }
  for (const i of Handle || []) await handle(page, elements[i], Charts[i]);
  const sight = {Problems, Charts, Text: await page.innerText("main"), Bold: await page.locator("b").count()};
  await page.close();
  return sight;
}

(async () => {
  const browser = await chromium.launch({executablePath: request.chromium, args: ["--disable-gpu"], timeout: 0});
  const context = await browser.newContext({offline: true, viewport: {width: 1000, height: 900}}), sights = [];
  context.setDefaultTimeout(300000);
  for (const v of request.visits) sights.push(await visit(context, v));
  await browser.close();
  console.log(JSON.stringify(sights));
})();
