package database

import (
	"context"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
)

// Section is some statements with one purpose.
type Section struct {
	Purpose    string   `json:"purpose"` // it holds no name, so it is safe in a comment
	Statements []string `json:"statements"`
}

type script []Section

// add adds a section, unless it has no statement.
func (s *script) add(purpose string, statements ...string) {
	if len(statements) > 0 {
		*s = append(*s, Section{Purpose: purpose, Statements: statements})
	}
}

// Script returns the statements that checking src would run, and those that publishing to out
// would if it is not nil. It looks names up in the server's catalogue, and runs none of them.
func Script(
	ctx context.Context, src store.Source, w *model.Workflow, need store.Need, out *store.Output,
) ([]Section, error) {
	r, ok := src.(*runs)
	if !ok {
		return nil, diag.New("the runs are not in a database")
	}
	p, err := r.begin(ctx, w, nil)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	var to *target
	if out != nil && store.IsURL(out.Location) {
		to, err = newTarget(r, *out, r.o)
		if err != nil {
			return nil, err
		}
	}
	live := to != nil && to.at.view != ""

	var s script
	if p.Settings() != "" {
		s.add("No partial answers, and small blocks. Scrim sends these with each query, as its SETTINGS.",
			"SET "+p.Settings())
	}
	s.add("One snapshot for all that is read.", p.Begin()...)
	s.add("The rows that each answer must account for.", p.countQuery())
	if out == nil || live || need.Runs || len(need.Count) > 0 {
		s.addChecks(p, need) // rows that are copied are checked as they come
	}
	if p.o.SkipBadRows && !need.Runs {
		s.add("The distinct runs, to find the rows to leave out.", p.groupQuery(p.columns(p.checked(need))))
	}
	if out != nil && !live {
		s.add("The rows. Scrim checks each, and publishes its visible cells.", p.copyQuery())
	} else if need.Sample > 0 {
		s.add("The first rows, to look for leaks that lie outside the model.", p.headQuery(need.Sample))
		s.add("If there are more, as many from the whole table. This is for a table with 100 times as many.",
			p.sampleQuery(100, need.Sample))
	}
	var write script
	if to != nil {
		write, err = s.addPublishing(ctx, p, to)
	}
	if p.at.engine.Snapshot {
		s.add("Nothing has been written.", "ROLLBACK")
	}
	return append(s, write...), err
}

func (s *script) addChecks(p *pass, need store.Need) {
	p.need = need
	parts, pools := p.parts(need)
	if need.Runs {
		s.add("The distinct runs.", p.partQuery(parts[0]))
		return
	}
	var places, groups, surveys, few, many, contradicted []string
	for _, shared := range pools {
		for _, items := range shared.places {
			places = append(places, p.groupQuery(p.columns(items)))
		}
	}
	for _, part := range parts {
		if len(part.uses) == 0 {
			groups = append(groups, p.partQuery(part))
			continue
		}
		few = append(few, p.partQuery(part))
		for _, single := range p.singlesBeside(part) {
			many = append(many, p.partQuery(single))
		}
		for _, use := range part.uses {
			surveys = append(surveys, p.surveyQuery(use))
			contradicted = append(contradicted, p.partQuery(p.contradictedRows(use, 0)))
			for _, it := range use.Inputs {
				if !p.isExact(it) && !slices.Contains(many, p.distinctQuery(it)) {
					many = append(many, p.distinctQuery(it))
				}
			}
		}
	}
	s.add("The inputs and outputs in each place of a function that several steps run.", places...)
	s.add("The distinct inputs and outputs of each step with a known function, and the values of other items.",
		groups...)
	s.add("For each other step, in a large table: how many inputs have one output, and how many have several.",
		surveys...)
	s.add("Only if such a step has few inputs, or one in two spellings: its distinct inputs and outputs.", few...)
	s.add("Otherwise, the distinct cells of its columns.", many...)
	s.add("Only if some inputs have several outputs: those.", contradicted...)
}

// addPublishing adds the queries that a live view needs, and returns the statements that write.
func (s *script) addPublishing(ctx context.Context, p *pass, to *target) (script, error) {
	if to.at.view != "" {
		if err := to.allowsLiveView(); err != nil {
			return nil, err
		}
	}
	conn, err := to.at.engine.Connect(ctx, to.at)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	projection := store.Projection{Workflow: p.w, View: to.out.View}
	if to.at.table != "" {
		return tableScript(ctx, p, conn, to, projection.Shows())
	}

	v, c, err := to.prepareView(ctx, p, conn, projection.Shows())
	if err != nil {
		return nil, err
	}
	var spellings []string
	for _, column := range v.definition.columns {
		if column.needsComparing(p.w) {
			spellings = append(spellings, p.spellingQuery(column))
		}
	}
	s.add("The cells that steps write, as stored and as shown. The view must spell them as a file does.", spellings...)
	write := Section{Purpose: "The view is there as it should be, and is left alone.", Statements: []string{}}
	if len(c.statements) > 0 {
		write = Section{
			Purpose:    "The view, made only once the checks and the proof have passed.",
			Statements: c.statements,
		}
	}
	return script{write}, nil
}

func tableScript(ctx context.Context, p *pass, conn Conn, to *target, shown model.Set) (script, error) {
	old, err := to.replaceable(ctx, conn)
	if err != nil {
		return nil, err
	}
	var columns []Column
	for _, c := range p.define(shown).columns {
		columns = append(columns, conn.Store(c.Name, 0))
	}
	statements := conn.CreateTable(stagingName(old.Name), columns, old, keptReaders(old, columns))
	var s script
	s.add("A staging table at the output's URL. Each column will have the type that its cells call for.",
		statements.Create...)
	s.add("Once the rows have been inserted and read back, it becomes the table.", statements.Publish...)
	s.add("At the end, also after a failure.", statements.Tidy...)
	return s, nil
}
