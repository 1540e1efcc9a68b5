# DuckDB reads Parquet views back, and writes files to read. The benchmarks share this copy of it.
duckdb_version=$(sed -n 's/^const duckDBVersion = "\(.*\)"$/\1/p' bench/peers.go)
duckdb_folder=${XDG_CACHE_HOME:-$HOME/.cache}/scrim-bench/duckdb-$duckdb_version
export SCRIM_TEST_DUCKDB=$duckdb_folder/duckdb.mjs
if ! cmp -s bench/duckdb.mjs "$SCRIM_TEST_DUCKDB"; then
	mkdir -p "$duckdb_folder"
	npm install --prefix "$duckdb_folder" --ignore-scripts --no-audit --no-fund "@duckdb/node-api@$duckdb_version" >/dev/null
	cp bench/duckdb.mjs "$SCRIM_TEST_DUCKDB"
fi
