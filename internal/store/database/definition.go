package database

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/table"
)

// definition is all that a live view may do: show some columns of one table, each in the
// spelling that its item calls for, sorted by just those.
type definition struct {
	table   Name
	final   bool
	columns []shownColumn
}

func (p *pass) define(shown model.Set) definition {
	d := definition{table: p.relation.Name, final: p.relation.Final}
	for _, it := range p.visible(shown.Complement()) {
		d.columns = append(d.columns, showColumn(p, p.w, it, p.column(sourceOf(p.w, it))))
	}
	return d
}

func (d definition) shown() []Column {
	columns := make([]Column, len(d.columns))
	for i, c := range d.columns {
		columns[i] = c.Column
	}
	return columns
}

func (d definition) query(conn Conn) string {
	return conn.ViewQuery(d.shown(), tableSQL(conn, d.table, d.final))
}

// digest identifies a definition, however a server spells it.
func (d definition) digest() string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q %t", d.table.Schema, d.table.Table, d.final)
	for _, c := range d.columns {
		fmt.Fprintf(sum, "\n%q", c.Name)
		for _, t := range normalise(c.Expression) {
			fmt.Fprintf(sum, " %q", t.text)
		}
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// SelectList returns the columns as a view selects them.
func SelectList(d interface{ Quote(name string) string }, columns []Column) string {
	return list(columns, func(c Column) string {
		if c.Expression == "" {
			return d.Quote(c.Name)
		}
		return c.Expression + " AS " + d.Quote(c.Name)
	})
}

// tableUnder reports whether a relation has the outline of a view that Scrim makes, and
// returns the table that it reads.
func tableUnder(ctx context.Context, conn Conn, view *Relation) (Name, bool, error) {
	plain, ok := parsePlainView(view)
	name := plain.table
	if !ok {
		name, ok = fencedTable(conn, normalise(view.Query))
	}
	if !ok || name.Schema != "" {
		return name, ok, nil
	}
	table, err := conn.Describe(ctx, name) // the server leaves out a schema that the name finds anyway
	if err != nil {
		return Name{}, false, err
	}
	return table.Name, true, nil
}

// fencedTable finds the table in "FROM table [FINAL] ORDER BY ... fence".
func fencedTable(conn Conn, tokens []token) (Name, bool) {
	fence := normalise(conn.Fence())[:2] // any settings after these depend on the server's version
	fenced := false
	for i := range tokens {
		fenced = fenced || hasPrefix(tokens[i:], fence)
	}
	for i := 0; fenced && i+2 < len(tokens); i++ {
		table := tokens[i+1]
		sorted := hasPrefix(tokens[i+2:], normalise("ORDER BY")) || hasPrefix(tokens[i+2:], normalise("FINAL ORDER BY"))
		if tokens[i].isWord("FROM") && table.kind == nameToken && sorted && len(table.qualifier) <= 1 {
			return Name{Schema: slices.Concat(table.qualifier, []string{""})[0], Table: table.text}, true
		}
	}
	return Name{}, false
}

// readDefinition finds the definition whose query a view has, if there is one. items has the
// item that each of the view's columns publishes.
//
// A reader of the view may have no right to see the table, so the type of each stored column is
// guessed. The guesses are right if the query that they give is the view's, token for token.
func readDefinition(conn Conn, view *Relation, table Name, w *model.Workflow, items []int) (definition, bool) {
	tokens := normalise(view.Query)
	if len(tokens) == 0 {
		return definition{}, false
	}
	d := definition{table: table}
	rest := tokens[1:] // after SELECT
	for i, it := range items {
		next := ","
		if i == len(items)-1 {
			next = " FROM"
		}
		found := false
		for _, c := range possibleColumns(conn, w, it, view.Columns[i], rest) {
			selected := normalise(SelectList(conn, []Column{c.Column}) + next)
			if hasPrefix(rest, selected) {
				d.columns = append(d.columns, c)
				rest = rest[len(selected):]
				found = true
				break
			}
		}
		if !found {
			return definition{}, false
		}
	}
	d.final = len(rest) > 1 && rest[1].isWord("FINAL")

	// A qualifier other than the table would make a name a field of some other column.
	fromTable := len(tokens) - len(rest)
	for i, t := range tokens {
		if i != fromTable && len(t.qualifier) > 0 && !slices.Equal(t.qualifier, []string{table.Table}) {
			return definition{}, false
		}
	}
	return d, sameTokens(tokens, normalise(d.query(conn)))
}

// possibleColumns returns the ways in which a view could come by one of its columns.
// query is the view's query from that column on.
func possibleColumns(conn Conn, w *model.Workflow, it int, shown Column, query []token) []shownColumn {
	name := shown.Name
	var possible []shownColumn
	if w.Items[it].Band == nil {
		possible = append(possible, showColumn(conn, w, it, shown))
	} else {
		name = storedName(&w.Items[sourceOf(w, it)], query)
	}
	for _, stored := range conn.Kinds() {
		stored.Name = name
		c := showColumn(conn, w, it, stored)
		if c.Expression != "" {
			possible = append(possible, c)
		}
	}
	return possible
}

// storedName returns the first name in a query that would be taken for an item's column.
func storedName(item *model.Item, query []token) string {
	for _, t := range query {
		if t.kind == nameToken && len(table.Find([]table.Column{{Name: t.text}}, cmp.Or(item.Column, item.Name))) > 0 {
			return t.text
		}
	}
	return ""
}
