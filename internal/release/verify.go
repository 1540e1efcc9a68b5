package release

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/store"
)

// Verified is a published view that has passed.
type Verified struct {
	Certificate *certificate.Certificate
	W           *model.Workflow // the job's, with the demands that the certificate claims to meet
	View        *model.View
}

// Verify checks a published view against its certificate: its digest, its columns
// and its proof. certificatePath is empty for the usual place. A mismatch is a
// diag.Unsafe. It reads the runs only if the proof rests on them.
func (j *Job) Verify(ctx context.Context, location, certificatePath string) (*Verified, error) {
	published, err := store.OpenPublished(ctx, location, j.Source)
	if err != nil {
		return nil, err
	}
	defer published.Close()
	cert, err := certificateOf(ctx, published, certificatePath)
	if err != nil {
		return nil, err
	}
	w, claimed, err := proof.Claims(j.W, cert)
	if err != nil {
		return nil, err
	}
	if err := published.Verify(ctx, w, claimed.Hidden, cert); err != nil {
		return nil, err
	}
	v := verification{job: j.With(w, cert.Scope, nil), cert: cert, claimed: claimed, location: location}
	check := v.future
	if cert.Scope == model.Recorded {
		check = v.recorded
	}
	proved, err := check(ctx)
	if err != nil {
		return nil, err
	}
	return &Verified{Certificate: cert, W: w, View: proved.Describe()}, nil
}

// certificateOf returns the certificate at path, or with no path the one that goes with the view.
func certificateOf(ctx context.Context, published store.Published, path string) (*certificate.Certificate, error) {
	if path != "" {
		return ReadCertificate(path)
	}
	name, data, err := published.Certificate(ctx)
	if err != nil {
		return nil, err
	}
	return certificate.Decode(name, data)
}

// ReadCertificate reads a certificate's file.
func ReadCertificate(path string) (*certificate.Certificate, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, diag.Place{File: path}.Errorf("cannot read the certificate").Because(err).
			Hint("give the path of a %s file", certificate.Suffix)
	}
	return certificate.Decode(path, data)
}

// verification is the check of one certificate's proof.
type verification struct {
	job      *Job
	cert     *certificate.Certificate
	claimed  *model.View
	location string // of the view
}

// future checks a proof for all runs. It turns to the runs only if the declared domains are not enough.
func (v verification) future(ctx context.Context) (*proof.View, error) {
	w := v.job.W
	if err := v.lookForGaps(ctx); err != nil {
		return nil, err
	}
	proved, err := v.job.prove(ctx, v.claimed, &store.Facts{})
	uncounted := w.Set(w.Uncounted()...)
	var counted []int // the items whose values the proof counts in the runs
	for _, cover := range v.claimed.Covers {
		counted = append(counted, uncounted.Among(cover.Base)...)
	}
	if err == nil || len(counted) == 0 {
		return proved, err
	}
	if _, err := v.job.Open(ctx); err != nil {
		const message = "the proof counts the values of %s in the runs, as the workflow declares no domain"
		problem := diag.New(message, diag.Some(w.Names(w.Set(counted...).List()), 12)).
			Hint("pass --runs, or ask the publisher for a workflow file with domains")
		return nil, append(diag.List{problem}, diag.Flatten(err)...)
	}
	facts, err := v.job.proofFacts(ctx, model.Future)
	if err != nil {
		return nil, err
	}
	return v.job.prove(ctx, v.claimed, facts)
}

// lookForGaps settles the workflow's doubts on the view's own cells, or else on the runs. A recipient
// may have neither the cells nor the runs that this takes, and is then told what was not checked.
func (v verification) lookForGaps(ctx context.Context) error {
	job := v.job
	need := store.Need{Observe: job.W.DoubtfulItems(), GoodRowsOnly: true}
	sources := []func() (*store.Facts, error){
		func() (*store.Facts, error) { return &store.Facts{}, nil },
		func() (*store.Facts, error) {
			return readView(ctx, job.W, v.location, v.claimed.Hidden, v.cert, job.Source)
		},
		func() (*store.Facts, error) { return job.observe(ctx, need) },
	}
	var doubt string
	for _, source := range sources {
		facts, err := source()
		if err != nil {
			continue
		}
		err = job.settleDoubts(ctx, facts, need)
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		for _, problem := range diag.Flatten(err) {
			if !errors.Is(problem, diag.ErrUndecided) {
				problem.Message = "the certificate's proof does not hold: " + problem.Message
				problem.Verdict = diag.ErrUnsafe
				return problem
			}
			doubt = problem.Message
		}
	}
	job.Source.Notify("%s; the proof is checked on the assumption that it has none", doubt)
	return ctx.Err()
}

// recorded checks a proof on the runs, which must be those that the view shows.
func (v verification) recorded(ctx context.Context) (*proof.View, error) {
	job := v.job
	view, unreadable := readView(ctx, job.W, v.location, v.claimed.Hidden, v.cert, job.Source)
	if _, err := job.Open(ctx); err != nil || slices.Equal(job.Runs, []string{v.location}) {
		if unreadable != nil {
			return nil, unreadable
		}
		if err := v.lookForGaps(ctx); err != nil {
			return nil, err
		}
		return v.onVisibleCells(ctx, view)
	}
	if v.cert.View.Skipped > 0 { // the publisher chose the share, and the rows that remain are held against the view
		job.Source.SkipBadRows = true
		job.Source.MaxBadShare = "100%"
	}
	facts, err := job.proofFacts(ctx, model.Recorded)
	if err != nil {
		return nil, err
	}
	if unreadable != nil {
		return nil, unreadable
	}
	if _, ok := among(view.Runs, facts.Runs, v.claimed.Hidden); !ok {
		return nil, diag.Unsafe("the view is certified for its own runs only, and the runs given are others").
			Hint("pass --runs with the runs that it was published from, " +
				"or with the view itself to judge by its visible cells alone")
	}
	return job.prove(ctx, v.claimed, facts)
}

// onVisibleCells checks a proof without the runs, for every world that might be the true one.
func (v verification) onVisibleCells(ctx context.Context, view *store.Facts) (*proof.View, error) {
	proved, err := v.job.prove(ctx, v.claimed, view)
	if !errors.Is(err, diag.ErrUnsafe) && !errors.Is(err, diag.ErrUndecided) {
		return proved, err
	}
	problem := diag.Flatten(err)[0]
	problem.Message = "the view's own cells do not bear its certificate out: " + problem.Message
	if len(v.claimed.Hidden.Among(v.job.W.Uncounted())) > 0 {
		problem.Verdict = diag.ErrUndecided // Their values can be counted only in the runs.
	}
	return nil, problem.Hint("pass --runs with the runs that it was published from, " +
		"as the proof may rest on hidden values")
}
