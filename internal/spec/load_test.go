package spec

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

const withTableFile = `gamma: 2
runs: ../runs.csv
steps:
  p: {visibility: private, inputs: [x], outputs: [y]}
  q: {visibility: public, inputs: [y], outputs: [z], table: tables\rates.csv}
`

func TestPathsInAFileSystem(t *testing.T) {
	fsys := fstest.MapFS{"team/w.yaml": {Data: []byte(withTableFile)}}
	var asked string
	readTable := func(path string, _ []model.Item) ([][]value.Value, []int, error) {
		asked = path
		return [][]value.Value{{value.Num(1), value.Num(2)}}, []int{2}, nil
	}
	w, err := LoadFS(fsys, "team/w.yaml", Options{ReadTable: readTable})
	if err != nil {
		t.Fatal(err)
	}
	if asked != "team/tables/rates.csv" || !slices.Equal(w.Runs, []string{"runs.csv"}) {
		t.Errorf("the table is %q and the runs are %q", asked, w.Runs)
	}
}

func TestAMissingFileIsTheCause(t *testing.T) {
	missing := func(string, []model.Item) ([][]value.Value, []int, error) { return nil, nil, fs.ErrNotExist }
	_, fromDisk := Load(filepath.Join(t.TempDir(), "w.yaml"), Options{})
	_, fromFS := LoadFS(fstest.MapFS{}, "w.yaml", Options{})
	_, fromTable := Read("w.yaml", strings.NewReader(withTableFile), Options{ReadTable: missing})
	for _, err := range []error{fromDisk, fromFS, fromTable} {
		if !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v does not wrap fs.ErrNotExist", err)
		}
	}
}
