package provenance_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/scrim/scrim"
	"github.com/scrim/scrim/internal/testkit"
	_ "github.com/scrim/scrim/provenance"
)

const screening = `
gamma: 3
data:
  triage.tier: {values: [first, second, third]}
steps:
  clean: {visibility: public, inputs: [reads], outputs: [clean.cleaned]}
  count: {visibility: public, inputs: [clean.cleaned], outputs: [total]}
  classify: {visibility: public, inputs: [classify.motif, clean.cleaned], outputs: [classify.calls]}
  summarise: {visibility: public, inputs: [classify.calls], outputs: [report]}
  triage: {visibility: private, inputs: [site, urgent], outputs: [triage.tier]}
  dispatch: {visibility: public, inputs: [triage.tier], outputs: [courier]}
`

func TestTheLibraryPublishesCrates(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "workflow.yaml")
	out := filepath.Join(dir, "public")
	if err := os.WriteFile(file, []byte(screening), 0o666); err != nil {
		t.Fatal(err)
	}
	w, err := scrim.Load(t.Context(), file,
		scrim.Options{Runs: []string{testkit.Root("examples", "screening", "crates")}})
	if err != nil {
		t.Fatal(err)
	}
	release, err := w.Publish(t.Context(), scrim.Output{Path: out})
	if err != nil {
		t.Fatal(err)
	}
	if release.Rows != 2 || !slices.Equal(release.Hidden, []string{"courier", "triage.tier"}) {
		t.Errorf("got %d runs without %q", release.Rows, release.Hidden)
	}
	if _, err := w.Verify(t.Context(), filepath.Join(out, "run-2"), ""); err != nil {
		t.Error(err)
	}
}
