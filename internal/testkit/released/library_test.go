// Package released_test is a program written against the library of release 6d7855d.
// It must keep compiling and passing as it is.
package released_test

import (
	"archive/zip"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/scrim/scrim"
	_ "github.com/scrim/scrim/databases"
	_ "github.com/scrim/scrim/formats"
	"github.com/scrim/scrim/internal/testkit"
	_ "github.com/scrim/scrim/provenance"
)

// The released functions, methods, variables and constants.
var (
	_ func(context.Context, string, scrim.Options) (*scrim.Workflow, error) = scrim.Load

	workflow *scrim.Workflow
	_        interface {
		Check(context.Context) (int64, error)
		Plan(context.Context) (*scrim.View, error)
		Prove(context.Context, ...string) (*scrim.View, error)
		Publish(context.Context, scrim.Output) (*scrim.Release, error)
		Verify(context.Context, string, string) (*scrim.View, error)
		Audit(context.Context, scrim.AuditOptions) (*scrim.Findings, error)
	} = workflow
	_ func(*scrim.View, string) string    = (*scrim.View).Why
	_ func(*scrim.Release, string) string = (*scrim.Release).Why

	_ = []*error{&scrim.ErrUnsafe, &scrim.ErrUndecided}
	_ = [...]scrim.Scope{scrim.Future, scrim.Recorded, "any text"}

	// These types could be compared with ==.
	_ map[scrim.Proof]bool
	_ map[scrim.Reading]bool
)

// have compiles only if every field has exactly the type T.
func have[T any](...*T) {}

// The released fields.
var _ = func(o scrim.Options, r scrim.Reading, out scrim.Output, a scrim.AuditOptions) {
	have[[]string](&o.Runs, &o.Rules, &o.After, &out.Hide, &a.Hide)
	have[int64](&o.Gamma)
	have[scrim.Scope](&o.Scope)
	have[time.Duration](&o.TimeLimit)
	have[scrim.Reading](&o.Reading)
	have[func(string)](&o.Notice)
	have[string](&r.Format, &r.Table, &r.Encoding, &r.Delimiter, &r.Decimal, &r.Dates)
	have[bool](&r.TrailingSeparator, &r.TrustQuotes, &r.SkipBadRows)
	have[string](&out.Path, &out.Certificate, &out.Format)
	have[bool](&out.Force, &out.Strict, &out.Shuffle, &out.Verbatim, &a.Exact, &a.Lenient)

	// A literal cannot set a field that has moved into an embedded struct.
	_ = scrim.Options{Runs: nil, Gamma: 0, Scope: "", Rules: nil, TimeLimit: 0, After: nil, Reading: r, Notice: nil}
	_ = scrim.Reading{Format: "", Table: "", Encoding: "", Delimiter: "", Decimal: "", Dates: ""}
	_ = scrim.Reading{TrailingSeparator: true, TrustQuotes: true, SkipBadRows: true}
	_ = scrim.Output{Path: "", Hide: nil, Certificate: "", Format: ""}
	_ = scrim.Output{Force: true, Strict: true, Shuffle: true, Verbatim: true}
	_ = scrim.AuditOptions{Hide: nil, Exact: true, Lenient: true}
}

var _ = func(v scrim.View, p scrim.Proof, r scrim.Release, w scrim.Warning, f scrim.Findings, b scrim.Bounds) {
	have[scrim.Scope](&v.Scope)
	have[[]string](&v.Hidden, &w.Items, &f.AlsoHide, &b.Leak)
	have[float64](&v.Cost, &v.LowerBound)
	have[bool](&v.Optimal)
	have[map[string]scrim.Proof](&v.Steps)
	have[map[string]scrim.Bounds](&f.Steps)
	have[int64](&p.Required, &p.AtLeast, &r.Rows, &r.Skipped, &b.Required, &b.AtLeast, &b.AtMost, &b.WeakestRow)
	have[string](&p.Rule, &r.Certificate, &w.Kind, &w.Message, &w.Hint, &f.Verdict)
	have[scrim.View](&r.View)
	have[[]scrim.Warning](&r.Warnings, &f.Warnings)
}

