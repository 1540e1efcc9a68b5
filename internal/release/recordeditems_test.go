package release_test

import (
	"errors"
	"math"
	"testing"

	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/worlds"
)

func TestKnownAuditsOfItemsEndToEnd(t *testing.T) {
	dir := t.TempDir()
	for _, c := range cases.Closeness(t) {
		job := recordedJob(t, dir, c.Case, c.W)
		v, err := job.Plan(t.Context())
		want := c.Answers.RecordedCost
		if want == nil && !errors.Is(err, diag.ErrUnsafe) ||
			want != nil && (err != nil || math.Abs(v.Cost.Float()-*want) > 1e-4 || !v.Optimal) {
			t.Errorf("%s: got %+v, %v", c.Name, v, err)
		}
		hidden, err := c.W.ParseHidden(c.Answers.View.Hidden)
		if err != nil {
			t.Fatal(err)
		}
		found, err := job.Audit(t.Context(), release.AuditOptions{Hidden: c.W.Set(hidden...), Exact: true})
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		for _, b := range found.Bounds {
			if b.Demand.Item != model.Joint && (b.AtLeast != c.Amount(b.Demand) || b.AtMost != b.AtLeast) {
				t.Errorf("%s: got %+v, want %v", c.Name, b, c.Amount(b.Demand))
			}
		}
	}
}

// The rules and the audit work together here, so each of their amounts is held against the other's upper bounds too.
func TestRecordedViewsMeetEveryDemand(t *testing.T) {
	dir := t.TempDir()
	byAudit := 0
	for seed := range uint64(200) {
		shape := cases.Shape{Functions: seed%4 == 0, Demands: seed%2 == 0, Closeness: true, AcrossRows: seed%3 == 0}
		c := cases.Random(t, seed, shape)
		job := recordedJob(t, dir, c, c.W)
		v, err := job.Plan(t.Context())
		if errors.Is(err, diag.ErrUnsafe) || shape.AcrossRows && errors.Is(err, diag.ErrUndecided) {
			continue
		}
		if err != nil {
			t.Fatalf("%v\n%s%s", err, c.YAML, c.CSV())
		}
		found, err := job.Audit(t.Context(), release.AuditOptions{Hidden: v.Hidden, Exact: true})
		if err != nil || found.Verdict != audit.Safe {
			t.Fatalf("%+v is audited as %+v, %v\n%s%s", v, found, err, c.YAML, c.CSV())
		}
		if len(v.Hidden.List()) > 5 {
			continue // Brute force is slow beyond.
		}
		truth := worlds.New(c.W, c.Rows, v.Hidden)
		for i, d := range c.W.Demands {
			if !v.Covers[i].Meets(d) || v.Covers[i].Amount(d) > truth.Amount(d) {
				t.Fatalf("%+v claims too much for %+v\n%s%s", v, d, c.YAML, c.CSV())
			}
			if v.Covers[i].Rule == model.Audit && d.Item != model.Joint {
				byAudit++
			}
		}
		for _, b := range found.Spreads {
			want := truth.Amount(b.Demand)
			if !math.IsInf(want, 1) && (b.AtLeast > want || b.AtMost < want) {
				t.Fatalf("got %+v, and the spread is %v\n%s%s", b, want, c.YAML, c.CSV())
			}
		}
	}
	if byAudit == 0 {
		t.Error("the audit proved no demand on an item, so little was tested")
	}
}
