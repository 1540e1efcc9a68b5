package clickhouse

import (
	"context"
	"fmt"
	"strings"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

var notFinite = map[string]string{"nan": "NaN", "-nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}

// appendPlain respells a cell that dialect.Text selected.
func appendPlain(to []byte, c database.Column, text string) []byte {
	switch c.Type {
	case table.Float:
		if word, ok := notFinite[text]; ok {
			text = word
		}
	case table.Timestamp:
		day, clock, _ := strings.Cut(text, " ")
		if strings.Contains(clock, ".") {
			clock = strings.TrimSuffix(strings.TrimRight(clock, "0"), ".")
		}
		text = day + "T" + clock + "Z"
	}
	return append(to, text...)
}

type dialect struct {
	settings     string // of each query
	viewSettings string // of a live view
	hasBool      bool
}

var escapeName = strings.NewReplacer(`\`, `\\`, "`", "\\`", "\n", `\n`, "\r", `\r`)

func (dialect) Quote(name string) string { return "`" + escapeName.Replace(name) + "`" }

// hasManyTypes reports whether each cell of a column has a type of its own. The server neither
// groups nor sorts such a column.
func hasManyTypes(c database.Column) bool {
	return c.Native == "Dynamic" || c.Native == "Variant" || c.Native == "JSON"
}

// Keys is the column itself where it can be: ClickHouse groups by a value's bytes.
func (d dialect) Keys(c database.Column) []string {
	if hasManyTypes(c) {
		return []string{d.Text(c)}
	}
	return []string{c.SQL(d)}
}

// Text has the server spell each group's cells, so the driver need not know their types.
func (d dialect) Text(c database.Column) string {
	switch {
	case c.Type == table.Timestamp: // local time names two instants alike when clocks go back
		return "toString(" + c.SQL(d) + ", 'UTC')"
	case hasManyTypes(c):
		return "if(isNull(" + c.SQL(d) + "), NULL, toString(" + c.SQL(d) + "))"
	}
	return "toString(" + c.SQL(d) + ")"
}

// Hash takes NULL for an empty text, as Scrim does.
func (d dialect) Hash(columns []database.Column) string {
	arguments := make([]string, len(columns))
	for i, c := range columns {
		isSimple := c.Type == table.Integer || c.Type == table.Float || c.Type == table.Date || c.Native == "String"
		arguments[i] = c.SQL(d)
		if c.Nullable || !isSimple {
			arguments[i] = "ifNull(" + d.Text(c) + ", '')"
		}
	}
	return "cityHash64(" + strings.Join(arguments, ", ") + ")"
}

// Differ compares hashes, so it misses two different outputs once in 2^64 times.
func (d dialect) Differ(columns []database.Column) string {
	return "min(" + d.Hash(columns) + ") != max(" + d.Hash(columns) + ")"
}

func (dialect) OneIn(n int64) string { return fmt.Sprintf("rand() %% %d = 0", n) }

func (dialect) In() string { return "GLOBAL IN" }

func (dialect) Begin() []string { return nil }

func (d dialect) Settings() string { return d.settings }

// partial lists the settings under which a server answers from only some rows and
// calls it success, each with the value that forbids it. Every query sets them
// all, since a shard's profile may differ from that of the server that is asked.
var partial = [][2]string{
	{"skip_unavailable_shards", "0"},
	{"fallback_to_stale_replicas_for_distributed_queries", "0"},
	{"distributed_group_by_no_merge", "0"},
	{"parallel_replicas_count", "0"},
	{"empty_result_for_aggregation_by_empty_set", "0"},
	{"extremes", "0"},
	{"limit", "0"},
	{"offset", "0"},
	{"use_query_cache", "0"},
	{"read_overflow_mode", "'throw'"},
	{"read_overflow_mode_leaf", "'throw'"},
	{"group_by_overflow_mode", "'throw'"},
	{"sort_overflow_mode", "'throw'"},
	{"result_overflow_mode", "'throw'"},
	{"timeout_overflow_mode", "'throw'"},
	{"timeout_overflow_mode_leaf", "'throw'"},
	{"distinct_overflow_mode", "'throw'"},
	{"set_overflow_mode", "'throw'"},
	{"join_overflow_mode", "'throw'"},
	{"transfer_overflow_mode", "'throw'"},
	{"additional_table_filters", "'{}'"},
	{"additional_result_filter", "''"},
	{"parallel_replicas_custom_key", "''"},
	{"final", "1"}, // superseded rows are merged away, also behind a view
}

// The driver holds a block at a time, and an old server sends all groups as one
// unless it gathers them in two levels. On one thread it does that only if it may
// spill them to disk, so where the profile forbids that, it may at a size never reached.
const (
	smallBlocks = "max_block_size = 8192, group_by_two_level_threshold = 8192"
	spill       = "max_bytes_before_external_group_by"
	spillRatio  = "max_bytes_ratio_before_external_group_by" // a server that has it needs none of this
	neverSpill  = spill + " = 1000000000000000"
)

// boolSetting came with the type Bool.
const boolSetting = "bool_true_representation"

// learnDialect finds which of the settings in partial this server has, and how to keep its blocks small.
func (c *conn) learnDialect(ctx context.Context) (dialect, error) {
	// The list of settings must not be cut short itself.
	const query = "SELECT name, value FROM system.settings WHERE has(?, " +
		"name) SETTINGS read_overflow_mode = 'throw', result_overflow_mode = 'throw'"
	names := []string{spill, spillRatio, boolSetting}
	for _, setting := range partial {
		names = append(names, setting[0])
	}
	rows, err := c.lookUp(ctx, query, names)
	if err != nil {
		return dialect{}, err
	}
	values := map[string]string{partial[0][0]: ""}
	for _, row := range rows {
		values[row[0]] = row[1]
	}
	var settings []string
	for _, setting := range partial {
		if _, ok := values[setting[0]]; ok {
			settings = append(settings, setting[0]+" = "+setting[1])
		}
	}
	d := dialect{viewSettings: strings.Join(settings, ", ")}
	_, d.hasBool = values[boolSetting]
	settings = append(settings, smallBlocks)
	if _, ok := values[spillRatio]; !ok && values[spill] == "0" {
		settings = append(settings, neverSpill)
	}
	d.settings = strings.Join(settings, ", ")
	return d, nil
}
