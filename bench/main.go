// Bench runs Scrim's benchmarks beside their peers and prints the ratios as a Markdown table.
// From the top of the checkout, on Linux or macOS:
//
//	go -C bench run .
//
// Each benchmark is a file that calls register. It builds its input under session.scratch, times
// Scrim and the peer with session.measure, which has it compare their results first, and gives
// session.report a row for each target.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

type benchmark struct {
	name  string // for -only
	order int    // place in the table
	run   func(*session) error
}

var benchmarks []benchmark

func register(b benchmark) { benchmarks = append(benchmarks, b) }

func main() {
	only := flag.String("only", "", "run only the benchmarks with these comma-separated `names`, or starts of names")
	runs := flag.Int("runs", 0, "time everything this many times (default 5, or 1 with -quick)")
	quick := flag.Bool("quick", false, "use small inputs: checks that the benchmarks work, and judges no target")
	flag.Parse()
	if err := run(*only, *runs, *quick); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run fails when a benchmark cannot run or disagrees with its peer. A missed target is only shown.
func run(only string, runs int, quick bool) error {
	if flag.NArg() > 0 || runs < 0 {
		return errors.New("usage: go -C bench run . [-only NAME] [-runs N] [-quick]")
	}
	chosen, err := choose(benchmarks, only)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	s, err := newSession(ctx, runs, quick)
	if err != nil {
		return err
	}
	defer os.RemoveAll(s.temp)
	s.logf("building scrim")
	if err := s.build(s.scrim, s.root, "./cmd/scrim"); err != nil {
		return err
	}

	var failures []error
	for _, b := range chosen {
		s.logf("%s", b.name)
		start := time.Now()
		if err := b.run(s); err != nil {
			s.logf("%s failed: %v", b.name, err)
			failures = append(failures, fmt.Errorf("%s: %w", b.name, err))
			s.report(row{work: b.name, result: "**did not finish**"})
		}
		s.logf("%s took %s", b.name, formatTime(time.Since(start)))
		failures = append(failures, s.clearScratch())
		if ctx.Err() != nil {
			break
		}
	}
	s.printTable(os.Stdout)
	return errors.Join(failures...)
}

// choose returns, in table order, the benchmarks whose names start with one of those in only.
func choose(all []benchmark, only string) ([]benchmark, error) {
	all = slices.SortedFunc(slices.Values(all), func(a, b benchmark) int {
		return cmp.Or(a.order-b.order, cmp.Compare(a.name, b.name))
	})
	var names []string
	for _, b := range all {
		names = append(names, b.name)
	}
	prefixes := strings.Split(only, ",")
	for _, prefix := range prefixes {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, prefix) }) {
			return nil, fmt.Errorf("no benchmark is named %q; there are: %s", prefix, strings.Join(names, ", "))
		}
	}
	return slices.DeleteFunc(all, func(b benchmark) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(b.name, prefix) })
	}), nil
}
