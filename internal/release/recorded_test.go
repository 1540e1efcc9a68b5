package release_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store/output"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

// recordedJob starts a job on a case's runs, which it writes into dir.
func recordedJob(t *testing.T, dir string, c cases.Case, w *model.Workflow, after ...string) *release.Job {
	t.Helper()
	path := filepath.Join(dir, "runs.csv")
	if err := os.WriteFile(path, []byte(c.CSV()), 0o600); err != nil {
		t.Fatal(err)
	}
	job, err := release.New(w, release.Options{Runs: []string{path}, Scope: model.Recorded, After: after})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { job.Close() })
	return job
}

func TestKnownRecordedCostsEndToEnd(t *testing.T) {
	dir := t.TempDir()
	for _, c := range cases.Shared(t) {
		v, err := recordedJob(t, dir, c, c.W).Plan(t.Context())
		want := c.Expected.RecordedCost
		if want == nil && !errors.Is(err, diag.ErrUnsafe) ||
			want != nil && (err != nil || v.Cost.Float() != *want || !v.Optimal) {
			t.Errorf("%s: got %+v, %v", c.Name, v, err)
		}
	}
}

func TestRecordedViewsAreSafeAndNoDearer(t *testing.T) {
	dir := t.TempDir()
	for seed := range uint64(150) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Demands: seed%2 == 0})
		for _, w := range []*model.Workflow{c.W, c.Withheld(t)} {
			job := recordedJob(t, dir, c, w)
			best, failure := job.Plan(t.Context())
			for _, other := range []*release.Job{
				job, job.With(w, model.Future, nil), job.With(w, model.Recorded, model.Rules{model.Standalone}),
				job.With(w, model.Recorded, model.Rules{model.Standalone, model.Closure}),
			} {
				v, err := other.Plan(t.Context())
				if errors.Is(err, diag.ErrUnsafe) || w != c.W && errors.Is(err, diag.ErrUndecided) {
					continue
				}
				if err != nil || failure != nil || v.Cost < best.Cost ||
					len(v.Hidden.List()) <= 6 && !worlds.New(c.W, c.Rows, v.Hidden).Safe() {
					t.Fatalf("%s %v: got %+v, %v beside %+v, %v\n%s%s",
						other.Scope, other.Rules, v, err, best, failure, c.YAML, c.CSV())
				}
				if _, err := job.Judge(t.Context(), v.Hidden.List()); err != nil {
					t.Fatalf("%s %v: %+v is refused: %v\n%s%s", other.Scope, other.Rules, v, err, c.YAML, c.CSV())
				}
			}
		}
	}
}

func TestTheStandaloneRuleComposesOptimally(t *testing.T) {
	dir := t.TempDir()
	for seed := range uint64(200) {
		c := cases.Random(t, seed, cases.Shape{Demands: true})
		runs := c.Runs()
		best := model.Cost(-1)
		for bits := range 1 << len(c.W.Items) {
			hidden := c.W.Marked(model.Never)
			for it, item := range c.W.Items {
				hidden[it] = hidden[it] || bits>>it&1 == 1 && item.Show != model.Always
			}
			if (best < 0 || c.W.Cost(hidden) < best) && !slices.ContainsFunc(c.W.Privates(), func(p int) bool {
				base := slices.DeleteFunc(hidden.Among(c.W.Steps[p].Items()), func(it int) bool {
					return !proof.Renamable(c.W, it)
				})
				return proof.Standalone(c.W, runs, nil, p, base) < c.W.Gamma(p)
			}) {
				best = c.W.Cost(hidden)
			}
		}
		v, err := recordedJob(t, dir, c, c.W).With(c.W, model.Recorded, model.Rules{model.Standalone}).Plan(t.Context())
		if best < 0 && !errors.Is(err, diag.ErrUnsafe) || best >= 0 && (err != nil || v.Cost != best || !v.Optimal) {
			t.Fatalf("got %+v, %v, want cost %v\n%s%s", v, err, best, c.YAML, c.CSV())
		}
	}
}

func TestEveryRuleHasAnotherWorld(t *testing.T) {
	dir := t.TempDir()
	written := map[model.Rule]int{}
	target := output.Target{Path: filepath.Join(dir, "world.csv"), Force: true}
	for seed := range uint64(50) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0})
		job := recordedJob(t, dir, c, c.W)
		for _, rules := range []model.Rules{
			nil,
			{model.Downstream},
			{model.Closure},
			{model.Coarsening},
			{model.Standalone},
		} {
			v, err := job.With(c.W, model.Recorded, rules).Plan(t.Context())
			if err != nil {
				continue
			}
			found, err := job.Audit(t.Context(), release.AuditOptions{Hidden: v.Hidden})
			if err != nil || found.Verdict != audit.Safe {
				t.Fatalf("%v: %+v, %v\n%s%s", rules, found, err, c.YAML, c.CSV())
			}
			for _, cv := range v.Covers {
				if cv.Rule == model.NoRule {
					continue
				}
				if _, err := found.WriteWorld(t.Context(), cv.Step, target); err != nil {
					t.Fatalf("%+v: %v\n%s%s", cv, err, c.YAML, c.CSV())
				}
				text, _ := os.ReadFile(target.Path)
				rows := cases.New(t, c.YAML, string(text)).Rows
				for _, it := range v.Hidden.Complement().List() {
					if !slices.EqualFunc(rows, c.Rows, func(a, b []value.Value) bool { return a[it] == b[it] }) {
						t.Fatalf("%+v: a visible cell moved in\n%s\n%s%s", cv, text, c.YAML, c.CSV())
					}
				}
				if worlds.New(c.W, rows, c.W.Set()).Count() != 1 || strings.EqualFold(string(text), c.CSV()) {
					t.Fatalf("%+v: not another world:\n%s\n%s%s", cv, text, c.YAML, c.CSV())
				}
				written[cv.Rule]++
			}
		}
	}
	if len(written) != 5 {
		t.Errorf("worlds were written only for %v", written)
	}
}

func TestReleasesAreSafeTogether(t *testing.T) {
	dir := t.TempDir()
	pairs := 0
	for seed := range uint64(120) {
		c := cases.Random(t, seed, cases.Shape{Functions: seed%3 == 0, Demands: true})
		job := recordedJob(t, dir, c, c.W)
		first, err := job.Plan(t.Context())
		if err != nil || first.Cost == 0 || !slices.Contains(first.Hidden, false) {
			continue
		}
		p, err := job.Publish(t.Context(), first,
			release.Output{Location: filepath.Join(dir, "first.csv"), Force: true})
		if err != nil {
			t.Fatal(err)
		}
		// The second release would rather show what the first hid.
		w := c.W.Clone()
		for _, it := range first.Hidden.List() {
			w.Items[it].Cost *= 100
		}
		after := recordedJob(t, dir, c, w, p.CertificatePath)
		for _, scope := range []model.Scope{model.Future, model.Recorded} {
			second, err := after.With(w, scope, nil).Plan(t.Context())
			if scope == model.Future && errors.Is(err, diag.ErrUnsafe) {
				continue
			}
			pairs++
			if err != nil || !worlds.New(c.W, c.Rows, w.Set(first.Hidden.Among(second.Hidden.List())...)).Safe() {
				t.Fatalf("%s: %+v, %v after %+v\n%s%s", scope, second, err, first, c.YAML, c.CSV())
			}
		}
	}
	if pairs < 50 {
		t.Errorf("only %d pairs of releases were tried", pairs)
	}
}
