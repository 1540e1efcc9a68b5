package scrim

import (
	"io"
	"io/fs"
	"sync/atomic"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
)

// WithRuns returns a copy of the workflow that reads its runs, one table, from r. Messages
// call the table name, whose extension may tell its format.
//
// If r has ReadAt, Seek and Size methods, as a [bytes.Reader] does, any number of calls can
// read it. Any other reader serves the first call that needs runs, which keeps its bytes in
// a temporary file until it returns. Later calls that need runs fail.
func (w *Workflow) WithRuns(name string, r io.Reader) *Workflow {
	with := *w
	with.options.Runs = []string{store.Stream}
	newReader := sharedReader(r)
	with.input = func() (*store.Input, func(), error) {
		return &store.Input{Name: name, Reader: newReader()}, func() {}, nil
	}
	return &with
}

// sharedReader returns a function that gives each call a reader of its own over r.
func sharedReader(r io.Reader) func() io.Reader {
	type section interface {
		io.ReaderAt
		io.Seeker
		Size() int64
	}
	if whole, ok := r.(section); ok {
		if start, err := whole.Seek(0, io.SeekCurrent); err == nil {
			return func() io.Reader { return io.NewSectionReader(whole, start, whole.Size()-start) }
		}
	}
	var owner atomic.Pointer[firstReader]
	return func() io.Reader { return &firstReader{r: r, owner: &owner} }
}

// firstReader is one of several readers over a stream. Only the first to read gets any of
// it, so that no call takes the rest of a table for the whole.
type firstReader struct {
	r     io.Reader
	owner *atomic.Pointer[firstReader]
}

func (f *firstReader) Read(p []byte) (int, error) {
	f.owner.CompareAndSwap(nil, f)
	if f.owner.Load() != f {
		return 0, diag.New("an earlier call has used up the reader; give Workflow.WithRuns a new one")
	}
	return f.r.Read(p)
}

// lazyFile opens a file when it is first read, as a call that needs no runs must work without them.
type lazyFile struct {
	fsys fs.FS
	path string
	file atomic.Pointer[fs.File] // close may come while an abandoned Read is still running
}

func (l *lazyFile) Read(p []byte) (int, error) {
	if l.file.Load() == nil {
		file, err := l.fsys.Open(l.path)
		if err != nil {
			return 0, err
		}
		l.file.Store(&file)
	}
	return (*l.file.Load()).Read(p)
}

func (l *lazyFile) close() {
	file := l.file.Load()
	if file != nil {
		(*file).Close()
	}
}
