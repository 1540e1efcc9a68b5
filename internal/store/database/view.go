package database

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
)

// viewSink makes a live view over a table of runs.
type viewSink struct{ *target }

// liveView is a view that is yet to be created. Nothing of it is on the server before Commit.
type liveView struct {
	*target
	definition definition

	facts       *store.Facts
	certificate *output.File
}

func (t *target) allowsLiveView() error {
	switch {
	case !t.seesRuns():
		return t.at.Place.Errorf("a live view can be made only in the database that holds the runs").
			Hint("write the host, the port and the database as they are in the URL of the runs, or %s", useATable)
	case t.out.View.Scope() != model.Future:
		return t.at.Place.Errorf("a live view will show runs that are yet to be made, "+
			"which the %s scope does not cover",
			t.out.View.Scope()).Hint("use --scope future, or %s", useATable)
	case t.o.SkipBadRows:
		return t.at.Place.Errorf("a live view shows every row, so none can be skipped").
			Hint("correct the rows and leave out --skip-bad-rows, or %s", useATable)
	}
	return nil
}

func (s viewSink) Stage(ctx context.Context, view *store.Projection) (store.Staged, error) {
	p, err := s.runs.begin(ctx, view.Workflow, nil)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	owner, err := s.at.engine.Connect(ctx, s.at)
	if err != nil {
		return nil, err
	}
	defer owner.Close()

	v, _, err := s.prepareView(ctx, p, owner, view.Shows())
	if err != nil {
		return nil, err
	}
	v.certificate, err = s.createCertificate()
	if err != nil {
		return nil, err
	}
	if err := v.check(ctx, p, owner, view.Need); err != nil {
		v.Discard()
		return nil, err
	}
	return v, nil
}

// prepareView defines a live view, and refuses it where the catalogues alone show that it must.
// owner is a connection of the user who makes the view.
func (t *target) prepareView(ctx context.Context, p *pass, owner Conn, shown model.Set) (*liveView, change, error) {
	v := &liveView{target: t, definition: p.define(shown)}
	if len(v.definition.columns) == 0 {
		return nil, change{}, t.at.Place.Errorf("the view would have no column").
			Hint("give an item show: always in the workflow file")
	}
	if err := v.canListBands(p.w); err != nil {
		return nil, change{}, err
	}
	c, err := v.change(ctx, owner)
	if err != nil {
		return nil, c, err
	}
	inspected := []Conn{p.Conn}
	if t.at.User != p.at.User { // policies differ from role to role
		inspected = append(inspected, owner)
	}
	for _, conn := range inspected {
		exposed, err := p.exposures(ctx, conn, shown)
		if err != nil {
			return nil, c, err
		}
		if len(exposed) > 0 {
			return nil, c, exposed
		}
	}
	return v, c, nil
}

func (v *liveView) canListBands(w *model.Workflow) error {
	for _, c := range v.definition.columns {
		band := w.Items[c.item].Band
		if band == nil {
			continue
		}
		s := bandSpelling(&w.Items[c.source], band)
		if !canList(s.Cells) || !canList(s.Shown) {
			return v.at.Place.Errorf("a live view cannot list the bands of %q", w.Items[c.source].Name).
				Hint("use at most %d values and bands, with no backslash in them, or %s", maxListed, useATable)
		}
	}
	return nil
}

// check holds the rows that the view will show against the workflow, and against a file's spelling.
func (v *liveView) check(ctx context.Context, p *pass, owner Conn, need store.Need) error {
	if v.at.User != p.at.User && !v.at.engine.Snapshot {
		// Inspect cannot see such an engine's policies, so the two users count the rows.
		if err := v.compareRowCounts(ctx, p, owner); err != nil {
			return err
		}
	}
	var err error
	v.facts, err = p.check(ctx, need)
	if err != nil {
		return err
	}
	for _, c := range v.definition.columns {
		if !c.needsComparing(p.w) {
			continue
		}
		rows, err := p.misspelt(ctx, c)
		if err != nil {
			return err
		}
		if rows > 0 {
			return p.at.Place.Errorf("a live view cannot spell column %q as a file would in %s, "+
				"and a spelling can carry a hidden value", c.Name, countOf(rows, "row")).
				Hint("store each value in its plain spelling, give the item a step or its values, or %s", useATable)
		}
	}
	return nil
}

func (v *liveView) compareRowCounts(ctx context.Context, p *pass, owner Conn) error {
	shown, err := (&session{Conn: owner, at: v.at, relation: p.relation}).count(ctx)
	if err != nil {
		return err
	}
	checked, err := p.count(ctx) // second, so that new rows raise no false alarm
	if err == nil && shown > checked {
		return v.at.Place.Errorf("the view's owner sees more rows than the user who checks them").
			Hint("check and publish as one user, or %s", useATable)
	}
	return err
}

// change is what it takes to make a view.
type change struct {
	old        *Relation
	statements []string // none if the very view is there
}

// change replaces nothing but a view such as Scrim makes, of the same table. That
// is no table, and neither the runs nor anything that they are drawn from.
func (v *liveView) change(ctx context.Context, conn Conn) (change, error) {
	old, err := conn.Describe(ctx, v.name)
	if err != nil {
		return change{}, err
	}
	c := change{old: old}
	query := v.definition.query(conn)
	if old.Exists {
		table, ours, err := tableUnder(ctx, conn, old)
		switch {
		case err != nil:
			return c, err
		case old.Name == v.definition.table:
			return c, v.at.Place.Errorf("the view would replace the runs").
				Hint("give it another name; not even --force replaces an input")
		case !ours || table != v.definition.table:
			return c, v.at.Place.Errorf("the name is taken by something other than a view that Scrim made of "+
				"these runs").
				Hint("give the view another name, or drop %q yourself; --force does not", old.Name.String())
		case !v.out.Force:
			return c, v.at.Place.Errorf("the view already exists").
				Hint("pass --force to replace it, or give it another name")
		case sameTokens(normalise(old.Query), normalise(query)):
			return c, nil
		}
	}
	c.statements = conn.CreateView(old, query, keptReaders(old, v.definition.shown()))
	return c, nil
}

func (v *liveView) Facts() *store.Facts { return v.facts }
func (v *liveView) Discard()            { v.certificate.Discard() }

func (v *liveView) View() certificate.View {
	return certificate.View{
		Format:  v.at.engine.Name,
		SHA256:  v.definition.digest(),
		Rows:    v.facts.Rows,
		Columns: columnNames(v.definition.shown()),
	}
}

// Commit has the certificate on the disk before it makes the view, and names it
// after. Cut short between the two, it leaves a safe view, and at worst an old
// certificate whose digest is not this view's.
func (v *liveView) Commit(ctx context.Context, cert []byte) (string, error) {
	if _, err := v.certificate.Write(cert); err != nil {
		return "", err
	}
	conn, err := v.at.engine.Connect(ctx, v.at)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	c, err := v.change(ctx, conn)
	if err != nil {
		return "", err
	}
	if err := execAll(ctx, conn, c.statements); err != nil {
		return "", err
	}
	if err := v.certificate.Commit(nil); err != nil {
		if len(c.statements) > 0 && conn.Exec(ctx, conn.Drop(c.old.Name, true)) != nil {
			v.o.Notify("%s: the view was made, but has no certificate", v.at.Place)
		}
		return "", err
	}
	if len(c.statements) > 0 {
		v.announce(c.old, v.definition.shown())
		if v.at.engine.Caveat != "" {
			v.o.Notify("%s", v.at.engine.Caveat)
		}
	}
	return v.certificatePath(), nil
}
