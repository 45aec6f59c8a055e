// Drives Jupyter Notebook in Chromium. Arguments: playwright-core, chromium, python.
const assert = require("node:assert/strict");
const {execFileSync, spawn} = require("node:child_process");
const {once} = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const path = require("node:path");
const {pathToFileURL} = require("node:url");

const [playwright, executablePath, python] = process.argv.slice(2);
const hostileName = "</script><b>x";
const cells = {
  table: `room := engine.Scenario{Networks: []engine.Network{
	{Name: "watch", Interval: engine.Ms(7.5)},
	{Name: "${hostileName}", Interval: engine.Ms(30)},
}}
engine.Run(ctx, room, engine.Options{})`,
  chart: `chart.Lines(chart.Plot{Title: "Squares"}, chart.Series{Name: "${hostileName}", Y: []float64{0, 1, 4, 9, 16}})`,
  mixed: `display.Markdown("Some **bold** text")
c, _ := chart.Scatter(chart.Plot{Title: "Again", Height: 250}, chart.Series{Y: []float64{3, 1, 2}})
display.Show(c)`,
  input: `var name string
fmt.Print("Your name?")
fmt.Scan(&name)
fmt.Println("Hello,", name)`,
  // It runs for hours, until it is interrupted.
  progress: `slowly := func(*engine.Scenario, study.Trial) error { time.Sleep(5 * time.Millisecond); return nil }
study.Run(ctx, room, study.Options{Trials: 1e6, Build: slowly})`,
  panic: `func last(xs []int) int { return xs[len(xs)] }
last([]int{1, 2})`,
};
const index = name => Object.keys(cells).indexOf(name);
const outputOf = (page, name) => page.locator(".cell").nth(index(name)).locator(".output");

async function startJupyter() {
  const probe = net.createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const {port} = probe.address();
  await once(probe.close(), "close");
  const token = require("node:crypto").randomUUID();
  // Under a base URL, as on JupyterHub.
  const server = spawn(python, ["-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", `--port=${port}`,
    "--port-retries=0", "--NotebookApp.base_url=/user/me/"], {env: {...process.env, JUPYTER_TOKEN: token}, stdio: ["ignore", "inherit", "pipe"]});
  let log = "";
  await new Promise((resolve, reject) => {
    server.stderr.on("data", data => (log += data).includes("is running at") && resolve());
    server.on("exit", () => reject(new Error(log)));
  });
  return {server, token, base: `http://127.0.0.1:${port}/user/me/`, log: () => log};
}

async function screenshot(page, name) {
  if (process.env.HOPSKIP_SCREENSHOTS) await page.screenshot({path: path.join(process.env.HOPSKIP_SCREENSHOTS, name + ".png")});
}

async function openNotebook(page, jupyter, file) {
  await page.goto(`${jupyter.base}notebooks/${file}?token=${jupyter.token}`);
  await page.waitForFunction(() => window.Jupyter?.notebook?._fully_loaded && Jupyter.notebook.kernel?.info_reply?.status);
}

async function run(page, name) {
  await page.locator(".cell").nth(index(name)).locator(".CodeMirror").click();
  await page.keyboard.press("Control+Enter");
}

async function checkTooltip(page, output) {
  const canvas = output.locator(".hopskip-live canvas").first();
  await canvas.scrollIntoViewIfNeeded();
  const box = await canvas.boundingBox();
  for (const [share, value] of [[0.52, 4], [0.73, 9]]) {
    await page.mouse.move(box.x + share * box.width, box.y + box.height / 2, {steps: 5});
    await output.getByText(`${hostileName}: ${value}`, {exact: true}).waitFor();
  }
  assert.equal(await output.locator("img").first().isVisible(), false);
}

// checkPane widens and narrows the window, and gives the page the colours of a dark theme, as JupyterLab does: by an attribute.
async function checkPane(page) {
  const canvas = outputOf(page, "chart").locator(".hopskip-live canvas").first(), size = page.viewportSize();
  const wide = (await canvas.boundingBox()).width;
  await page.setViewportSize({...size, width: 1400});
  await page.waitForFunction(c => c.clientWidth > 900, await canvas.elementHandle());
  await page.addStyleTag({content: "body[data-dark] :is(#notebook-container, .output_subarea) { background: #202020; color: #eee }"});
  await page.setViewportSize({...size, width: 600});
  await page.evaluate(() => document.body.toggleAttribute("data-dark"));
  await page.waitForFunction(c => c.clientWidth < 560 && c.getContext("2d").getImageData(2, 2, 1, 1).data[0] === 0x20, await canvas.elementHandle());
  await screenshot(page, "narrow-and-dark");
  await page.setViewportSize(size);
  await page.evaluate(() => document.body.toggleAttribute("data-dark"));
  await page.waitForFunction(([c, wide]) => c.clientWidth === wide, [await canvas.elementHandle(), wide]);
}

async function checkPictures(page) {
  await page.waitForFunction(() => [...document.querySelectorAll('img[src^="data:image/svg"]')].filter(i => i.naturalWidth > 300 && i.offsetHeight > 200).length === 2);
  assert.equal(await page.locator("canvas").count(), 0);
  assert.equal(await page.locator("td", {hasText: hostileName}).count(), 1);
}

