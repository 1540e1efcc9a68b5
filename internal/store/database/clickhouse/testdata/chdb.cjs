// Runs statements on an embedded ClickHouse, whose module is the first argument. Each line of
// input is a statement as a JSON string. Each line of output is its result or its error.
const readline = require("node:readline");

/** @type {{Session: new (path: string) => {query(sql: string, format: string): string, cleanup(): void}}} */
const chdb = require(process.argv[2]);
const session = new chdb.Session(process.argv[3]);

const lines = readline.createInterface({ input: process.stdin });
lines.on("line", (line) => {
  try {
    console.log(JSON.stringify({ result: session.query(JSON.parse(line), "JSONCompact") }));
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
});
lines.on("close", () => session.cleanup());
