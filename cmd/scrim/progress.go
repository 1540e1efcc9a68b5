package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/scrim/scrim/internal/model/value"
)

const (
	patience = time.Second // of silence, before progress is shown
	redraw   = 200 * time.Millisecond
)

// progress is the line that shows how far a long task has come. It is drawn by
// the clock, so that work which reports nothing, such as a search, shows too.
type progress struct {
	mu    sync.Mutex
	w     io.Writer
	timer *time.Timer // nil unless started
	began time.Time
	quiet time.Time // since when nothing else has been printed
	width int       // of what is on the screen

	task        string
	done, total int64
	reported    time.Time
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// startProgress returns what a pass over the runs reports to, or nil where
// standard error is no terminal, or shares one with a view.
func (con *console) startProgress() func(task string, done, total int64) {
	if !isTerminal(con.err.w) || con.out == con.err && isTerminal(os.Stdout) {
		return nil
	}
	con.progress.start(con.err.w)
	return con.progress.report
}

// endProgress takes the line away, before anything else is printed.
func (con *console) endProgress() {
	p := &con.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	p.quiet = time.Now()
	if p.width > 0 {
		fmt.Fprintf(p.w, "\r%s\r", strings.Repeat(" ", p.width))
		p.width = 0
	}
}

func (p *progress) start(w io.Writer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		p.w = w
		p.began = time.Now()
		p.timer = time.AfterFunc(patience, p.draw)
	}
}

func (p *progress) report(task string, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.task = task
	p.done, p.total = done, total
	p.reported = time.Now()
}

func (p *progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer.Reset(redraw)
	if time.Since(p.quiet) < patience {
		return
	}
	var line string
	switch {
	case time.Since(p.reported) > patience:
		line = "working"
	case p.total > 0:
		line = fmt.Sprintf("%s: %d%%", p.task, 100*min(p.done, p.total)/p.total)
	default:
		line = fmt.Sprintf("%s: %v rows", p.task, value.Count(p.done))
	}
	line += fmt.Sprintf(" (%v)", time.Since(p.began).Truncate(time.Second))
	p.width = max(p.width, len(line))
	fmt.Fprintf(p.w, "\r%-*s", p.width, line)
}
