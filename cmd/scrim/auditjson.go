package main

import (
	"math"
	"slices"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/audit"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
)

// The verdicts of an audit, as the library gives them.
const (
	verdictSafe    = string(audit.Safe)
	verdictUnsafe  = string(audit.Unsafe)
	verdictUnknown = string(audit.Unknown)
)

// auditJSON is an audit as scripts see it.
type auditJSON struct {
	Verdict      string                         `json:"verdict"`
	Hidden       []string                       `json:"hidden"`
	Rows         int64                          `json:"rows"`
	Lenient      bool                           `json:"lenient"`
	Steps        map[string]boundsJSON          `json:"steps"`
	Items        map[string]itemBoundsJSON      `json:"items"`
	ShownOutputs []string                       `json:"shown_outputs"`
	Banded       map[string]release.BandSummary `json:"banded"`
	Unplaced     int                            `json:"unplaced_columns,omitempty"`
	AlsoHide     *repairJSON                    `json:"also_hide,omitempty"`
	World        *worldJSON                     `json:"world,omitempty"`
	Hint         string                         `json:"hint,omitempty"`
	Warnings     []warningJSON                  `json:"warnings"`
}

type boundsJSON struct {
	Verdict  string `json:"verdict"`
	Required int64  `json:"required"`
	AtLeast  int64  `json:"at_least"`
	AtMost   *int64 `json:"at_most"`
	*shortfallJSON
}

type itemBoundsJSON struct {
	Spread *spreadBoundsJSON `json:"spread,omitempty"`
	Gamma  *boundsJSON       `json:"gamma,omitempty"`
}

type spreadBoundsJSON struct {
	Verdict  string   `json:"verdict,omitempty"`
	Required float64  `json:"required"`
	AtLeast  float64  `json:"at_least"`
	AtMost   *float64 `json:"at_most"`
	Relative bool     `json:"relative,omitempty"`
	*shortfallJSON
}

// shortfallJSON is the evidence against an unmet demand.
type shortfallJSON struct {
	Leak          []string `json:"leak"`
	LeakMinimal   bool     `json:"leak_minimal"`
	WeakestRow    int64    `json:"weakest_row"`
	RowsShort     int64    `json:"rows_short"`
	ShareShort    float64  `json:"share_short"`
	RowsUndecided int64    `json:"rows_undecided"`
}

type repairJSON struct {
	Items   []string   `json:"items"`
	Cost    model.Cost `json:"cost"`
	Optimal bool       `json:"optimal"`
}

type worldJSON struct {
	File string `json:"file"`
	Step string `json:"step"`
	Row  int64  `json:"row"`
}

func newAuditJSON(found *scrim.Findings, o scrim.AuditOptions) auditJSON {
	result := auditJSON{
		Verdict:      found.Verdict,
		Hidden:       found.Hidden,
		Rows:         found.Rows,
		Lenient:      o.Lenient,
		Steps:        map[string]boundsJSON{},
		Items:        map[string]itemBoundsJSON{},
		ShownOutputs: found.ShownOutputs,
		Banded:       bandsJSON(found.Banded),
		Unplaced:     found.UnplacedColumns,
		Hint:         found.Hint,
		Warnings:     warningsJSON(found.Warnings),
	}
	for name, b := range found.Steps {
		result.Steps[name] = newBoundsJSON(b, found.Rows)
	}
	for name, item := range found.Items {
		var entry itemBoundsJSON
		if item.Gamma != nil {
			entry.Gamma = new(newBoundsJSON(*item.Gamma, found.Rows))
		}
		if item.Spread != nil {
			entry.Spread = newSpreadBoundsJSON(*item.Spread, found.Rows)
		}
		result.Items[name] = entry
	}
	if found.AlsoHide != nil {
		result.AlsoHide = &repairJSON{
			Items:   slices.Sorted(slices.Values(found.AlsoHide)),
			Cost:    model.CostOf(found.AlsoHideCost),
			Optimal: found.AlsoHideOptimal,
		}
	}
	if found.World != nil {
		result.World = &worldJSON{File: o.World, Step: found.World.Step, Row: found.World.Row}
	}
	return result
}

func newBoundsJSON(b scrim.Bounds, rows int64) boundsJSON {
	result := boundsJSON{Verdict: b.Verdict, Required: b.Required, AtLeast: b.AtLeast}
	if hasUpperBound(b) {
		result.AtMost = &b.AtMost
	}
	if b.Verdict == verdictUnsafe {
		result.shortfallJSON = &shortfallJSON{
			Leak:          b.Leak,
			LeakMinimal:   b.LeakMinimal,
			WeakestRow:    b.WeakestRow,
			RowsShort:     b.RowsShort,
			ShareShort:    float64(b.RowsShort) / float64(rows),
			RowsUndecided: b.RowsUndecided,
		}
	}
	return result
}

func newSpreadBoundsJSON(s scrim.SpreadBounds, rows int64) *spreadBoundsJSON {
	result := &spreadBoundsJSON{Verdict: s.Verdict, Required: s.Required, AtLeast: s.AtLeast, Relative: s.Relative}
	if !math.IsInf(s.AtMost, 1) {
		result.AtMost = &s.AtMost
	}
	result.shortfallJSON = newBoundsJSON(evidenceOf(s), rows).shortfallJSON
	return result
}

// evidenceOf returns the verdict and the evidence of a spread, in the form that a count has them.
func evidenceOf(s scrim.SpreadBounds) scrim.Bounds {
	return scrim.Bounds{
		Verdict:       s.Verdict,
		Leak:          s.Leak,
		LeakMinimal:   s.LeakMinimal,
		WeakestRow:    s.WeakestRow,
		RowsShort:     s.RowsShort,
		RowsUndecided: s.RowsUndecided,
	}
}

// hasUpperBound is false where the audit needed none, and left AtMost at its highest.
func hasUpperBound(b scrim.Bounds) bool {
	return b.AtMost < int64(value.Many) || b.AtLeast == int64(value.Many)
}

func bandsJSON(banded map[string]scrim.Bands) map[string]release.BandSummary {
	summaries := map[string]release.BandSummary{}
	for name, bands := range banded {
		summaries[name] = release.BandSummary(bands)
	}
	return summaries
}
