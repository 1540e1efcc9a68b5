package database

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
)

// liveView is a view that is yet to be created. Nothing of it is on the server
// before Commit.
type liveView struct {
	at         *Location
	name       Name
	definition definition
	query      string
	force      bool
	notify     func(format string, args ...any)

	facts       *store.Facts
	certificate string // its path
	file        *output.File
}

// certificatePath is the usual place of a live view's certificate: a file in the
// current folder, named after the view.
func certificatePath(view Name) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, view.Table) + certificate.Suffix
}

// viewTarget reads the URL of a view of r.
func (r *runs) viewTarget(out store.Output) (*Location, Name, error) {
	at, err := parseLocation(out.Location)
	if err != nil {
		return nil, Name{}, err
	}
	switch {
	case at.view == "" || at.table != "":
		err = at.Place.Errorf("the output's URL must name a view, and no table").Hint("end it with ?view=NAME")
	case at.engine != r.at.engine || !strings.EqualFold(at.Address(), r.at.Address()) || at.engine.Isolated &&
		at.Database != r.at.Database:
		err = at.Place.Errorf("a view can be made only in the database that holds the runs").
			Hint("write the host, the port and the database as they are in %s", r.at.Place)
	case out.View.Scope() != model.Future:
		err = at.Place.Errorf("a live view will show runs that are yet to be made, which the %s scope does not cover",
			out.View.Scope()).
			Hint("use --scope future, or publish a file")
	case r.o.SkipBadRows:
		err = at.Place.Errorf("a live view shows every row, so none can be skipped").
			Hint("correct the rows and leave out --skip-bad-rows, or publish a file")
	}
	if err != nil {
		return nil, Name{}, err
	}
	if at.User == "" || at.User == r.at.User { // the same server, so what the URL leaves out carries over
		at.User = r.at.User
		at.Password = cmp.Or(at.Password, r.at.Password)
	}
	for key, value := range r.at.Options {
		if _, ok := at.Options[key]; !ok {
			at.Options[key] = value
		}
	}
	name, err := at.name(at.view)
	return at, name, err
}

func (p *pass) newView(at *Location, name Name, out store.Output) (*liveView, error) {
	visible := p.columns(p.visible(out.View.Hidden()))
	if len(visible) == 0 {
		return nil, at.Place.Errorf("the view would have no column").
			Hint("give an item show: always in the workflow file")
	}
	v := &liveView{at: at, name: name, query: p.viewQuery(visible), force: out.Force, notify: p.o.Notify}
	v.definition.table = p.relation.Name
	for _, c := range visible {
		v.definition.columns = append(v.definition.columns, c.Name)
	}
	return v, nil
}

func (r *runs) stageView(
	ctx context.Context, w *model.Workflow, need store.Need, out store.Output,
) (store.Staged, error) {
	at, name, err := r.viewTarget(out)
	if err != nil {
		return nil, err
	}
	p, err := r.begin(ctx, w, nil)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	v, err := p.newView(at, name, out)
	if err != nil {
		return nil, err
	}
	if _, err := v.preview(ctx); err != nil { // refuse before the long work
		return nil, err
	}
	v.certificate = cmp.Or(out.Certificate, certificatePath(name))
	v.file, err = output.Create(output.Target{Path: v.certificate, Force: out.Force,
		Protect: slices.Concat(out.Protect, w.Files)})
	if err != nil {
		return nil, err
	}
	v.facts, err = p.check(ctx, need)
	if err != nil {
		v.Discard()
		return nil, err
	}
	return v, nil
}

// change is what it takes to make a view.
type change struct {
	name       Name
	statements []string // none if the very view is there
	replaces   bool
}

// change replaces nothing but a view such as Scrim makes, of the same table. That
// is no table, and neither the runs nor anything that they are drawn from.
func (v *liveView) change(ctx context.Context, conn Conn) (change, error) {
	there, err := conn.Describe(ctx, v.name)
	if err != nil {
		return change{}, err
	}
	c := change{name: there.Name, replaces: there.Exists}
	if there.Exists {
		old, ours, err := definitionOf(ctx, conn, there)
		switch {
		case err != nil:
			return c, err
		case there.Name == v.definition.table:
			return c, v.at.Place.Errorf("the view would replace the runs").
				Hint("give it another name; not even --force replaces an input")
		case !ours || old.table != v.definition.table:
			return c, v.at.Place.Errorf("the name is taken by something other than a view that Scrim made of "+
				"these runs").
				Hint("give the view another name, or drop %q yourself; --force does not", there.Name.String())
		case !v.force:
			return c, v.at.Place.Errorf("the view already exists").
				Hint("pass --force to replace it, or give it another name")
		case old.digest() == v.definition.digest():
			return change{name: there.Name}, nil // left alone, it keeps its grants
		}
	}
	c.statements = conn.CreateView(c.name.In(conn), v.query, c.replaces)
	return c, nil
}

func (v *liveView) preview(ctx context.Context) (change, error) {
	conn, err := v.at.engine.Connect(ctx, v.at)
	if err != nil {
		return change{}, err
	}
	defer conn.Close()
	return v.change(ctx, conn)
}

// definitionOf reports whether a relation is a view such as Scrim makes.
func definitionOf(ctx context.Context, conn Conn, view *Relation) (definition, bool, error) {
	d, ok := parseDefinition(view.Query)
	if !ok || !slices.EqualFunc(d.columns, view.Columns, func(name string, c Column) bool { return name == c.Name }) {
		return definition{}, false, nil
	}
	if d.table.Schema == "" { // the server leaves out a schema that the name finds anyway
		table, err := conn.Describe(ctx, d.table)
		if err != nil {
			return definition{}, false, err
		}
		d.table = table.Name
	}
	return d, true, nil
}

func (v *liveView) Facts() *store.Facts { return v.facts }
func (v *liveView) Discard()            { v.file.Discard() }

func (v *liveView) View() certificate.View {
	return certificate.View{
		Format:  v.at.engine.Name,
		SHA256:  v.definition.digest(),
		Rows:    v.facts.Rows,
		Columns: v.definition.columns,
	}
}

// Commit has the certificate on the disk before it makes the view, and names it
// after. Cut short between the two, it leaves a safe view, and at worst an old
// certificate whose digest is not this view's.
func (v *liveView) Commit(ctx context.Context, cert []byte) (string, error) {
	if _, err := v.file.Write(cert); err != nil {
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
	if err := v.file.Commit(nil); err != nil {
		if len(c.statements) > 0 && conn.Exec(ctx, conn.DropView(c.name.In(conn))) != nil {
			v.notify("%s: the view was made, but has no certificate", v.at.Place)
		}
		return "", err
	}
	if c.replaces {
		v.notify("%s: the view's columns have changed. Whoever read the old one and reads this one has the "+
			"columns of both, which may not be safe: check who is granted it", v.at.Place)
	}
	caveat := v.at.engine.Caveat
	if caveat != "" && len(c.statements) > 0 {
		v.notify("%s", caveat)
	}
	return v.certificate, nil
}
