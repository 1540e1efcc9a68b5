package clickhouse

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/testkit"
)

// No connection is made to this address.
const embeddedURL = "clickhouse://default:none@127.0.0.1/lab?"

const small = `
version: 1
gamma: 2
data:
  id: {show: always}
  x:  {range: [0, 9], show: always}
  y:  {range: [0, 9]}
  v:  {show: always}
steps:
  s: {visibility: private, inputs: [x], outputs: [y]}
`

func load(t *testing.T, yaml, table string) *scrim.Workflow {
	t.Helper()
	path := testkit.Root("examples", "loan-pricing", "workflow.yaml")
	if yaml != "" {
		path = filepath.Join(t.TempDir(), "workflow.yaml")
		must(t, os.WriteFile(path, []byte(yaml), 0o600))
	}
	w, err := scrim.Load(t.Context(), path, scrim.Options{Runs: []string{embeddedURL + "table=" + table}})
	must(t, err)
	return w
}

// publish publishes at a place such as view=shown, and verifies the result.
func publish(t *testing.T, w *scrim.Workflow, place string, hide ...string) {
	t.Helper()
	_, err := w.Publish(t.Context(), scrim.Output{Path: embeddedURL + place, Force: true, Hide: hide})
	must(t, err)
	_, err = w.Verify(t.Context(), embeddedURL+place, "")
	must(t, err)
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %.300s\nwant %.300s", got, want)
	}
}