async function checkRepeatable(page) {
  const stored = () => page.evaluate(i => Jupyter.notebook.get_cell(i).output_area.outputs[0].data, index("chart"));
  const first = await stored();
  await run(page, "chart");
  await outputOf(page, "chart").getByText("Out[7]").waitFor();
  assert.deepEqual(await stored(), first);
  assert.deepEqual(Object.keys(first).sort(), ["image/svg+xml", "text/html", "text/plain"]);
}

async function liveNotebook(page, jupyter) {
  fs.writeFileSync("live.ipynb", JSON.stringify({
    nbformat: 4, nbformat_minor: 4, metadata: {kernelspec: {name: "hopskip", display_name: "hopskip (Go)"}},
    cells: Object.values(cells).map(source => ({cell_type: "code", source, metadata: {}, outputs: [], execution_count: null})),
  }));
  await openNotebook(page, jupyter, "live.ipynb");
  for (const name of ["table", "chart", "mixed", "input"]) await run(page, name);
  await outputOf(page, "table").locator("td", {hasText: hostileName}).waitFor();
  await outputOf(page, "mixed").locator("strong", {hasText: "bold"}).waitFor();
  await outputOf(page, "mixed").locator("canvas").first().waitFor();

  await outputOf(page, "input").locator("input").fill("Ada");
  await outputOf(page, "input").locator("input").press("Enter");
  await outputOf(page, "input").getByText("Hello, Ada").waitFor();

  await run(page, "progress");
  const bar = outputOf(page, "progress").locator("progress");
  const first = Number(await bar.getAttribute("value"));
  await page.waitForFunction(first => document.querySelector(".output progress").value > first, first);
  assert.equal(await bar.count(), 1, "the bar is updated in place");
  await checkTooltip(page, outputOf(page, "chart"));
  await screenshot(page, "trusted");

  await page.getByTitle("interrupt the kernel").and(page.locator("button")).click();
  await outputOf(page, "progress").getByText("interrupted").first().waitFor();
  await run(page, "panic");
  await outputOf(page, "panic").getByText("at In[6]:1 in last").waitFor();
  await checkPane(page);
  await checkRepeatable(page);
  await page.evaluate(() => Jupyter.notebook.save_notebook().then(() => {}));
  const saved = fs.readFileSync("live.ipynb", "utf8");
  assert.deepEqual(JSON.parse(saved).cells[index("progress")].outputs.map(o => o.output_type), ["error"], "the bar leaves nothing");
  assert.ok(saved.length < 100_000, `the notebook has ${saved.length} bytes`);
  return saved;
}

// JupyterLab and Notebook 7 are not in Debian. This page gives its base URL the way they do.
async function labLikePage(page, jupyter, saved) {
  const chart = JSON.parse(saved).cells[index("chart")].outputs[0].data["text/html"].join("");
  const config = `<script id="jupyter-config-data" type="application/json">{"baseUrl": "/user/me/"}</script>`;
  await page.route("**/lab", route => route.fulfill({contentType: "text/html; charset=utf-8", body: `${config}<body>${chart}`}));
  await page.goto(jupyter.base + "lab");
  await checkTooltip(page, page.locator("body"));
}

async function main() {
  const jupyter = await startJupyter();
  process.on("exit", () => jupyter.server.kill());
  const browser = await require(playwright).chromium.launch({
    executablePath, args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const page = await browser.newPage({viewport: {width: 1100, height: 2000}});
  const errors = [];
  page.setDefaultTimeout(60_000);
  page.on("console", message => message.text().startsWith("hopskip") && errors.push(message.text()));
  page.on("dialog", dialog => dialog.accept());
  // Nothing leaves this machine: nbconvert's page names a CDN for MathJax.
  await page.route(url => url.protocol.startsWith("http") && url.hostname !== "127.0.0.1", route => route.abort());
  try {
    const saved = await liveNotebook(page, jupyter);

    await openNotebook(page, jupyter, "live.ipynb");
    await checkTooltip(page, outputOf(page, "chart")); // from the file, with no cell run

    await labLikePage(page, jupyter, saved);

    fs.writeFileSync("untrusted.ipynb", saved.replace("room :=", "room  :=")); // Any change breaks the signature.
    await openNotebook(page, jupyter, "untrusted.ipynb");
    await checkPictures(page);
    await screenshot(page, "untrusted");

    execFileSync(python, ["-m", "nbconvert", "--to=html", "--log-level=WARN", "live.ipynb"]);
    await page.goto(pathToFileURL("live.html").href);
    await checkPictures(page);
    await screenshot(page, "exported");
    assert.deepEqual(errors, []);
    assert.doesNotMatch(jupyter.log(), /DATA RACE|hopskip kernel:/);
  } catch (error) {
    console.error(jupyter.log(), errors, await page.locator(".output").allInnerTexts());
    await screenshot(page, "failure");
    throw error;
  } finally {
    await browser.close();
    jupyter.server.kill();
    await once(jupyter.server, "exit");
  }
}

main();
