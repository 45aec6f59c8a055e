// Runs the query on standard input in DuckDB, and prints the answer as a Markdown table.
const {DuckDBInstance} = require("@duckdb/node-api");

(async () => {
  const instance = await DuckDBInstance.create(":memory:", {threads: "1", autoinstall_known_extensions: "false"});
  const connection = await instance.connect();
  const answer = await connection.runAndReadAll(require("node:fs").readFileSync(0, "utf8"));
  const names = answer.columnNames();
  for (const row of [names, names.map(() => "--:"), ...answer.getRows()]) console.log(`| ${row.map(String).join(" | ")} |`);
})();
