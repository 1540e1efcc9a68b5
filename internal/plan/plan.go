// Package plan searches for views. It finds the cheapest safe view, in either scope,
// and the covers that prove a view which the user has chosen.
//
// Nothing here is trusted: every view that it returns has been through [proof.Prove].
package plan

import (
	"context"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/plan/rule"
	"github.com/scrim/scrim/internal/proof"
)

// Problem is a workflow's demands, with what may be used to meet them.
type Problem struct {
	W     *model.Workflow
	Scope model.Scope
	Rules model.Rules
	// Seen sizes the domains that the workflow file does not declare.
	Seen model.Seen
	// Runs is needed in the recorded scope only. They must have been validated against W.
	Runs *model.Runs
	// Cache may be shared by the problems of one workflow and its clones. It may be nil.
	Cache *rule.Cache
}

// Cheapest returns the cheapest safe view that it finds before ctx ends, with a true lower bound
// on the cost. With no view, the error is a *Conflict, or a diag.Undecided if one may have been missed.
func (p Problem) Cheapest(ctx context.Context) (*proof.View, error) {
	if p.Scope == model.Recorded {
		return NewRecorded(p).cheapest(ctx)
	}
	claimed, err := p.cheapestForFuture(ctx)
	if err != nil {
		return nil, err
	}
	return proof.Prove(p.W, p.evidence(), claimed)
}

// Judge proves that hiding the given items is safe. If it cannot, the error is a
// diag.Unsafe or a diag.Undecided.
func (p Problem) Judge(ctx context.Context, hidden model.Set) (*proof.View, error) {
	if p.Scope == model.Recorded {
		return NewRecorded(p).judge(ctx, hidden)
	}
	return p.judgeByRules(ctx, hidden)
}

// Prove checks a view that comes with its covers, such as a certificate's. The worlds
// behind a cover by the audit are never stored, so it searches for them again.
func (p Problem) Prove(ctx context.Context, claimed *model.View) (*proof.View, error) {
	if claimed.Scope == model.Recorded {
		return NewRecorded(p).prove(ctx, claimed)
	}
	return proof.Prove(p.W, p.evidence(), claimed)
}

func (p Problem) evidence() proof.Evidence {
	return proof.Evidence{Seen: p.Seen, Runs: p.Runs}
}

func (p Problem) finder() *rule.Finder { return rule.New(p.W, p.Seen, p.Rules, p.Cache) }

// NoRuns returns the error for a question about recorded runs when there are none.
func NoRuns() error {
	return diag.New("there are no runs to judge a view by").
		Hint("give runs that have rows; only the future scope needs none")
}
