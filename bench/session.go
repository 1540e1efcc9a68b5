package main

import (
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
	ctx   context.Context // ends on Ctrl-C
	quick bool            // use small inputs
	runs  int             // how often measure times each job
	root  string          // the top of the checkout
	scrim string          // the program, built from the checkout

	temp     string
	launcher string
	peers    []string // names and versions of those used
	rows     []row
}

func newSession(ctx context.Context, runs int, quick bool) (*session, error) {
	root, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/scrim/scrim").Output()
	if err != nil {
		return nil, fmt.Errorf("finding the checkout: %w\nhint: run `go -C bench run .` at its top", err)
	}
	temp, err := os.MkdirTemp("", "scrim-bench-")
	if err != nil {
		return nil, err
	}
	s := &session{
		ctx: ctx, quick: quick, runs: runs, root: strings.TrimSpace(string(root)), temp: temp,
		scrim: filepath.Join(temp, "scrim"), launcher: filepath.Join(temp, "launch"),
	}
	if s.runs == 0 {
		s.runs = sized(s, 5, 1)
	}
	if err = s.clearScratch(); err == nil {
		err = s.build(s.launcher, filepath.Join(s.root, "bench"), "./launch")
	}
	if err != nil {
		os.RemoveAll(temp)
		return nil, err
	}
	return s, nil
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
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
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
