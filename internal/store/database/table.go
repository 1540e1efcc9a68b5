package database

import (
	"context"
	"crypto/rand"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/table"
)

// tableSink writes the checked rows of any source into a new table.
type tableSink struct{ *target }

// tableFormat follows the engine's name in the certificate of a table.
const tableFormat = "-table"

// newTable is a table that is yet to be created. Its rows wait on this machine, and nothing of
// it is on the server before Commit.
type newTable struct {
	*target
	names  []string
	shapes []Shape
	filled []bool // by column: whether any cell is not empty
	sorter sorter
	row    []table.Cell

	columns     []Column
	digest      string
	facts       *store.Facts
	certificate *output.File
}

func (s tableSink) Stage(ctx context.Context, view *store.Projection) (store.Staged, error) {
	conn, err := s.at.engine.Connect(ctx, s.at)
	if err != nil {
		return nil, err
	}
	_, err = s.replaceable(ctx, conn) // refuse before the long work
	conn.Close()
	if err != nil {
		return nil, err
	}
	t := &newTable{target: s.target, sorter: sorter{ctx: ctx}}
	t.certificate, err = s.createCertificate()
	if err != nil {
		return nil, err
	}
	if err := t.fill(ctx, view, conn); err != nil {
		t.Discard()
		return nil, err
	}
	return t, nil
}

// replaceable describes what has the table's name now. Only a table that Scrim made may give way.
func (t *target) replaceable(ctx context.Context, conn Conn) (*Relation, error) {
	old, err := conn.Describe(ctx, t.name)
	if err != nil || !old.Exists {
		return old, err
	}
	feeds, err := t.feedsRuns(ctx, old)
	switch {
	case err != nil:
		return nil, err
	case feeds:
		return nil, t.at.Place.Errorf("the table would replace the runs").
			Hint("give it another name; not even --force replaces an input")
	case !old.Marked:
		return nil, t.at.Place.Errorf("the name is taken by something other than a table that Scrim made").
			Hint("give the table another name, or drop %q yourself; --force does not", old.Name.String())
	case old.Altered:
		return nil, t.at.Place.Errorf("the table has been given row security or a parent table, "+
			"which replacing it would undo").
			Hint("give the new table another name, or drop %q yourself; --force does not", old.Name.String())
	case !t.out.Force:
		return nil, t.at.Place.Errorf("the table already exists").
			Hint("pass --force to replace it, or give it another name")
	}
	return old, nil
}

// feedsRuns reports whether the runs may be old, or be drawn from it. One server can go by two
// host names, so those play no part.
func (t *target) feedsRuns(ctx context.Context, old *Relation) (bool, error) {
	if t.runs == nil || t.runs.at.engine != t.at.engine {
		return false, nil
	}
	s, err := open(ctx, t.runs.at, t.runs.name)
	if err != nil {
		return false, err
	}
	defer s.Close()
	same := s.relation.Name == old.Name && s.relation.Marked == old.Marked
	return same && (old.Marked || t.seesRuns()) || mentions(tokenise(s.relation.Sources), old.Name.Table), nil
}

// fill takes in the rows, and settles the columns and the digest.
func (t *newTable) fill(ctx context.Context, view *store.Projection, publisher Publisher) error {
	var err error
	t.facts, err = view.Copy(ctx, t.start)
	if err != nil {
		return err
	}
	t.facts.Reordered = true
	for i, name := range t.names {
		if !t.filled[i] {
			t.shapes[i] = 0
		}
		t.columns = append(t.columns, publisher.Store(name, t.shapes[i]))
	}
	var digest rowDigest
	for row, err := range t.rows() {
		if err != nil {
			return err
		}
		digest.add(row)
	}
	t.digest = digest.sum(t.columns)
	return t.noteExposures(ctx, view)
}

func (t *newTable) start(header store.Header) (table.Writer, error) {
	if len(header.Columns) == 0 {
		return nil, t.at.Place.Errorf("the table would have no column").
			Hint("give an item show: always in the workflow file")
	}
	for _, c := range header.Columns {
		t.names = append(t.names, c.Name)
		shape := anyShape
		if c.KeepsText {
			shape &^= Floats // which would give 1.10 back as 1.1
		}
		t.shapes = append(t.shapes, shape)
	}
	t.filled = make([]bool, len(t.names))
	t.row = make([]table.Cell, len(t.names))
	return t, nil
}

