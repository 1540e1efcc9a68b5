// Bench runs Scrim's benchmarks beside their peers and prints the ratios as a Markdown table.
// From the top of the checkout, on Linux or macOS:
//
//	go -C bench run .
//
// Each benchmark is a file that calls register. It builds its input under session.scratch, times
// Scrim and the peer with session.measure, which has it compare their results first, and gives
// session.report a row for each figure.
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
	var o options
	flag.StringVar(&o.only, "only", "",
		"run only the benchmarks with these comma-separated `names`, or starts of names")
	flag.IntVar(&o.runs, "runs", 0, "time everything this many times (default 5, or 1 with -quick)")
	flag.BoolVar(&o.quick, "quick", false, "use small inputs, to check that the benchmarks work")
	flag.StringVar(&o.scrim, "scrim", "", "time this `program`, in place of one built from the checkout")
	flag.StringVar(&o.against, "against", "", "also time every scrim command with this other `program`")
	flag.StringVar(&o.inputs, "inputs", "", "keep large generated inputs in this `folder`, for later runs")
	flag.Parse()
	if flag.NArg() > 0 || o.runs < 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(o); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// options holds the flags.
type options struct {
	only    string
	runs    int
	quick   bool
	scrim   string
	against string
	inputs  string
}

// run fails when a benchmark cannot run, or disagrees with its peer.
func run(o options) error {
	chosen, err := choose(benchmarks, o.only)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	s, err := newSession(ctx, o)
	if err != nil {
		return err
	}
	defer os.RemoveAll(s.temp)
	if o.scrim == "" {
		s.logf("building scrim")
		if err := s.build(s.scrim, s.root, "./cmd/scrim"); err != nil {
			return err
		}
	}

	var failures []error
	for _, b := range chosen {
		s.logf("%s", b.name)
		s.current = b.name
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
	s.printComparisons(os.Stdout)
	return errors.Join(failures...)
}

// choose returns, in table order, the benchmarks that only names. A name that no benchmark
// has stands for all whose names start with it.
func choose(all []benchmark, only string) ([]benchmark, error) {
	all = slices.SortedFunc(slices.Values(all), func(a, b benchmark) int {
		return cmp.Or(a.order-b.order, cmp.Compare(a.name, b.name))
	})
	var names []string
	for _, b := range all {
		names = append(names, b.name)
	}
	chosen := map[string]bool{}
	for asked := range strings.SplitSeq(only, ",") {
		exact := slices.Contains(names, asked)
		found := false
		for _, name := range names {
			if name == asked || !exact && strings.HasPrefix(name, asked) {
				chosen[name] = true
				found = true
			}
		}
		if !found {
			return nil, fmt.Errorf("no benchmark is named %q; there are: %s", asked, strings.Join(names, ", "))
		}
	}
	return slices.DeleteFunc(all, func(b benchmark) bool { return !chosen[b.name] }), nil
}
