// Runs the SQL given as the argument, then prints how long it took and the last statement's rows.
import { DuckDBInstance } from "@duckdb/node-api";

const instance = await DuckDBInstance.create(":memory:", {
  threads: "2",
  autoinstall_known_extensions: "false",
});
const connection = await instance.connect();
const start = process.hrtime.bigint();
const result = await connection.runAndReadAll(process.argv[2]);
console.log(`${process.hrtime.bigint() - start}ns`);
console.log(JSON.stringify(result.getRowsJson()));