// Write takes a published row. An empty cell is stored as NULL.
func (t *newTable) Write(row []table.Cell) error {
	for i, cell := range row {
		t.row[i] = table.Cell{Text: cell.Text, Null: cell.Null || len(cell.Text) == 0}
		cell.Null = t.row[i].Null
		t.shapes[i] = t.shapes[i].narrow(cell)
		t.filled[i] = t.filled[i] || !cell.Null
	}
	return t.sorter.add(t.row)
}

// Close leaves the rows waiting for Commit.
func (t *newTable) Close() error { return nil }

// rows yields the rows as the table will give them back.
func (t *newTable) rows() iter.Seq2[[]table.Cell, error] {
	return func(yield func([]table.Cell, error) bool) {
		for row, err := range t.sorter.rows() {
			for i := range row {
				if t.columns[i].Type == table.Float {
					row[i].Text = trimFraction(row[i].Text)
				}
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// noteExposures warns of what the table's readers can learn by sharing a database with the runs.
func (t *newTable) noteExposures(ctx context.Context, view *store.Projection) error {
	if !t.seesRuns() {
		return nil
	}
	p, err := t.runs.begin(ctx, view.Workflow, nil)
	if err != nil {
		return err
	}
	defer p.Close()
	exposed, err := p.exposures(ctx, p.Conn, view.Shows(), RowSecurity, Unsteady)
	for _, e := range exposed {
		t.o.Notify("%s: %s. To keep that from the table's readers, publish it in another database",
			p.at.Place, e.Message)
	}
	return err
}

func (t *newTable) Facts() *store.Facts { return t.facts }

func (t *newTable) Discard() {
	t.certificate.Discard()
	t.sorter.discard()
}

func (t *newTable) View() certificate.View {
	return certificate.View{
		Format:  t.at.engine.Name + tableFormat,
		SHA256:  t.digest,
		Rows:    t.facts.Rows,
		Skipped: t.facts.Skipped,
		Columns: t.names,
	}
}

// Commit loads the rows under a name of their own, reads them back, and only then gives them
// the table's name. The certificate is on the disk before that, and is named after it.
func (t *newTable) Commit(ctx context.Context, cert []byte) (string, error) {
	if _, err := t.certificate.Write(cert); err != nil {
		return "", err
	}
	conn, err := t.at.engine.Connect(ctx, t.at)
	if err != nil {
		return "", err
	}
	old, err := t.replaceable(ctx, conn)
	if err != nil {
		conn.Close()
		return "", err
	}
	staging := stagingName(old.Name)
	statements := conn.CreateTable(staging, t.columns, old, keptReaders(old, t.columns))
	err = t.load(ctx, conn, staging, statements)
	conn.Close()

	tidy := statements.Tidy
	if err == nil {
		err = t.certificate.Commit(nil)
		if err != nil && old.Exists {
			t.o.Notify("%s: the table was replaced, but has no certificate", t.at.Place)
		} else if err != nil {
			tidy = append(tidy, conn.Drop(old.Name, false))
		}
	}
	t.tidy(ctx, tidy)
	if err != nil {
		return "", err
	}
	t.announce(old, t.columns)
	return t.certificatePath(), nil
}

func stagingName(table Name) Name {
	return Name{Schema: table.Schema, Table: "scrim_staging_" + strings.ToLower(rand.Text())}
}

func (t *newTable) load(ctx context.Context, conn Conn, staging Name, statements TableStatements) error {
	if err := execAll(ctx, conn, statements.Create); err != nil {
		return err
	}
	if err := conn.Insert(ctx, staging, t.columns, t.rows()); err != nil {
		return err
	}
	s := &session{Conn: conn, at: t.at, relation: &Relation{Name: staging, Columns: t.columns}}
	rows, err := s.read(ctx, s.rowQuery(t.columns, nil), t.columns, false)
	if err != nil {
		return err
	}
	stored := &digestingReader{Reader: rows}
	for err == nil {
		_, err = stored.Next()
	}
	rows.Close()
	if err != io.EOF {
		return err
	}
	if stored.digest.sum(t.columns) != t.digest {
		return t.at.Place.Errorf("the server did not give back the rows that it was sent, so the table was not made").
			Hint("look for a setting that cuts answers short, or publish a file")
	}
	return execAll(ctx, conn, statements.Publish)
}

// tidy runs statements even after an interrupt, and on a new connection, as the last may be broken.
func (t *newTable) tidy(ctx context.Context, statements []string) {
	if len(statements) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	conn, err := t.at.engine.Connect(ctx, t.at)
	if err == nil {
		err = execAll(ctx, conn, statements)
		conn.Close()
	}
	if err != nil {
		t.o.Notify("%s: a table may be left over. To remove it, run: %s", t.at.Place, strings.Join(statements, "; "))
	}
}
