package formats

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/cases"
)

// duckDB returns the rows of the last statement, as JSON.
func duckDB(t *testing.T, sql string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "node", testkit.Env(t, "SCRIM_TEST_DUCKDB"), sql).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	_, rows, _ := strings.Cut(string(out), "\n")
	return strings.TrimSpace(rows)
}

// differences is a query for how many rows, in order, and column types two queries do not share.
func differences(a, b string) string {
	var counts []string
	for _, form := range []string{
		"SELECT row_number() OVER (), * FROM (%s)", "SELECT column_name, column_type FROM (DESCRIBE %s)",
	} {
		x := fmt.Sprintf(form, a)
		y := fmt.Sprintf(form, b)
		counts = append(counts,
			fmt.Sprintf("(SELECT count(*) FROM ((%s EXCEPT ALL %s) UNION ALL (%[2]s EXCEPT ALL %[1]s)))", x, y))
	}
	return "SELECT " + strings.Join(counts, " + ")
}

func requireNoDifferences(t *testing.T, queries ...string) {
	t.Helper()
	got := duckDB(t, strings.Join(queries, " UNION ALL "))
	if got != "["+strings.Repeat(`,["0"]`, len(queries))[1:]+"]" {
		t.Errorf("DuckDB finds differences: %s", got)
	}
}

func TestDuckDBReadsTheFuelEconomyViewBackEqual(t *testing.T) {
	f := loadFuel(t)
	duckDB(t, "COPY (FROM 'clean.csv') TO 'duck.parquet'")
	f.gives(t, "as DuckDB writes it", get(t, "duck.parquet"))
	f.publish(t, "a.parquet", "clean.csv")
	f.publish(t, "b.parquet", "duck.parquet")
	requireNoDifferences(t, differences("FROM 'want.csv'", "FROM 'a.parquet'"),
		differences("FROM 'want.csv'", "FROM 'b.parquet'"))
}

func TestDuckDBReadsEveryTypeBackEqual(t *testing.T) {
	projected := []string{
		"i % 3 = 0", "(i % 200 - 100)::TINYINT", "(i % 250)::UTINYINT", "(-i % 30000)::SMALLINT", "i::INTEGER",
		"(4294967295 - i)::UINTEGER", "-i * 1000003",
		"hash(i)", "(i / 7)::FLOAT", "i / 7", "['nan', 'inf', '1e-300'][i % 3 + 1]::DOUBLE",
		"(i % 99 / 10)::DECIMAL(4,1)", "(-i / 8)::DECIMAL(18,3)",
		"((i - 50) * 1e20)::DECIMAL(38,10)", "DATE '1969-01-01' + i::INTEGER",
		"make_timestamp(i * 1234567 - 99999999)", "make_timestamp_ns(i * 7 - 100)",
		"epoch_ms(i)::TIMESTAMP_MS", "to_timestamp(i)", "md5(i::TEXT)::UUID", "unhex(md5(i::TEXT))",
		"repeat('é', i % 5)", "'id-' || i", "NULL::INTEGER",
	}
	spelt := []string{"TIME '00:00:00' + INTERVAL (i) SECOND", "json_object('a', i)"}
	nested := []string{"[i, NULL, 2]", "{'a': [{'b': i}], 'c': 'x'}", "MAP {'k': i}", "range(i % 3)"}
	var columns, names []string
	yaml := "gamma: 2\nsteps: {rate: {visibility: private, inputs: [id], outputs: [score]}}\ndata:\n"
	for c, expression := range slices.Concat(projected, spelt, nested) {
		names = append(names, fmt.Sprint("c", c))
		columns = append(columns, fmt.Sprintf("CASE WHEN i %% %d != 1 THEN %s END AS c%d", 7+c*c*c, expression, c))
		yaml += fmt.Sprintf("  c%d: {}\n", c)
	}
	flat := len(projected) + len(spelt)
	sql := "CREATE TABLE runs AS SELECT i AS id, i % 5 AS score, " + strings.Join(columns, ", ") +
		" FROM range(6000) r(i);"
	forms := []string{
		"COMPRESSION snappy", "COMPRESSION zstd, PARQUET_VERSION v2", "COMPRESSION lz4, ROW_GROUP_SIZE 2048",
	}
	for i, form := range forms {
		sql += fmt.Sprintf("COPY runs TO '%d.parquet' (%s, KV_METADATA {owner: 'secret'});", i, form)
	}
	few := newRelease(t, yaml, append(slices.Clone(names[len(projected):]), "score")...)
	all := few
	all.hidden = cases.Set(t, all.w, "score")
	duckDB(t, sql)

	asJSON := slices.Clone(names)
	for c := flat; c < len(names); c++ {
		asJSON[c] = fmt.Sprintf("to_json(c%d) AS c%[1]d", c)
	}
	var queries []string
	for i := range forms {
		few.publish(t, fmt.Sprint("few", i, ".parquet"), fmt.Sprint(i, ".parquet"))
		all.publish(t, fmt.Sprint("all", i, ".parquet"), fmt.Sprint(i, ".parquet"))
		queries = append(queries,
			differences(fmt.Sprintf("SELECT id, %s FROM '%d.parquet'", strings.Join(names[:len(projected)], ", "), i),
				fmt.Sprintf("FROM 'few%d.parquet'", i)),
			differences(fmt.Sprintf("SELECT id, %s FROM '%d.parquet'", strings.Join(asJSON, ", "), i),
				fmt.Sprintf("FROM 'all%d.parquet'", i)))
	}
	requireNoDifferences(t, append(queries,
		"SELECT count(*) FROM parquet_kv_metadata('few0.parquet')",
		"SELECT count(coalesce(stats_min, stats_min_value, stats_null_count::TEXT, bloom_filter_offset::TEXT)) "+
			"FROM parquet_metadata('few0.parquet')")...)
}
