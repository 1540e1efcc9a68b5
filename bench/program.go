package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// outputsNeeded is how many of a private step's outputs, all of one size, give it its Γ.
func outputsNeeded(w *model.Workflow, step int) (n int) {
	s := &w.Steps[step]
	for count := value.Count(1); count < w.Gamma(step) && n <= len(s.Outputs); n++ {
		count = count.Times(w.Items[s.Outputs[0]].Domain.Size())
	}
	return n
}

// integerProgram states the downstream rule in LP format: a 0/1 variable an item, b ≥ a wherever
// b depends on a, and enough hidden outputs at each private step.
func integerProgram(w *model.Workflow) []byte {
	b := bytes.NewBufferString("Minimize\n")
	for it := range w.Items {
		fmt.Fprintf(b, " + %s x%d\n", w.Price(it), it)
	}
	b.WriteString("Subject To\n")
	for it := range w.Items {
		for _, from := range w.Items[it].Needs {
			fmt.Fprintf(b, " x%d - x%d >= 0\n", it, from)
		}
	}
	for _, step := range w.Privates() {
		for _, it := range w.Steps[step].Outputs {
			fmt.Fprintf(b, " + x%d", it)
		}
		fmt.Fprintf(b, " >= %d\n", outputsNeeded(w, step))
	}
	b.WriteString("Binary\n")
	for it := range w.Items {
		fmt.Fprintf(b, " x%d\n", it)
	}
	b.WriteString("End\n")
	return b.Bytes()
}

// checkView reports whether a's view meets the integer program at the cost that a states.
func checkView(w *model.Workflow, a answer) error {
	items, err := w.Resolve(a.Hidden)
	if err != nil {
		return err
	}
	hidden := w.Set(items...)
	for _, it := range items {
		feeds := w.Items[it].Feeds
		if len(hidden.Among(feeds)) < len(feeds) {
			return fmt.Errorf("a visible item depends on the hidden %s", w.Items[it].Name)
		}
	}
	for _, step := range w.Privates() {
		if len(hidden.Among(w.Steps[step].Outputs)) < outputsNeeded(w, step) {
			return fmt.Errorf("too few outputs of %s are hidden", w.Steps[step].Name)
		}
	}
	cost := w.Cost(hidden)
	if cost != model.CostOf(a.Cost) {
		return fmt.Errorf("the view costs %s, not %g", cost, a.Cost)
	}
	return nil
}

// solveWithCBC is a job that runs CBC, with its default settings, on w's integer program.
func (s *session) solveWithCBC(w *model.Workflow, limit time.Duration, solution string) (job, error) {
	cbc, err := s.cbc()
	if err != nil {
		return nil, err
	}
	program := s.scratch("program.lp")
	if err := os.WriteFile(program, integerProgram(w), 0o600); err != nil {
		return nil, err
	}
	return s.process(cbc, program, "timeMode", "elapsed", "seconds", fmt.Sprint(limit.Seconds()), "solve", "solution",
		solution), nil
}

// readCBC reads CBC's answer from its log and its solution file. Where CBC found no view in time,
// its answer is to hide everything.
func readCBC(w *model.Workflow, log []byte, solution string) (a answer, err error) {
	data, err := os.ReadFile(solution)
	if err != nil {
		return a, err
	}
	status, rows, _ := strings.Cut(string(data), "\n")
	hidden := w.Set()
	for line := range strings.Lines(rows) {
		var row, item int
		var value float64
		_, err := fmt.Sscanf(strings.TrimLeft(line, "* "), "%d x%d %g", &row, &item, &value)
		if err != nil || item >= len(hidden) {
			return a, fmt.Errorf("CBC's solution has the line %q", line)
		}
		hidden[item] = value > 0.5
	}
	if strings.Contains(status, "no integer solution") || !slices.Contains(hidden, true) {
		hidden = w.Set().Complement()
	}
	a = answer{
		Hidden:  w.Names(hidden.List()),
		Cost:    w.Cost(hidden).Float(),
		Optimal: strings.HasPrefix(status, "Optimal"),
	}
	match := regexp.MustCompile(`Lower bound: +(\S+)`).FindSubmatch(log)
	if a.Optimal {
		a.Bound = a.Cost
	} else if match != nil {
		a.Bound, err = strconv.ParseFloat(string(match[1]), 64)
		a.Bound = math.Floor(a.Bound)
	}
	return a, err
}
