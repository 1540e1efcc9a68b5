package release

import (
	"encoding/json"
	"os"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/proof/certificate"
	"github.com/scrim/scrim/internal/table/text"
)

// PlanVersion is the format of a saved plan.
const PlanVersion = 1

// ReadPlan returns the hidden items and the scope of a saved plan, or of a
// certificate. Nothing else in it is believed: the view must be proved again.
func ReadPlan(w *model.Workflow, path string) ([]int, model.Scope, error) {
	at := diag.Place{File: path}
	const remedy = "save one with scrim plan -o FILE"
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, "", at.Errorf("cannot read the plan").Because(err).Hint(remedy)
	}
	if decoded, err := text.Decode(path, data); err == nil { // PowerShell's > writes UTF-16
		data = decoded
	}
	var saved struct {
		Version   int
		Scope     model.Scope
		Hidden    []string
		Banded    map[string]BandSummary
		Statement string // Only a certificate has one.
	}
	err = json.Unmarshal(data, &saved)
	latest := PlanVersion
	if saved.Statement != "" {
		latest = certificate.ExtendedVersion
	}
	if saved.Version > latest {
		const message = "the plan has format version %d, and this program reads up to %d"
		return nil, "", at.Errorf(message, saved.Version, latest).Hint("upgrade scrim")
	}
	hasScope := saved.Scope == model.Future || saved.Scope == model.Recorded
	if err != nil || saved.Version < 1 || saved.Hidden == nil || !hasScope {
		return nil, "", at.Errorf("this is not a plan with a view in it").Hint(remedy)
	}
	items, err := w.Resolve(saved.Hidden)
	if err != nil {
		problems := diag.Flatten(err)
		for _, e := range problems {
			e.Place = at
		}
		return nil, "", problems
	}
	levels, err := savedLevels(w, at, saved.Banded)
	return w.Withholding(items, levels), saved.Scope, err
}
