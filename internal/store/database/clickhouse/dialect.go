package clickhouse

import (
	"context"
	"fmt"
	"strings"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

func column(name, native string) database.Column {
	c := database.Column{Name: name, Type: table.String}
	base, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(native, "LowCardinality("), "Nullable("), "(")
	switch strings.TrimRight(base, "0123456789)") {
	case "Int", "UInt":
		c.Type = table.Integer
	case "Float":
		c.Type = table.Float
	case "Decimal":
		c.Type = table.Decimal
	case "Bool":
		c.Type = table.Bool
	case "Date":
		c.Type = table.Date
	case "DateTime":
		c.Type = table.Timestamp
	}
	return c
}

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
	settings string
}

var escapeName = strings.NewReplacer(`\`, `\\`, "`", "\\`", "\n", `\n`, "\r", `\r`)

func (dialect) Quote(name string) string { return "`" + escapeName.Replace(name) + "`" }

// Keys is the column itself: ClickHouse groups by a value's bytes.
func (d dialect) Keys(c database.Column) []string { return []string{d.Quote(c.Name)} }

// Text has the server spell each group's cells, so the driver need not know their types.
func (d dialect) Text(c database.Column) string {
	if c.Type == table.Timestamp {
		return "toString(" + d.Quote(c.Name) + ", 'UTC')" // local time names two instants alike when clocks go back
	}
	return "toString(" + d.Quote(c.Name) + ")"
}

func (dialect) Begin() []string { return nil }

func (d dialect) Settings() string { return d.settings }

func (dialect) OneIn(n int64) string { return fmt.Sprintf("rand() %% %d = 0", n) }

func (d dialect) CreateView(name, query string, replace bool) []string {
	create := "CREATE VIEW " + name + " AS " + query
	if replace {
		return []string{d.DropView(name), create}
	}
	return []string{create}
}

// DropView says TABLE, as old servers have no DROP VIEW.
func (dialect) DropView(name string) string { return "DROP TABLE " + name }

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

// querySettings returns those of the settings in partial that this server has,
// and those that keep its blocks small.
func (c *conn) querySettings(ctx context.Context) (string, error) {
	// The list of settings must not be cut short itself.
	const query = "SELECT name, value FROM system.settings WHERE has(?, " +
		"name) SETTINGS read_overflow_mode = 'throw', result_overflow_mode = 'throw'"
	names := []string{spill, spillRatio}
	for _, setting := range partial {
		names = append(names, setting[0])
	}
	rows, err := c.lookUp(ctx, query, names)
	if err != nil {
		return "", err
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
	settings = append(settings, smallBlocks)
	if _, ok := values[spillRatio]; !ok && values[spill] == "0" {
		settings = append(settings, neverSpill)
	}
	return strings.Join(settings, ", "), nil
}
