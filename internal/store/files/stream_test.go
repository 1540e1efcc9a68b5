package files

import (
	"io"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
)

func TestRunsFromAReaderAndAViewToAWriter(t *testing.T) {
	w := cases.Parse(t, "gamma: 2\nsteps: {p: {visibility: private, inputs: [x], outputs: [y]}}")
	const runs = "x,y\na,1\nb,2\n"
	advanced := strings.NewReader("skipped" + runs)
	_, err := advanced.Seek(int64(len("skipped")), io.SeekStart)
	must(t, err)
	for name, reader := range map[string]io.Reader{
		"in place":  strings.NewReader(runs),
		"part read": advanced,
		"once only": io.MultiReader(strings.NewReader(runs)),
	} {
		o := store.Options{Input: &store.Input{Name: "upload", Reader: reader}}
		src, err := store.Open(t.Context(), []string{store.Stream}, o)
		must(t, err)
		defer src.Close()
		_, err = src.Check(t.Context(), w, store.Need{})
		must(t, err)

		var view strings.Builder
		proved := cases.Proved(w, cases.Set(t, w, "y"), model.Future)
		out := store.Output{Location: store.Stream, Writer: &view, View: proved}
		staged, err := store.Stage(t.Context(), src, w, store.Need{}, out, o)
		must(t, err)
		defer staged.Discard()
		if view.Len() > 0 {
			t.Errorf("%s: the writer got the view before it was committed", name)
		}
		_, err = staged.Commit(t.Context(), nil)
		if err != nil || view.String() != "x\na\nb\n" {
			t.Errorf("%s: got %q, %v", name, &view, err)
		}
	}
}
