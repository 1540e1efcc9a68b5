package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/solver/sat"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/internal/store/files"
)

func init() { register(benchmark{name: "sat", order: 70, run: benchSAT}) }

// benchSAT solves the audit's hardest formulas afresh, with nothing learned or preferred.
// Scrim's time includes adding the clauses, as CaDiCaL's includes reading them.
func benchSAT(s *session) error {
	cadical, err := s.cadical()
	if err != nil {
		return err
	}
	folders, err := s.shared("workflows/decision-*")
	if err != nil {
		return err
	}
	var hardest []sat.Query
	keep := sized(s, 8, 2)
	ctx := sat.WithObserver(s.ctx, func(q sat.Query) {
		hardest = append(hardest, q)
		slices.SortStableFunc(hardest, func(a, b sat.Query) int {
			return cmp.Or(cmp.Compare(b.Conflicts, a.Conflicts), cmp.Compare(len(b.Clauses), len(a.Clauses)))
		})
		hardest = hardest[:min(len(hardest), keep)]
	})
	for _, folder := range folders {
		if err := auditEveryWay(ctx, folder, s.quick); err != nil {
			return err
		}
	}
	var ours, theirs time.Duration
	var worst float64
	for _, q := range hardest {
		f, err := os.Create(s.scratch("query.cnf"))
		if err != nil {
			return err
		}
		if err := cmp.Or(q.WriteDIMACS(f), f.Close()); err != nil {
			return err
		}
		var status sat.Status
		got, err := s.measure(func(round []sample) error {
			want := map[int]sat.Status{10: sat.Sat, 20: sat.Unsat}[round[1].exit]
			if status != want {
				return fmt.Errorf("a formula is %v, and CaDiCaL finds it %v", status, want)
			}
			return nil
		}, call(func() error {
			status = solveAfresh(s.ctx, q)
			return nil
		}), s.processExiting([]int{10, 20}, cadical, "-q", "-n", f.Name()))
		if err != nil {
			return err
		}
		s.logf("%d variables, %v, %d conflicts in the audit; CPU time %s, CaDiCaL %s",
			q.Vars, status, q.Conflicts, formatTime(got[0].cpu), formatTime(got[1].cpu))
		ours = ours + got[0].wall
		theirs = theirs + got[1].wall
		worst = max(worst, ratio(got[0].wall, got[1].wall))
	}
	s.report(row{
		work: fmt.Sprintf("the audit's %d hardest formulas from the `decision-*` workflows", len(hardest)),

		scrim:  formatTime(ours),
		beside: "CaDiCaL " + formatTime(theirs),
		result: formatRatio(ratio(ours, theirs)) + " its time; at worst " + formatRatio(worst),
	})
	return nil
}

// auditEveryWay plans a workflow in the recorded scope, counts that view exactly,
// and finds a minimal leak of each private step with nothing hidden.
func auditEveryWay(ctx context.Context, folder string, planOnly bool) error {
	w, err := spec.Load(filepath.Join(folder, "workflow.yaml"), spec.Options{})
	if err != nil {
		return err
	}
	runs, err := store.Open(ctx, w.Runs, store.Options{})
	if err != nil {
		return err
	}
	defer runs.Close()
	facts, err := runs.Check(ctx, w, store.Need{Runs: true})
	if err != nil {
		return err
	}
	a := audit.New(w, facts.Runs)
	choice, err := a.Cheapest(ctx, audit.Goal{Hidden: w.Set()})
	if err != nil || planOnly {
		return err
	}
	if _, err := a.View(ctx, choice.Hidden, audit.Options{Exact: true}); err != nil {
		return err
	}
	for demand := range w.Demands {
		limited, cancel := context.WithTimeout(ctx, 30*time.Second)
		_, err := a.Leak(limited, w.Set(), demand, audit.Options{})
		cancel()
		if err != nil {
			return err
		}
	}
	return nil
}

func solveAfresh(ctx context.Context, q sat.Query) sat.Status {
	solver := sat.New()
	for range q.Vars {
		solver.NewVar()
	}
	for rest := q.Clauses; len(rest) > 0; {
		end := slices.Index(rest, 0)
		solver.Add(rest[:end]...)
		rest = rest[end+1:]
	}
	for _, l := range q.Assumptions {
		solver.Add(l)
	}
	return solver.Solve(ctx)
}
