package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
)

// A session is one run of the benchmarks.
type session struct {
	ctx     context.Context // ends on Ctrl-C
	quick   bool            // use small inputs
	runs    int             // how often measure times each job
	root    string          // the top of the checkout
	scrim   string          // the program that is timed
	against string          // another build of it to compare with, if any
	inputs  string          // the folder of large generated inputs

	temp     string
	launcher string
	current  string   // the name of the benchmark that is running
	swapped  bool     // for now, commands run the other build in place of scrim
	peers    []string // names and versions of those used

	rows        []row
	comparisons []comparison
}

func newSession(ctx context.Context, o options) (*session, error) {
	const module = "github.com/scrim/scrim"
	root, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return nil, fmt.Errorf("finding the checkout: %w\nhint: run `go -C bench run .` at its top", err)
	}
	for _, path := range []*string{&o.scrim, &o.against, &o.inputs} {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(strings.TrimSpace(string(root)), *path)
		}
	}
	temp, err := os.MkdirTemp("", "scrim-bench-")
	if err != nil {
		return nil, err
	}
	s := &session{
		ctx:      ctx,
		quick:    o.quick,
		root:     strings.TrimSpace(string(root)),
		scrim:    cmp.Or(o.scrim, filepath.Join(temp, "scrim")),
		against:  o.against,
		inputs:   cmp.Or(o.inputs, filepath.Join(temp, "inputs")),
		temp:     temp,
		launcher: filepath.Join(temp, "launch"),
	}
	s.runs = cmp.Or(o.runs, sized(s, 5, 1))
	err = s.clearScratch()
	if err == nil {
		err = s.build(s.launcher, filepath.Join(s.root, "bench"), "./launch")
	}
	if err != nil {
		os.RemoveAll(temp)
		return nil, err
	}
	return s, nil
}

// input returns the path of a large input, which write makes unless an earlier benchmark or
// run has left it. Its name must say all that its content depends on.
func (s *session) input(name string, write func(path string) error) (string, error) {
	path := filepath.Join(s.inputs, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(s.inputs, 0o700); err != nil {
		return "", err
	}
	s.logf("  generating %s", name)
	partial := filepath.Join(s.inputs, "partial-"+name)
	if err := write(partial); err != nil {
		return "", err
	}
	return path, os.Rename(partial, path)
}

// sized chooses between a benchmark's real size and the one for -quick.
func sized[T any](s *session, full, quick T) T {
	if s.quick {
		return quick
	}
	return full
}

// build compiles a main package as a release does, without cgo.
func (s *session) build(output, dir, pkg string) error {
	cmd := exec.CommandContext(s.ctx, "go", "build", "-o", output, pkg)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", pkg, err, out)
	}
	return nil
}

// scratch returns a path in a folder that is emptied after each benchmark.
func (s *session) scratch(name string) string { return filepath.Join(s.temp, "scratch", name) }

func (s *session) clearScratch() error {
	debug.FreeOSMemory()
	if err := os.RemoveAll(s.scratch("")); err != nil {
		return err
	}
	return os.Mkdir(s.scratch(""), 0o700)
}

// shared returns what matches a pattern, such as "workflows/circuit-*", in the shared folder.
func (s *session) shared(pattern string) ([]string, error) {
	paths, err := filepath.Glob(filepath.Join(s.root, "..", "shared", pattern))
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("nothing matches ../shared/%s\nhint: put the shared folder beside the checkout", pattern)
	}
	return paths, err
}

// logf reports progress and details, apart from the table.
func (s *session) logf(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }
