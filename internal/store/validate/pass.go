package validate

import (
	"context"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// maxWorkers bounds memory on a large machine. The stages that go in order set
// the pace well before it.
const maxWorkers = 8

// pass is one reading of a table. Each of its workers takes a batch through all
// stages. They claim, enter and write in the order of the rows, so the result is
// that of one worker alone; they decode, judge and encode side by side.
type pass struct {
	rules     *rules
	binding   *Binding
	ledger    *ledger
	o         store.Options
	out       table.Writer // nil if nothing is written
	visible   []int        // the columns for out
	projected []int        // the items that the reader itself writes

	claiming sync.Mutex
	last     turn // of the batch claimed last
	ended    bool
	err      atomic.Pointer[error] // the first
}

// turn tells the next batch when this one has been entered, and written.
type turn struct{ entered, written chan struct{} }

func newTurn() turn { return turn{make(chan struct{}), make(chan struct{})} }

func newPass(w *model.Workflow, b *Binding, absent model.Set, need store.Need, o store.Options) *pass {
	r, keep := newRules(w, b, absent, need, o), fewRows
	if o.AllBadRows {
		keep = allRows
	}
	p := &pass{rules: r, binding: b, ledger: newLedger(r, keep), o: o, last: newTurn()}
	p.ledger.facts.Order, p.ledger.facts.Unnamed, p.ledger.facts.Absent = b.Order, b.Unnamed, absent
	close(p.last.entered)
	close(p.last.written)
	return p
}

// run reads every row. Bad rows are left in the ledger for verdict.
func (p *pass) run(ctx context.Context, r table.Reader) (*store.Facts, error) {
	name, _ := r.Position()
	wanted := make([]bool, len(r.Columns()))
	for it := range p.rules.fields {
		if f := &p.rules.fields[it]; f.read || f.sampled {
			wanted[f.column] = true
		}
	}
	for _, c := range p.visible {
		wanted[c] = true
	}
	var workers sync.WaitGroup
	// More than the cores, to fill them while others wait for their turn.
	decoders := make([]table.Decoder, min(2*runtime.GOMAXPROCS(0)+1, maxWorkers))
	for i := range decoders {
		decoders[i] = table.NewDecoder(r, wanted)
	}
	for _, d := range decoders {
		workers.Go(func() { p.work(ctx, r, d) })
	}
	workers.Wait()
	if err := p.err.Load(); err != nil {
		return nil, *err
	}
	return p.ledger.close(name)
}

func (p *pass) fail(err error) {
	if err != nil {
		first := err
		p.err.CompareAndSwap(nil, &first)
	}
}

// claim takes the next batch, and its place in the order.
func (p *pass) claim(ctx context.Context, d table.Decoder) (before, mine turn, err error) {
	p.claiming.Lock()
	defer p.claiming.Unlock()
	if p.ended || p.err.Load() != nil {
		return before, mine, io.EOF
	}
	if err = ctx.Err(); err == nil {
		err = d.Claim()
	}
	if p.ended = err != nil; err != io.EOF {
		before, p.last = p.last, newTurn()
	}
	return before, p.last, err
}

func (p *pass) work(ctx context.Context, r table.Reader, d table.Decoder) {
	var j *judge
	var encoded []byte
	chunks, _ := p.out.(table.ChunkWriter)
	for {
		before, mine, err := p.claim(ctx, d)
		if err == io.EOF {
			return
		}
		var b *table.Batch
		if err == nil {
			b, err = d.Decode()
		}
		if err == nil {
			if j == nil {
				j = newJudge(p.rules)
			}
			if j.examine(b); j.respells(p.projected) {
				err = store.ErrRespelt
			}
		}

		<-before.entered
		p.fail(err)
		write := false
		if p.err.Load() == nil {
			p.ledger.enter(j)
			p.report(r)
			write = p.out != nil && (p.o.SkipBadRows || p.ledger.facts.Skipped == 0)
		}
		close(mine.entered)

		if write {
			b = j.published()
		}
		if write && chunks != nil {
			encoded = chunks.Encode(encoded[:0], b, p.visible, j.bad)
		}
		<-before.written
		switch {
		case !write || p.err.Load() != nil:
		case chunks != nil:
			p.fail(chunks.WriteChunk(encoded))
		default:
			p.fail(p.writeRows(b, j.bad))
		}
		close(mine.written)
	}
}

func (p *pass) writeRows(b *table.Batch, skip []bool) error {
	cells := make([]table.Cell, len(p.visible))
	for row := range b.Rows {
		if skip[row] {
			continue
		}
		for i, c := range p.visible {
			cells[i] = b.Columns[c].Cell(row)
		}
		if err := p.out.Write(cells); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) report(r table.Reader) {
	if p.o.Progress == nil {
		return
	}
	task, done, total := "checking", int64(0), int64(0)
	if p.out != nil {
		task = "checking and writing"
	}
	if m, ok := r.(table.Measured); ok {
		done, total = m.Progress()
	}
	if total == 0 {
		done = p.ledger.facts.Rows + p.ledger.facts.Skipped
	}
	p.o.Progress(task, done, total)
}

// close returns the facts, or the problems that no skipping of rows can mend.
func (l *ledger) close(name string) (*store.Facts, error) {
	var fatal diag.List
	l.facts.Seen = make(model.Seen, len(l.w.Items))
	for i, it := range l.tallied {
		item := &l.w.Items[it]
		n, twice := l.tallies[i].count()
		if l.facts.Seen[it] = n; l.sized(it) && n > item.Domain.Size() {
			fatal.Add(diag.Place{File: name}.Errorf("column %q has more distinct values than its size of %v", columnOf(item), item.Domain.Size()).
				Hint("raise the size of %q", item.Name))
		}
		// Facts.Runs has no way to say that two values may be one.
		if twice != nil && l.need.Runs && item.Producer >= 0 {
			fatal.Add(twice.fault().Errorf("column %q has a value here that another row may spell differently", columnOf(item)).
				Hint("spell each value in one way, or declare the values or range of %q", item.Name))
		}
	}
	problems := l.problems.list(l.rules)
	if len(fatal) > 0 || slices.ContainsFunc(problems, func(p Problem) bool { return p.fatal }) {
		for _, p := range problems {
			fatal.Add(p.fault())
		}
		return nil, fatal
	}
	return &l.facts, nil
}

// verdict turns bad rows into an error, or into notices if they may be skipped.
func (p *pass) verdict(facts *store.Facts, err error) (*store.Facts, error) {
	if err != nil || facts.Skipped == 0 {
		return facts, err
	}
	var list diag.List
	problems := p.ledger.problems.list(p.rules)
	for _, problem := range problems {
		list.Add(problem.fault())
	}
	if p.o.SkipBadRows && facts.Rows > 0 {
		p.o.Notify("left out %s that broke the model", countOf(facts.Skipped, "row"))
		for _, e := range list {
			p.o.Notify("left out: %s: %s", e.File, e.Message)
		}
		return facts, nil
	}
	total := value.Count(facts.Rows + facts.Skipped)
	summary := diag.New("%v of %s broke the model", value.Count(facts.Skipped), countOf(int64(total), "row"))
	switch {
	case p.o.Published:
		return nil, list
	case facts.Rows == 0:
		summary.Hint("no row is good, so check that these are the workflow's runs")
	case !p.o.AllBadRows && slices.ContainsFunc(problems, func(p Problem) bool { return p.Rows > int64(len(p.First)) }):
		summary.Hint("scrim check lists them all; --skip-bad-rows leaves them out")
	default:
		summary.Hint("--skip-bad-rows leaves such rows out, as it should a row of totals or units")
	}
	return nil, append(list, summary)
}
