package files

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table/scratch"
)

// file is one table file, which can be read any number of times.
type file struct {
	path   string    // for a stream, its name
	size   int64     // -1 for a pipe or a stream
	stream io.Reader // nil for a file that has a path

	named      bool // by its path or a pattern, and not just by its folder
	partitions []partition
	label      string // its name in messages, where its path will not do

	// A pipe gives its bytes once, so they are kept in a temporary file.
	kept   *io.SectionReader
	remove func()
}

// inPlace is a stream that can be read again without a copy.
type inPlace interface {
	io.ReaderAt
	io.Seeker
	Size() int64
}

// streamed returns the file that comes from input, or from standard input if that is nil.
func streamed(input *store.Input) *file {
	if input == nil {
		return &file{path: "standard input", size: -1, stream: os.Stdin}
	}
	f := &file{path: cmp.Or(input.Name, "the runs"), size: -1, stream: input.Reader}
	if whole, ok := input.Reader.(inPlace); ok {
		if start, err := whole.Seek(0, io.SeekCurrent); err == nil {
			f.kept = io.NewSectionReader(whole, start, whole.Size()-start)
		}
	}
	return f
}

// lone returns the one file at a location.
func lone(path string, input *store.Input) (*file, error) {
	if path == store.Stream {
		return streamed(input), nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, unreadable(path, err)
	case info.IsDir():
		return nil, diag.Place{File: path}.Errorf("this is a folder").Hint("name one table file")
	case info.Mode().IsRegular():
		return &file{path: path, size: info.Size()}, nil
	}
	return &file{path: path, size: -1}, nil
}

func (f *file) name() string {
	if len(f.partitions) > 0 {
		return cmp.Or(f.label, withoutValues(f.path))
	}
	return f.path
}

func (f *file) close() {
	if f.remove != nil {
		f.remove()
	}
}

// bytes returns the file as it is stored, and a function to call when done.
func (f *file) bytes(ctx context.Context) (*io.SectionReader, func(), error) {
	if f.size < 0 {
		if err := f.keep(ctx); err != nil {
			return nil, nil, err
		}
		return io.NewSectionReader(f.kept, 0, f.kept.Size()), func() {}, nil
	}
	opened, err := os.Open(f.path)
	if err != nil {
		return nil, nil, unreadable(f.name(), err)
	}
	info, err := opened.Stat()
	if err != nil {
		opened.Close()
		return nil, nil, unreadable(f.name(), err)
	}
	return io.NewSectionReader(opened, 0, info.Size()), func() { opened.Close() }, nil
}

func (f *file) keep(ctx context.Context) error {
	if f.kept != nil {
		return nil
	}
	temporary, remove, err := scratch.File()
	if err != nil {
		return err
	}
	// A pipe may block for ever, so Ctrl-C does not wait for it.
	var size int64
	done := make(chan error, 1)
	go func() {
		in := f.stream
		if in == nil {
			pipe, err := os.Open(f.path)
			if err != nil {
				done <- unreadable(f.path, err)
				return
			}
			defer pipe.Close()
			in = pipe
		}
		var err error
		size, err = io.Copy(temporary, &stream{ctx: ctx, name: f.name(), r: in})
		done <- scratchFailed(f.name(), err)
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		remove()
		return err
	}
	f.kept = io.NewSectionReader(temporary, 0, size)
	f.remove = remove
	return nil
}

// stream counts the bytes of a file as they are read, and words its errors.
type stream struct {
	ctx  context.Context
	name string
	r    io.Reader
	read atomic.Int64
}

func (s *stream) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.r.Read(p)
	s.read.Add(int64(n))
	if err != nil && err != io.EOF {
		err = unreadable(s.name, err)
	}
	return n, err
}

func unreadable(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return diag.Place{File: path}.Errorf("there is no such file").Because(err).
			Hint("check the path; one in a workflow file is relative to that file")
	}
	return diag.Place{File: path}.Errorf("cannot read: %v", err).Hint("check that you may read it")
}

// scratchFailed words the errors of a temporary file, and passes on all others.
func scratchFailed(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return diag.Place{File: name}.Errorf("cannot keep a copy to read: %v", e.Err).
			Hint("set TMPDIR to a folder with room for it")
	}
	return err
}