func TestOnACurrentEngine(t *testing.T) {
	e := startEmbedded(t)
	t.Chdir(t.TempDir())
	runs, err := os.ReadFile(testkit.Root("examples", "loan-pricing", "runs.csv"))
	must(t, err)
	e.run(t, "CREATE DATABASE lab", "USE lab",
		`CREATE TABLE loans (loan_id String, income UInt32, debt_percent UInt8, late_payments UInt8, score UInt16,
			default_risk Float64, amount UInt32, reserve Float64, grade LowCardinality(String), term_months UInt8,
			rate Float64, instalment Decimal(9, 2), officer_note String) ENGINE = MergeTree ORDER BY score
			SETTINGS index_granularity = 8`,
		"INSERT INTO loans SELECT * FROM format(CSVWithNames, "+literal(string(runs))+") "+
			"SETTINGS input_format_csv_use_best_effort_in_schema_inference = 0, input_format_null_as_default = 1")
	loans := load(t, "", "loans")
	publish(t, loans, "view=shown")
	sorted := e.run(t, "SELECT loan_id FROM loans ORDER BY loan_id")

	t.Run("a reader's sort does not replace the view's", func(t *testing.T) {
		got := e.run(t, "SELECT loan_id FROM shown WHERE grade = 'B' ORDER BY grade")
		same(t, got, e.run(t, "SELECT loan_id FROM loans WHERE grade = 'B' ORDER BY loan_id"))
	})

	t.Run("replacing a view keeps its definer", func(t *testing.T) {
		e.run(t, "ALTER TABLE shown MODIFY DEFINER = default SQL SECURITY DEFINER")
		publish(t, loans, "view=shown", "score", "default_risk", "reserve", "income")
		query := "SELECT create_table_query LIKE '%DEFINER = default SQL SECURITY DEFINER%', " +
			"create_table_query LIKE '%income%' FROM system.tables WHERE name = 'shown'"
		same(t, e.run(t, query), "[[1 0]]")
	})

	t.Run("a reader's settings do not reach the table", func(t *testing.T) {
		for _, settings := range []string{
			"additional_table_filters = {'lab.loans': 'score = 709'}",
			"additional_table_filters = {'loans': 'score = 709'}, enable_analyzer = 0",
			"additional_table_filters = {'lab.loans': 'score = 709'}, analyzer_inline_views = 1",
			"parallel_replicas_custom_key = 'score', parallel_replicas_count = 2, parallel_replica_offset = 1, " +
				"max_parallel_replicas = 2, enable_parallel_replicas = 1, " +
				"parallel_replicas_mode = 'custom_key_sampling'",
			"max_rows_to_read = 16, read_overflow_mode = 'break', max_block_size = 8",
			"max_rows_to_read_leaf = 16, read_overflow_mode_leaf = 'break', max_block_size = 8",
			"max_rows_to_sort = 16, sort_overflow_mode = 'break', max_block_size = 8",
		} {
			rows, err := e.Query(t.Context(), "SELECT loan_id FROM shown SETTINGS "+settings)
			if err != nil {
				continue // a refusal tells the reader nothing
			}
			got := rows.(*embeddedRows).result.Data
			if len(got) > 0 && !strings.HasPrefix(sorted, strings.TrimSuffix(fmt.Sprint(got), "]")) {
				t.Errorf("with %s the reader gets %.100s", settings, fmt.Sprint(got))
			}
		}
	})

	t.Run("a table", func(t *testing.T) {
		publish(t, loans, "table=copy")
		publish(t, loans, "table=copy")
		same(t, e.run(t, "SELECT loan_id FROM copy"), sorted)
		same(t, e.run(t, "SELECT name FROM system.tables WHERE name LIKE 'scrim%'"), "[]")
	})

	t.Run("bands and spellings", func(t *testing.T) {
		const yaml = `
version: 1
gamma: 20
data:
  y: {range: [-10, 89], bands: [25]}
  v: {values: [B, "it's"], show: always}
  f: {range: [0, 1], step: 0.1, nullable: true, show: always}
steps:
  s: {visibility: private, inputs: [x], outputs: [y, v, f]}
`
		e.run(t, "CREATE TABLE spelt (x UInt8, y Nullable(String), v String, f Float64) ENGINE = Memory",
			`INSERT INTO spelt VALUES (1, '-3', 'b', -0.0), (2, '15.0', ' B', 0.1 + 0.2), (3, '89', 'IT\'S', nan)`)
		w := load(t, yaml, "spelt")
		publish(t, w, "view=banded")
		publish(t, w, "table=banded_copy")
		same(t, e.run(t, "SELECT v, f FROM banded"), "[[B 0] [B 0.3] [it's <nil>]]")
		same(t, e.run(t, "SELECT y_band FROM banded WHERE x = 2"), "[[[15, 40)]]")
		same(t, e.run(t, "SELECT * FROM banded"), e.run(t, "SELECT * FROM banded_copy"))
	})

	t.Run("superseded rows", func(t *testing.T) {
		e.run(t, "CREATE TABLE rep (id UInt8, x UInt8, y UInt8, v String) ENGINE = ReplacingMergeTree ORDER BY id",
			"SYSTEM STOP MERGES rep", "INSERT INTO rep VALUES (1, 1, 5, 'old'), (2, 2, 3, 'b')",
			"INSERT INTO rep VALUES (1, 1, 5, 'new')", "CREATE VIEW over_rep AS SELECT * FROM rep")
		for _, runs := range []string{"rep", "over_rep"} {
			for _, kind := range []string{"table", "view"} {
				publish(t, load(t, small, runs), kind+"="+runs+"_"+kind)
				same(t, e.run(t, "SELECT v FROM "+runs+"_"+kind), "[[new] [b]]")
			}
		}
	})

	t.Run("dynamic and ephemeral columns", func(t *testing.T) {
		e.run(t, `CREATE TABLE dyn (id Bool, x UInt8, y Dynamic, raw String EPHEMERAL '', v Dynamic)
			ENGINE = MergeTree ORDER BY id`,
			"INSERT INTO dyn (id, x, y, v) VALUES (true, 1, 5, 1), (false, 2, '3', NULL)")
		for _, kind := range []string{"table", "view"} {
			publish(t, load(t, small, "dyn"), kind+"=dyn_"+kind)
			same(t, e.run(t, "SELECT * FROM dyn_"+kind), "[[false 2 <nil>] [true 1 1]]")
		}
		_, err := load(t, strings.Replace(small, "v:  {", "v: {column: raw, ", 1), "dyn").Check(t.Context())
		if err == nil || !strings.Contains(err.Error(), `there is no column "raw"`) {
			t.Errorf("got %v", err)
		}
	})

	t.Run("contradictions in a large table", func(t *testing.T) {
		const yaml = `{version: 1, gamma: 2, steps: {s: {visibility: private, inputs: [x, f], outputs: [y]}}}`
		e.run(t, "CREATE TABLE large (x Nullable(UInt32), f Float64, y Decimal(9, 1)) ENGINE = Memory",
			"INSERT INTO large SELECT number, number % 4 / 4, number % 7 FROM numbers(30000)")
		w := load(t, yaml, "large")
		publish(t, w, "view=large_view")
		e.run(t, "INSERT INTO large VALUES (8, 0, 6)")
		_, err := w.Check(t.Context())
		if err == nil || errors.Is(err, scrim.ErrUnsafe) || !strings.Contains(err.Error(), "GLOBAL IN") {
			t.Errorf("got %v", err)
		}
	})
}

// A user with a right to only some columns may read system.columns, but not describe the table.
func TestDescribeNeedsNoRightToEveryColumn(t *testing.T) {
	e := startEmbedded(t)
	e.run(t, "CREATE DATABASE lab", "USE lab",
		"CREATE TABLE runs (id UInt8, x UInt8, y UInt8, v String, other String) ENGINE = Memory")
	var sent strings.Builder
	e.statements = io.MultiWriter(e.statements, &sent)
	_, err := load(t, small, "runs").Check(t.Context())
	must(t, err)
	for _, word := range []string{"DESCRIBE", "other", "SELECT *"} {
		if strings.Contains(sent.String(), word) {
			t.Errorf("a statement has %s:\n%s", word, &sent)
		}
	}
}
