package database

import (
	"context"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// Entry is one piece of a catalogue that every user of the database can read.
// Its SQL may be a private formula, so no message repeats it.
type Entry struct {
	Kind   EntryKind
	Object string // for messages, such as: constraint positive on public.runs
	Name   string // of a generated column or a function
	SQL    string
	// OfRuns says that it belongs to the runs, or to a table or view that they are drawn from.
	OfRuns bool
	// FromRuns says that it is of the runs, or of a view that is drawn from them.
	FromRuns bool
}

// EntryKind says what the SQL of an Entry is.
type EntryKind string

const (
	GeneratedColumn EntryKind = "generated"   // the formula of a column, or of an index
	ViewDefinition  EntryKind = "view"        // a view's query
	StoredView      EntryKind = "stored"      // the query of a materialised view, whose size anyone can read
	Routine         EntryKind = "routine"     // the text of a function, a trigger or a rule
	Condition       EntryKind = "condition"   // a check constraint or a policy
	Subset          EntryKind = "subset"      // what picks the rows of a partition or a partial index
	Inheritance     EntryKind = "inheritance" // none: the table has children, by no stated key
	RowSecurity     EntryKind = "policy"      // none: a policy limits the rows that this role sees
	Unsteady        EntryKind = "unsteady"    // none: a view's rows may depend on who asks, and on their settings
)

const useATable = "publish a table instead, with ?table=NAME"

// inspector decides which entries of a catalogue give away something that a view must keep.
// It goes by the names that an entry's SQL mentions, and errs on the side of refusing.
type inspector struct {
	*pass
	shown     model.Set
	functions []string // the names of those that users wrote
}

// exposures lists what a role that can connect to the database learns beside the view.
// Entries of the ignored kinds are passed over.
func (p *pass) exposures(ctx context.Context, conn Conn, shown model.Set, ignored ...EntryKind) (diag.List, error) {
	entries, err := conn.Inspect(ctx, p.relation)
	if err != nil {
		return nil, err
	}
	in := inspector{pass: p, shown: shown}
	for _, entry := range entries {
		if entry.Kind == Routine && entry.Name != "" {
			in.functions = append(in.functions, entry.Name)
		}
	}
	var found diag.List
	for _, entry := range entries {
		if slices.Contains(ignored, entry.Kind) {
			continue
		}
		problem := in.judge(entry)
		if problem != nil {
			found.Add(problem)
		}
	}
	return found, nil
}

func (in inspector) judge(e Entry) *diag.Error {
	tokens := tokenise(e.SQL)
	switch e.Kind {
	case RowSecurity:
		return in.at.Place.Errorf("row security is active on %s, so a live view could show rows that were not checked",
			e.Object).Hint("check and publish as a role that no policy limits, or %s", useATable)
	case Unsteady:
		return in.at.Place.Errorf("%s calls a function that is not immutable, such as current_user or now(), "+
			"so a reader could see rows that were not checked", e.Object).
			Hint("name a table or a materialised view as the runs, or %s", useATable)
	case Inheritance:
		return in.at.Place.Errorf("%s has child tables, and a reader can count the rows of each", e.Object).
			Hint(useATable)
	case Subset:
		return in.judgeSubset(e, tokens)
	case GeneratedColumn:
		if in.isPrivateFormula(e, alias{name: e.Name, expression: tokens}, tokens) {
			return in.formulaError(e)
		}
	case ViewDefinition, StoredView:
		return in.judgeView(e, tokens)
	case Routine:
		tokens = withDynamicSQL(tokens)
		if in.computesPrivateOutput(e, tokens) || in.relatesPrivateOutput(tokens) {
			return in.formulaError(e)
		}
	case Condition:
		if e.OfRuns {
			return in.judgeCondition(e, tokens)
		}
		if in.relatesPrivateOutput(tokens) {
			return in.formulaError(e)
		}
	}
	return nil
}

func (in inspector) formulaError(e Entry) *diag.Error {
	return in.at.Place.Errorf("%s may give away a private formula, as any role can read its definition", e.Object).
		Hint("publish a table in another database with ?table=NAME, and let readers connect only to that; " +
			"or store the results as plain columns, and drop the definition")
}

// judgeSubset refuses a part of the table that is picked by a column which the view does not
// show. The size of each part is in the catalogue, and in the output of EXPLAIN ANALYZE.
func (in inspector) judgeSubset(e Entry, tokens []token) *diag.Error {
	known := false
	for _, c := range in.relation.Columns {
		if !mentions(tokens, c.Name) {
			continue
		}
		known = true
		it := in.itemAt(c.Name)
		if it < 0 || !in.shown[it] {
			return in.at.Place.Errorf("%s divides the rows by the hidden column %q, and a reader can count each part",
				e.Object, c.Name).Hint("divide them by a visible column, or %s", useATable)
		}
	}
	if !known {
		return in.at.Place.Errorf("%s divides the rows by a column that is not in the runs, and may be a hidden one",
			e.Object).Hint(useATable)
	}
	return nil
}

func (in inspector) judgeView(e Entry, tokens []token) *diag.Error {
	for _, a := range aliases(tokens) {
		if in.isPrivateFormula(e, a, tokens) || in.relatesPrivateOutput(a.expression) {
			return in.formulaError(e)
		}
	}
	from := slices.IndexFunc(tokens, func(t token) bool { return t.isWord("FROM") })
	if from < 0 {
		return nil
	}
	counted := e.Kind == StoredView && e.FromRuns
	if !e.OfRuns && in.relatesPrivateOutput(withoutSort(tokens[from:])) {
		return in.formulaError(e)
	} else if !e.OfRuns && !counted {
		return nil
	}
	for _, it := range in.mentioned(tokens[from:]) {
		if !in.shown[it] {
			return in.at.Place.Errorf("%s picks its rows by the hidden column %q, "+
				"and a reader can read that condition and count them", e.Object, in.columnName(it)).
				Hint("publish a table in another database, with ?table=NAME")
		}
	}
	return nil
}

// isPrivateFormula reports whether a computed column may show how a private step works.
// whole is the definition that it is part of.
func (in inspector) isPrivateFormula(e Entry, column alias, whole []token) bool {
	it := in.itemAt(column.name)
	reads := in.mentioned(column.expression)
	if !e.OfRuns && e.FromRuns && it < 0 {
		return in.computesFromAllInputs(column.expression)
	}
	if !e.OfRuns {
		// Elsewhere only the name ties it to the runs. A column that is copied or summed up tells nothing.
		computed := len(column.expression) > 1 && !slices.Contains(reads, it)
		return it >= 0 && in.isPrivateOutput(it) && computed && in.readsInputOf(in.w.Items[it].Producer, whole)
	}
	switch {
	case it < 0: // perhaps a second copy of a private output
		readsPrivateInput := func(step int) bool { return in.readsInputOf(step, column.expression) }
		return len(column.expression) > 1 && slices.ContainsFunc(in.w.Privates(), readsPrivateInput) &&
			(computesNumber(column.expression) || in.callsUsersFunction(column.expression))
	case in.isPrivateOutput(it):
		return true
	case in.w.Items[it].Producer < 0:
		return !in.shown[it]
	}
	// The formula of a public step is no secret, unless it has that of an earlier step written into it.
	inputs := in.w.Steps[in.w.Items[it].Producer].Inputs
	return slices.ContainsFunc(reads, func(read int) bool { return read != it && !slices.Contains(inputs, read) })
}

// computesNumber tells a formula such as income * 3 from lower(name), which has nothing to keep secret.
func computesNumber(tokens []token) bool {
	return slices.ContainsFunc(tokens, func(t token) bool {
		return t.kind == literalToken || t.kind == symbolToken && strings.Contains("+-*/%^<>=#&", t.text)
	})
}

// computesPrivateOutput reports whether a function is named after a private step, or assigns
// to one of its outputs.
func (in inspector) computesPrivateOutput(e Entry, tokens []token) bool {
	for _, s := range in.w.Privates() {
		step := &in.w.Steps[s]
		if strings.EqualFold(e.Name, step.Name) || step.Function != "" && strings.EqualFold(e.Name, step.Function) {
			return true
		}
		if !e.OfRuns && !in.readsInputOf(s, tokens) {
			continue
		}
		for _, it := range in.present(step.Outputs) {
			if assigns(tokens, in.columnName(it)) {
				return true
			}
		}
	}
	return false
}

// assigns looks for "name :=", "SET name =", "NEW.name =", "INTO name" and "AS name".
func assigns(tokens []token, name string) bool {
	for i := 1; i < len(tokens); i++ {
		if !tokens[i].isWord(name) {
			continue
		}
		before := tokens[i-1]
		after := tokens[min(i+1, len(tokens)-1)]
		target := before.isWord("SET") || before.isSymbol(",") || len(tokens[i].qualifier) > 0
		if after.isSymbol(":=") || after.isSymbol("=") && target || before.isWord("INTO") || before.isWord("AS") {
			return true
		}
	}
	return false
}

// judgeCondition refuses a constraint that ties a hidden or private column to another, unless
// both belong to one public step. One on a hidden column alone usually repeats its domain.
func (in inspector) judgeCondition(e Entry, tokens []token) *diag.Error {
	items := in.mentioned(tokens)
	secret := slices.IndexFunc(items, func(it int) bool { return !in.shown[it] || in.isPrivateOutput(it) })
	if secret < 0 {
		return nil
	}
	name := in.columnName(items[secret])
	if len(items) == 1 {
		in.o.Notify("%s: every role can read %s. Check that it allows the whole domain of %q",
			in.at.Place, e.Object, name)
		return nil
	}
	for s := range in.w.Steps {
		step := &in.w.Steps[s]
		within := !slices.ContainsFunc(items, func(it int) bool { return !slices.Contains(step.Items(), it) })
		writes := slices.ContainsFunc(items, func(it int) bool { return slices.Contains(step.Outputs, it) })
		if !step.Private && within && writes {
			return nil
		}
	}
	return in.at.Place.Errorf("%s ties %q to other columns, and every role that can connect can read it",
		e.Object, name).Hint("drop it, or publish a table in another database with ?table=NAME")
}

func (in inspector) columnName(it int) string { return in.relation.Columns[in.binding.Column[it]].Name }

// itemAt returns the item in the column with a name, or -1.
func (in inspector) itemAt(column string) int {
	for _, it := range in.binding.Order {
		if strings.EqualFold(in.columnName(it), column) {
			return it
		}
	}
	return -1
}

// mentioned returns the items whose columns some SQL names.
func (in inspector) mentioned(tokens []token) []int {
	return slices.DeleteFunc(slices.Clone(in.binding.Order), func(it int) bool {
		return !mentions(tokens, in.columnName(it))
	})
}

func (in inspector) isPrivateOutput(it int) bool {
	producer := in.w.Items[it].Producer
	return producer >= 0 && in.w.Steps[producer].Private
}

func (in inspector) readsInputOf(step int, tokens []token) bool {
	return slices.ContainsFunc(in.present(in.w.Steps[step].Inputs), func(it int) bool {
		return mentions(tokens, in.columnName(it))
	})
}
