package database

import (
	"slices"
	"strconv"
	"strings"
)

// list joins what spell gives for each column.
func list(columns []Column, spell func(Column) string) string {
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = spell(c)
	}
	return strings.Join(parts, ", ")
}

// keys lists the columns' keys, each followed by direction.
func (s *session) keys(columns []Column, direction string) string {
	return list(columns, func(c Column) string { return strings.Join(s.Keys(c), direction+", ") + direction })
}

func (s *session) from() string { return " FROM " + tableSQL(s, s.relation.Name, s.relation.Final) }

func tableSQL(d Dialect, name Name, final bool) string {
	if final {
		return name.In(d) + " FINAL"
	}
	return name.In(d)
}

// counter names the count of a group.
func (s *session) counter() string { return s.unusedName("runs") }

// unusedName returns a name that shadows no column.
func (s *session) unusedName(name string) string {
	for slices.ContainsFunc(s.relation.Columns, func(c Column) bool { return c.Name == name }) {
		name += "_"
	}
	return name
}

func (s *session) countQuery() string { return "SELECT count(*)" + s.from() }

func (s *session) grouped(columns []Column) string { return s.groupedWhere(columns, "") }

func (s *session) groupedWhere(columns []Column, where string) string {
	return "SELECT " + list(columns, s.Text) + ", count(*) AS " + s.counter() + s.from() + where + " GROUP BY " +
		s.keys(columns, "")
}

// groupQuery has the commonest groups first. Where a step has two outputs for
// one input, the checker then blames the rarer.
func (s *session) groupQuery(columns []Column) string { return s.groupQueryWhere(columns, "") }

func (s *session) groupQueryWhere(columns []Column, where string) string {
	if len(columns) == 0 {
		return s.countQuery()
	}
	return s.groupedWhere(columns, where) + " ORDER BY " + s.counter() + " DESC, " + s.keys(columns, " DESC")
}

// rarestQuery gives the last n lines of groupQuery, in reverse.
func (s *session) rarestQuery(columns []Column, where string, n int64) string {
	return s.groupedWhere(columns, where) + " ORDER BY " + s.counter() + ", " + s.keys(columns, "") + " LIMIT " +
		strconv.FormatInt(n, 10)
}

func (s *session) rowQuery(columns, order []Column) string {
	query := "SELECT " + list(columns, s.Text) + s.from()
	if len(order) > 0 {
		query += " ORDER BY " + s.keys(order, "")
	}
	return query
}
