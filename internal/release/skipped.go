package release

import (
	"context"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/store/validate"
)

// Skipped returns how many bad rows the release of a chosen view leaves out. A certificate
// knows that. Otherwise the runs are read, if bad rows may be skipped at all.
func (j *Job) Skipped(ctx context.Context, c Choice) (int64, error) {
	if c.Plan != "" {
		if cert, err := ReadCertificate(c.Plan); err == nil {
			return cert.View.Skipped, nil
		}
	}
	if !j.Source.SkipBadRows || !j.HasRuns() {
		return 0, nil
	}
	facts, err := j.Facts(ctx, store.Need{})
	if err != nil {
		return 0, err
	}
	return facts.Skipped, nil
}

// checkSkipped refuses a view that could leak because of what the skipped rows show to be wrong with the model.
func (j *Job) checkSkipped(facts *store.Facts, hidden model.Set) error {
	return validate.CheckSkipped(j.W, facts, j.earlier.stillSecret(j.W, hidden))
}
