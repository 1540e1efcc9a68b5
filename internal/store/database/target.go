package database

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
)

// target is where a view is published: a new table, or a live view.
type target struct {
	at   *Location
	name Name
	out  store.Output
	o    store.Options
	runs *runs // nil unless the runs are in a database
}

func newSink(from store.Source, out store.Output, o store.Options) (store.Sink, error) {
	if !store.IsURL(out.Location) {
		return nil, nil
	}
	t, err := newTarget(from, out, o)
	if err != nil {
		return nil, err
	}
	if t.at.table != "" {
		return tableSink{t}, nil
	}
	return viewSink{t}, t.allowsLiveView()
}

func newTarget(from store.Source, out store.Output, o store.Options) (*target, error) {
	at, err := parseLocation(out.Location)
	if err != nil {
		return nil, err
	}
	if (at.table == "") == (at.view == "") {
		return nil, at.Place.Errorf("the output's URL must name either a table or a view").
			Hint("end it with ?table=NAME for a new table, or with ?view=NAME for a live view")
	}
	t := &target{at: at, out: out, o: o}
	t.runs, _ = from.(*runs)
	if t.onServerOfRuns() {
		at.inherit(t.runs.at)
	}
	t.name, err = at.name(cmp.Or(at.table, at.view))
	return t, err
}

// inherit fills in what the URL leaves out from another URL of the same server.
func (at *Location) inherit(other *Location) {
	if at.User == "" || at.User == other.User {
		at.User = other.User
		at.Password = cmp.Or(at.Password, other.Password)
	}
	for key, value := range other.Options {
		if _, ok := at.Options[key]; !ok {
			at.Options[key] = value
		}
	}
}

func (t *target) onServerOfRuns() bool {
	return t.runs != nil && t.at.engine == t.runs.at.engine && strings.EqualFold(t.at.Address(), t.runs.at.Address())
}

// seesRuns reports whether a query at the target can read the runs.
func (t *target) seesRuns() bool {
	return t.onServerOfRuns() && (!t.at.engine.Isolated || t.at.Database == t.runs.at.Database)
}

// certificatePath is the usual place of the certificate of a table or a live view: a file in
// the current folder, named after it.
func certificatePath(name Name) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, name.Table) + certificate.Suffix
}

func (t *target) certificatePath() string { return cmp.Or(t.out.Certificate, certificatePath(t.name)) }

func (t *target) createCertificate() (*output.File, error) {
	return output.Create(output.Target{Path: t.certificatePath(), Force: t.out.Force, Protect: t.out.Protect})
}

// keptReaders returns the roles that may go on reading when old is replaced. If the columns
// change there are none, as the old and the new columns together may not be safe.
func keptReaders(old *Relation, columns []Column) []string {
	if !slices.Equal(columnNames(old.Columns), columnNames(columns)) {
		return nil
	}
	return old.Readers
}

// announce tells the owner who can read what was just made in the place of old.
func (t *target) announce(old *Relation, columns []Column) {
	if old.Exists && !slices.Equal(columnNames(old.Columns), columnNames(columns)) {
		t.o.Notify("%s: the columns have changed. Whoever read the old ones and reads these has both, "+
			"which may not be safe: check who is granted them", t.at.Place)
	}
	if len(old.Grantees) > 0 {
		t.o.Notify("%s: default privileges give it to %s. Any right to change it was revoked",
			t.at.Place, strings.Join(old.Grantees, ", "))
	}
}

func columnNames(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}
