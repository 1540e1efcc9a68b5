package clickhouse

import (
	"context"
	"regexp"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

// Patterns for parts of the statements and types that the server prints.
const (
	quotedName   = "`(?:[^`\\\\]|\\\\.)*`"
	quotedString = `'(?:[^'\\]|\\.)*'`
	word         = `(?:` + quotedName + `|` + quotedString + `|[^\s,()]+)`

	// viewPattern finds the first AS SELECT that is in no name or string, and any security clause before it.
	viewPattern = `(?s)^CREATE VIEW (?:` + quotedName + `|` + quotedString + "|[^`'])*? " +
		`((?:DEFINER = ` + word + ` )?SQL SECURITY \w+ )?AS (SELECT .*)$`
	distributedPattern = `^Distributed\(` + word + `, (` + word + `), (` + word + `)`
	// mergingPattern matches the engines that keep several rows for one key until they are merged.
	mergingPattern = `(Replacing|Collapsing|Summing|Aggregating|Coalescing|Graphite)MergeTree$`
)

var unescape = strings.NewReplacer(`\\`, `\`, "\\`", "`", `\'`, `'`, `\n`, "\n", `\r`, "\r", `\t`, "\t")

func unquote(word string) string {
	if word[0] != '`' && word[0] != '\'' {
		return word
	}
	return unescape.Replace(word[1 : len(word)-1])
}

const describe = "SELECT engine, engine_full, create_table_query FROM system.tables WHERE database = ? AND name = ?"

func (c *conn) Describe(ctx context.Context, name database.Name) (*database.Relation, error) {
	if name.Schema == "" {
		current, err := c.lookUp(ctx, "SELECT currentDatabase()")
		if err != nil {
			return nil, err
		}
		for _, row := range current {
			name.Schema = row[0]
		}
	}
	r := &database.Relation{Name: name}
	found, err := c.lookUp(ctx, describe, name.Schema, name.Table)
	if err != nil || len(found) == 0 {
		return r, err
	}
	r.Exists = true
	engine := found[0][0]
	r.Sources = found[0][1]
	view := regexp.MustCompile(viewPattern).FindStringSubmatch(found[0][2])
	if engine == "View" && view != nil {
		r.Security = strings.TrimSpace(view[1])
		r.Query = view[2]
		r.Sources = r.Query
	}

	local := regexp.MustCompile(distributedPattern).FindStringSubmatch(r.Sources)
	if local != nil {
		found, err = c.lookUp(ctx, describe, unquote(local[1]), unquote(local[2]))
		if err != nil {
			return nil, err
		}
		for _, row := range found {
			engine = row[0]
		}
	}
	r.Final = regexp.MustCompile(mergingPattern).MatchString(engine)
	return r, c.describeColumns(ctx, r, engine)
}

// describeColumns reads system.columns, which lists the columns that the user has any right to.
// DESCRIBE TABLE would need a right to all of them.
func (c *conn) describeColumns(ctx context.Context, r *database.Relation, engine string) error {
	const query = "SELECT name, type, default_kind, comment FROM system.columns WHERE database = ? AND table = ?"
	columns, err := c.lookUp(ctx, query, r.Name.Schema, r.Name.Table)
	for _, row := range columns {
		if row[2] != "EPHEMERAL" { // such a column has no cells
			r.Columns = append(r.Columns, column(row[0], row[1]))
		}
	}
	r.Marked = len(columns) > 0 && columns[0][3] == mark(r.Name) && r.Query == "" &&
		strings.HasSuffix(engine, "MergeTree") && strings.Contains(r.Sources, "MergeTree")
	return err
}

func column(name, native string) database.Column {
	c := database.Column{Name: name, Type: table.String}
	native = strings.TrimPrefix(native, "LowCardinality(")
	native, c.Nullable = strings.CutPrefix(native, "Nullable(")
	base, arguments, _ := strings.Cut(native, "(")
	c.Native = strings.TrimRight(base, ")")
	switch strings.TrimRight(c.Native, "0123456789") {
	case "Int", "UInt":
		c.Type = table.Integer
	case "Float":
		c.Type = table.Float
	case "Decimal":
		c.Type = table.Decimal
		precision, scale, _ := strings.Cut(strings.TrimRight(arguments, ")"), ", ")
		c.Declared.Precision, _ = strconv.Atoi(precision)
		c.Declared.Scale, _ = strconv.Atoi(scale)
	case "Bool":
		c.Type = table.Bool
	case "Date":
		c.Type = table.Date
	case "DateTime":
		c.Type = table.Timestamp
	case "Enum":
		for _, label := range regexp.MustCompile(quotedString).FindAllString(arguments, -1) {
			c.Declared.Values = append(c.Declared.Values, unquote(label))
		}
	}
	return c
}

// Inspect finds nothing, as ClickHouse shows a user only the definitions that they have a right to.
func (c *conn) Inspect(context.Context, *database.Relation) ([]database.Entry, error) {
	return nil, nil
}