// enter changes to a folder that has the pinned inputs, and in stored/ what the release wrote.
func enter(t *testing.T) {
	t.Chdir(t.TempDir())
	stored, err := zip.OpenReader(testkit.Root("testdata", "released", "stored.zip"))
	must(t, err)
	defer stored.Close()
	must(t, os.CopyFS("stored", stored))
	must(t, os.CopyFS(".", os.DirFS(testkit.Root("testdata", "released", "inputs"))))
}

func load(t *testing.T, path string, o scrim.Options) *scrim.Workflow {
	t.Helper()
	w, err := scrim.Load(t.Context(), path, o)
	must(t, err)
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var loanHidden = []string{"default_risk", "reserve", "score"}

func TestPlanAndProve(t *testing.T) {
	enter(t)
	w := load(t, "loans.yaml", scrim.Options{TimeLimit: time.Minute})
	view, err := w.Plan(t.Context())
	must(t, err)
	if view.Scope != "future" || !slices.Equal(view.Hidden, loanHidden) {
		t.Errorf("the plan is %+v", view)
	}
	if view.Cost != 4 || view.LowerBound != 4 || !view.Optimal {
		t.Errorf("the plan's costs are those of %+v", view)
	}
	proof := view.Steps["scorecard"]
	if proof.Required != 40 || proof.AtLeast != 60 || proof.Rule != "coarsening" {
		t.Errorf("the proof is %+v", proof)
	}
	if !strings.Contains(view.Why("reserve"), "scorecard") || view.Why("absent") != "" ||
		new(scrim.View).Why("a") != "" {
		t.Error("Why does not explain just the workflow's items")
	}

	proved, err := w.Prove(t.Context(), loanHidden...)
	must(t, err)
	if proved.Cost != 4 || proved.LowerBound != 0 || proved.Optimal {
		t.Errorf("the proved view is %+v", proved)
	}
	if _, err := w.Prove(t.Context(), "score"); !errors.Is(err, scrim.ErrUnsafe) {
		t.Errorf("proving an unsafe view gives %v", err)
	}
	after := scrim.Options{Gamma: 100, After: []string{"stored/coarsening.csv.certificate.json"}}
	if _, err := load(t, "loans.yaml", after).Plan(t.Context()); !errors.Is(err, scrim.ErrUnsafe) {
		t.Errorf("planning against an earlier release gives %v", err)
	}
	view, err = load(t, "loans.yaml", scrim.Options{Rules: []string{"downstream"}}).Plan(t.Context())
	must(t, err)
	if view.Cost != 25 {
		t.Errorf("the downstream rule costs %v", view.Cost)
	}
	view, err = load(t, "now.yaml", scrim.Options{Scope: scrim.Recorded}).Plan(t.Context())
	must(t, err)
	if view.Scope != "recorded" {
		t.Errorf("the scope is %q", view.Scope)
	}
}

func TestCheck(t *testing.T) {
	enter(t)
	reading := scrim.Reading{Format: "csv", Delimiter: ";", Decimal: "comma"}
	runs, err := load(t, "loans.yaml",
		scrim.Options{Runs: []string{"semicolons.csv"}, Reading: reading}).Check(t.Context())
	if err != nil || runs != 20 {
		t.Errorf("Check gives %d, %v", runs, err)
	}
	_, err = load(t, "loans.yaml", scrim.Options{Runs: []string{"bad.csv"}}).Check(t.Context())
	if err == nil || errors.Is(err, scrim.ErrUnsafe) || errors.Is(err, scrim.ErrUndecided) {
		t.Errorf("a bad row gives %v", err)
	}
}

func TestPublish(t *testing.T) {
	enter(t)
	var notices atomic.Int64
	w := load(t, "loans.yaml", scrim.Options{
		Runs:    []string{"bad.csv"},
		Reading: scrim.Reading{SkipBadRows: true},
		Notice:  func(string) { notices.Add(1) },
	})
	for _, path := range []string{"v.csv", "v.jsonl", "v.parquet", "v.xlsx", "v.sqlite", "v.provjson", "v.crate.zip"} {
		release, err := w.Publish(t.Context(), scrim.Output{Path: path})
		must(t, err)
		if release.Rows != 19 || release.Skipped != 1 || release.Certificate != path+".certificate.json" {
			t.Errorf("the release is %+v", release)
		}
		view, err := w.Verify(t.Context(), path, "")
		must(t, err)
		if !slices.Equal(view.Hidden, loanHidden) || !slices.Equal(release.Hidden, loanHidden) {
			t.Errorf("%s hides %q", path, view.Hidden)
		}
	}
	if notices.Load() == 0 {
		t.Error("no notice was given")
	}
	if _, err := w.Publish(t.Context(), scrim.Output{Path: "v.csv"}); err == nil {
		t.Error("a view was replaced without Force")
	}
	_, err := w.Publish(t.Context(), scrim.Output{Path: "v.csv", Force: true, Shuffle: true, Certificate: "c.json"})
	must(t, err)
	_, err = w.Verify(t.Context(), "v.csv", "c.json")
	must(t, err)
	_, err = w.Publish(t.Context(), scrim.Output{Path: "unsafe.csv", Hide: []string{}})
	if !errors.Is(err, scrim.ErrUnsafe) {
		t.Errorf("hiding nothing gives %v", err)
	}
}

func TestVerifyStoredViews(t *testing.T) {
	enter(t)
	for view, workflow := range map[string]string{
		"coarsening.csv": "loans.yaml",
		"recorded.csv":   "now.yaml",
		"view.parquet":   "keys.yaml",
		"crates":         "stored/crates.yaml",
	} {
		if _, err := load(t, workflow, scrim.Options{}).Verify(t.Context(), "stored/"+view, ""); err != nil {
			t.Errorf("%s: %v", view, err)
		}
	}
	w := load(t, "loans.yaml", scrim.Options{})
	_, err := w.Verify(t.Context(), "stored/downstream.csv", "stored/coarsening.csv.certificate.json")
	if !errors.Is(err, scrim.ErrUnsafe) {
		t.Errorf("another view's certificate gives %v", err)
	}
}

func TestAudit(t *testing.T) {
	enter(t)
	found, err := load(t, "loans.yaml", scrim.Options{}).Audit(t.Context(), scrim.AuditOptions{Hide: []string{"score"}})
	must(t, err)
	bounds := found.Steps["scorecard"]
	if found.Verdict != "unsafe" || !slices.Equal(found.AlsoHide, loanHidden[:2]) {
		t.Errorf("the findings are %+v", found)
	}
	if bounds.Required != 40 || bounds.AtMost != 1 || len(bounds.Leak) == 0 || bounds.WeakestRow == 0 {
		t.Errorf("the bounds are %+v", bounds)
	}
	redacted := load(t, "loans.yaml", scrim.Options{Runs: []string{"stored/coarsening.csv"}})
	found, err = redacted.Audit(t.Context(), scrim.AuditOptions{Exact: true})
	must(t, err)
	if found.Verdict != "safe" || found.Steps["scorecard"].AtLeast != 60 {
		t.Errorf("the findings are %+v", found)
	}
}

func TestDatabaseURLsAreKnown(t *testing.T) {
	enter(t)
	for _, url := range []string{"postgres://127.0.0.1/lab?colour=red", "clickhouse://127.0.0.1/lab?colour=red"} {
		// Only a driver can say which parameters it takes, and it does so before it connects.
		_, err := load(t, "loans.yaml", scrim.Options{Runs: []string{url}}).Check(t.Context())
		if err == nil || !strings.Contains(err.Error(), "parameter") {
			t.Errorf("%s gives %v", url, err)
		}
	}
}
