package validate

import (
	"context"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

// maxWorkers bounds memory on a large machine. The stages that go in order set
// the pace well before it.
const maxWorkers = 8

// pass is one reading of a table. Each of its workers takes a batch through these stages:
//
//	claim, decode, check, collect, encode, write
//
// Workers claim, collect and write in the order of the rows, so the result is that of one
// worker alone. They decode, check and encode side by side.
type pass struct {
	rules     *rules
	binding   *Binding
	collector *collector
	o         store.Options
	view      *viewWriter // nil if nothing is written

	claiming sync.Mutex
	last     turn // of the batch claimed last
	ended    bool
	err      atomic.Pointer[error] // the first
}

// turn tells the next batch when this one has been collected, and written.
type turn struct{ collected, written chan struct{} }

func newTurn() turn { return turn{collected: make(chan struct{}), written: make(chan struct{})} }

// firstTurn returns what the first batch waits for, which is nothing.
func firstTurn() turn {
	t := newTurn()
	close(t.collected)
	close(t.written)
	return t
}

func newPass(w *model.Workflow, b *Binding, absent model.Set, need store.Need, o store.Options) *pass {
	absent = withLevels(w, b, absent)
	r := newRules(w, b, absent, need, o)
	keep := fewRows
	if o.AllBadRows {
		keep = allRows
	}
	p := &pass{rules: r, binding: b, collector: newCollector(r, keep), o: o, last: firstTurn()}
	p.collector.facts.Order = b.Order
	p.collector.facts.Unnamed = b.Unnamed
	p.collector.facts.Absent = absent
	return p
}

// check reads every row, and returns the facts unless the rows break the model.
func (p *pass) check(ctx context.Context, r table.Reader) (*store.Facts, error) {
	facts, err := p.run(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := p.judgeBadRows(facts); err != nil {
		return nil, err
	}
	return facts, nil
}

// run reads every row. Bad rows are left in the collector's problems.
func (p *pass) run(ctx context.Context, r table.Reader) (*store.Facts, error) {
	name, _ := r.Position()
	history := p.collector.history
	defer history.spill.close()
	if err := p.read(ctx, r); err != nil {
		return nil, err
	}
	if err := history.finish(ctx, &p.collector.facts); err != nil {
		return nil, err
	}
	return p.collector.finish(name)
}

// lookAhead reads t apart from p, to find the inputs for which a step has more than one output.
func (p *pass) lookAhead(ctx context.Context, t Table, columns []table.Column) ([]index[struct{}], error) {
	r, err := t.Rows(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if !slices.Equal(table.Names(r.Columns()), table.Names(columns)) {
		return nil, runsChanged()
	}
	// With the same rules, it computes the same digests.
	ahead := &pass{rules: p.rules, collector: newCollector(p.rules, 0), o: p.o, last: firstTurn()}
	history := ahead.collector.history
	defer history.spill.close()
	for d := range history.steps {
		history.spillStep(d)
	}
	if err := ahead.read(ctx, r); err != nil {
		return nil, err
	}
	return history.findContested(ctx)
}

// read takes every row through the stages.
func (p *pass) read(ctx context.Context, r table.Reader) error {
	wanted := p.wanted(len(r.Columns()))
	// There are more workers than cores, to fill them while some wait for their turn.
	decoders := make([]table.Decoder, min(2*runtime.GOMAXPROCS(0)+1, maxWorkers))
	for i := range decoders {
		decoders[i] = table.NewDecoder(r, wanted)
	}
	var workers sync.WaitGroup
	for _, d := range decoders {
		workers.Go(func() { p.work(ctx, r, d) })
	}
	workers.Wait()
	if err := p.err.Load(); err != nil {
		return *err
	}
	return nil
}

// wanted marks the columns that must be decoded.
func (p *pass) wanted(columns int) []bool {
	wanted := make([]bool, columns)
	for it := range p.rules.fields {
		f := &p.rules.fields[it]
		if f.read || f.sampled {
			wanted[f.column] = true
		}
	}
	if p.view != nil && !p.view.transferred {
		for _, it := range p.view.items {
			if !p.rules.fields[it].derived {
				wanted[p.rules.fields[it].column] = true
			}
		}
	}
	return wanted
}

func (p *pass) fail(err error) {
	if err != nil {
		first := err
		p.err.CompareAndSwap(nil, &first)
	}
}

func (p *pass) failed() bool { return p.err.Load() != nil }

// claim takes the next batch, and its place in the order.
func (p *pass) claim(ctx context.Context, d table.Decoder) (before, mine turn, err error) {
	p.claiming.Lock()
	defer p.claiming.Unlock()
	if p.ended || p.failed() {
		return before, mine, io.EOF
	}
	if err = ctx.Err(); err == nil {
		err = d.Claim()
	}
	p.ended = err != nil
	if err != io.EOF {
		before = p.last
		p.last = newTurn()
	}
	return before, p.last, err
}

// worker is the state of one goroutine of a pass.
type worker struct {
	checker   *checker
	projector *projector // nil if nothing is written
}

func (p *pass) work(ctx context.Context, r table.Reader, d table.Decoder) {
	var w worker
	for {
		before, mine, err := p.claim(ctx, d)
		if err == io.EOF {
			return
		}
		if err == nil {
			err = p.examine(&w, d)
		}

		<-before.collected
		p.fail(err)
		write := !p.failed() && p.collect(ctx, w.checker, r)
		close(mine.collected)

		if write {
			w.projector.encode()
		}
		<-before.written
		if write && !p.failed() {
			p.fail(w.projector.write())
		}
		close(mine.written)
		// Writing is the longest stage that goes in order, so the next writer runs before more is claimed.
		runtime.Gosched()
	}
}

// examine decodes and checks the batch that d has claimed.
func (p *pass) examine(w *worker, d table.Decoder) error {
	b, err := d.Decode()
	if err != nil {
		return err
	}
	if w.checker == nil { // a small table needs only one
		w.checker = newChecker(p.rules)
		if p.view != nil {
			w.projector = newProjector(p.view, w.checker)
		}
	}
	w.checker.examine(b)
	if p.view != nil && p.view.transferred && w.projector.changesCells() {
		return store.ErrRespelt
	}
	return nil
}

// collect adds a batch to the facts, and reports whether its rows are to be written.
func (p *pass) collect(ctx context.Context, k *checker, r table.Reader) bool {
	if err := p.collector.add(ctx, k); err != nil {
		p.fail(err)
		return false
	}
	p.reportProgress(r)
	doomed := !p.o.SkipBadRows && p.collector.facts.Skipped > 0
	return p.view != nil && !p.view.transferred && !doomed && len(k.bad) > 0
}

func (p *pass) reportProgress(r table.Reader) {
	if p.o.Progress == nil {
		return
	}
	task := "checking"
	if p.view != nil {
		task = "checking and writing"
	}
	var done, total int64
	if m, ok := r.(table.Measured); ok {
		done, total = m.Progress()
	}
	if total == 0 {
		done = p.collector.facts.Rows + p.collector.facts.Skipped
	}
	p.o.Progress(task, done, total)
}
