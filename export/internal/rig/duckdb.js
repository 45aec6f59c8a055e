const {DuckDBInstance} = require("@duckdb/node-api");

(async () => {
  const instance = await DuckDBInstance.create(":memory:", {threads: "1", autoinstall_known_extensions: "false"});
  const connection = await instance.connect(), answers = [];
  for (const query of JSON.parse(require("fs").readFileSync(0, "utf8"))) {
    try {
      const result = await connection.runAndReadAll(query);
      answers.push({
        Names: result.columnNames(), Types: result.columnTypes().map(String),
        Rows: result.getRows().map(row => row.map(cell => cell === null ? "NULL" : String(cell)))
      });
    } catch (error) {
      answers.push({Error: error.message});
    }
  }
  console.log(JSON.stringify(answers));
})();
