package files

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/table"
)

// part is an open file.
type part struct {
	table.Reader
	stored  *stream
	size    int64
	whole   bool // read from a path, so that stored says nothing of progress
	cleanup []func()
}

func (p *part) Close() error {
	var err error
	if p.Reader != nil {
		err = p.Reader.Close()
	}
	for _, f := range slices.Backward(p.cleanup) {
		f()
	}
	return err
}

func (f *file) open(ctx context.Context, o table.Options) (*part, error) {
	stored, done, err := f.bytes(ctx)
	if err != nil {
		return nil, err
	}
	p := &part{cleanup: []func(){done}}
	if err := p.open(ctx, f, stored, o); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// open reads stored, which are the bytes of f.
func (p *part) open(ctx context.Context, f *file, stored *io.SectionReader, o table.Options) error {
	p.stored = &stream{ctx: ctx, name: f.name(), r: stored}
	p.size = stored.Size()
	plain, done, err := decompress(p.stored)
	if err != nil {
		return err
	}
	if done != nil {
		p.cleanup = append(p.cleanup, done)
	}
	buffered := bufio.NewReader(plain)
	head, err := buffered.Peek(512)
	if err != nil && err != io.EOF {
		return err
	}
	format, err := formatOf(f.path, head, o)
	if err != nil {
		return err
	}
	in := table.Input{Name: f.name(), Stream: buffered}
	p.whole = format.Seek
	if format.Seek {
		in.Path = f.path
		if done != nil || f.size < 0 {
			in.Path, err = p.copyOut(in)
			if err != nil {
				return err
			}
		}
	}
	r, err := format.Open(ctx, in, o)
	if err == nil {
		p.Reader = withPartitions(r, f.name(), f.partitions)
	}
	return err
}

// copyOut writes a stream to a file that only its owner can read, until Close.
func (p *part) copyOut(in table.Input) (path string, err error) {
	f, err := os.CreateTemp("", "scrim-")
	if err == nil {
		p.cleanup = append(p.cleanup, func() { os.Remove(f.Name()) })
		_, err = io.Copy(f, in.Stream)
		path = f.Name()
		err = errors.Join(err, f.Close())
	}
	return path, scratchFailed(in.Name, err)
}

// formatOf goes by the user's word, then by what the content shows, then by the extension.
func formatOf(path string, head []byte, o table.Options) (*table.Format, error) {
	if o.Format != "" {
		return table.Named(o.Format)
	}
	named, _ := table.ByExtension(path)
	for _, f := range append([]*table.Format{named}, table.Formats()...) {
		if f != nil && f.Sniff != nil && f.Sniff(head) {
			return f, nil
		}
	}
	if named != nil {
		return named, nil
	}
	return table.Named("csv")
}
