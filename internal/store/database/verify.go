package database

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// published is a table or a live view that is being verified. That takes no right but to read it.
type published struct {
	at   *Location
	name Name
	o    store.Options
}

func openPublished(_ context.Context, location string, o store.Options) (store.Published, error) {
	at, err := parseLocation(location)
	if err != nil {
		return nil, err
	}
	named := cmp.Or(at.view, at.table)
	if named == "" {
		return nil, at.Place.Errorf("the URL names no table or view").Hint("end it with ?table=NAME or ?view=NAME")
	}
	name, err := at.name(named)
	if err != nil {
		return nil, err
	}
	o.SkipBadRows = false
	o.Published = true
	return &published{at: at, name: name, o: o}, nil
}

func (v *published) Close() error { return nil }

func (v *published) Certificate(context.Context) (string, []byte, error) {
	path := certificatePath(v.name)
	data, err := os.ReadFile(path)
	if err != nil {
		return "", nil, diag.Place{File: path}.Errorf("the view's certificate cannot be read").Because(err).
			Hint("pass --certificate with the file that scrim publish wrote")
	}
	return path, data, nil
}

func (v *published) Verify(
	ctx context.Context, w *model.Workflow, hidden model.Set, cert *certificate.Certificate,
) error {
	isTable := cert.View.Format == v.at.engine.Name+tableFormat
	isLive := cert.View.Format == v.at.engine.Name && cert.Scope == model.Future
	if !isTable && !isLive {
		return v.refuse("the certificate is not that of a table or a live view in %s", v.at.engine.Name)
	}
	s, err := open(ctx, v.at, v.name)
	if err != nil {
		return err
	}
	defer s.Close()
	if isTable {
		err = v.verifyTable(ctx, s, w, hidden, cert.View)
	} else {
		err = v.verifyLiveView(ctx, s, w, hidden, cert.View)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return cmp.Or(s.failure, err) // a broken connection is no verdict
}

const notCertified = "the view's definition is not the one that was certified"

func (v *published) refuse(format string, args ...any) error {
	return unsafe(v.at.Place.Errorf(format, args...).
		Hint("check that this is the view's certificate, or publish the view again"))
}

func (v *published) verifyTable(
	ctx context.Context, s *session, w *model.Workflow, hidden model.Set, certified certificate.View,
) error {
	count, err := s.count(ctx)
	if err != nil {
		return err
	}
	columns := s.relation.Columns
	rows, err := s.read(ctx, s.rowQuery(columns, nil), columns, false)
	if err != nil {
		return err
	}
	defer rows.Close()
	rows.minRows = count
	stored := &digestingReader{Reader: rows}
	if err := validate.View(ctx, stored, w, hidden, certified, v.o); err != nil {
		return err
	}
	if stored.digest.sum(columns) != certified.SHA256 {
		return v.refuse("the table's rows are not those that were certified")
	}
	return nil
}

// verifyLiveView does not hold the view to the certificate's number of rows, as those may grow.
func (v *published) verifyLiveView(
	ctx context.Context, s *session, w *model.Workflow, hidden model.Set, certified certificate.View,
) error {
	if !slices.Equal(columnNames(s.relation.Columns), certified.Columns) {
		return v.refuse(notCertified)
	}
	// The columns are held to the same as a file's; the rows are checked in groups.
	header := &reader{session: s, columns: s.relation.Columns, end: io.EOF}
	certified.Rows = 0
	if err := validate.View(ctx, header, w, hidden, certified, store.Options{}); err != nil {
		return err
	}
	p, err := newPass(s, w, w.Set().Complement(), v.o)
	if err != nil {
		return err
	}
	d, err := v.verifyDefinition(ctx, p, hidden, certified.SHA256)
	if err != nil {
		return err
	}
	if _, err := p.check(ctx, store.Need{}); err != nil {
		return unsafe(err)
	}
	for _, c := range d.columns {
		if c.source != c.item {
			continue // its definition can give nothing but the bands' labels
		}
		c = shownColumn{item: c.item, source: c.item, stored: p.column(c.item), Column: p.column(c.item)}
		if !c.needsComparing(w) {
			continue
		}
		rows, err := p.misspelt(ctx, c)
		if err != nil {
			return err
		}
		if rows > 0 {
			return v.refuse("the view does not spell column %q as a file would in %s", c.Name, countOf(rows, "row"))
		}
	}
	return nil
}

// publishedItems returns the item that each column of a view publishes.
func (p *pass) publishedItems(hidden model.Set) []int {
	b := validate.Binding{Column: slices.Clone(p.binding.Column), Order: slices.Clone(p.binding.Order)}
	withheld := p.w.Marked(model.Never)
	withheld.Add(hidden.List()...)
	b.BindLevels(p.w, tableColumns(p.relation.Columns), p.w.PublishedLevels(withheld))
	return b.Order
}

// verifyDefinition returns a view's definition, if it has the certified digest. That of a
// plainView is returned with no columns, as it promises nothing of their spelling.
func (v *published) verifyDefinition(
	ctx context.Context, p *pass, hidden model.Set, digest string,
) (definition, error) {
	table, ours, err := tableUnder(ctx, p.Conn, p.relation)
	if err != nil {
		return definition{}, err
	}
	var d definition
	var found string
	if plain, ok := parsePlainView(p.relation); ok {
		plain.table = table
		found = plain.digest()
	} else if ours {
		d, ours = readDefinition(p.Conn, p.relation, table, p.w, p.publishedItems(hidden))
		found = d.digest()
	}
	switch {
	case !ours:
		return d, v.refuse("this is not a view as Scrim makes one: the visible columns of one table, " +
			"sorted by just those")
	case found != digest:
		return d, v.refuse(notCertified)
	case d.columns == nil:
		v.o.Notify("%s: an earlier version of Scrim made this view, and it shows cells as they are stored. "+
			"Its owner should publish it again with --force", v.at.Place)
	}
	return d, nil
}

func unsafe(err error) error {
	var list diag.List
	for _, e := range diag.Flatten(err) {
		verdict := *e // a copy, as the session may keep the error as its failure
		verdict.Verdict = diag.ErrUnsafe
		list = append(list, &verdict)
	}
	return list
}
