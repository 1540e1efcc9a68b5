package output

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

// The system reports a failed flush only once, so one that failed ahead of Commit must stop it.
func TestAnEarlierFailedFlushStopsTheCommit(t *testing.T) {
	for _, failure := range []error{nil, errors.New("the disk failed")} {
		path := filepath.Join(t.TempDir(), "view.csv")
		f, err := Create(Target{Path: path})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := f.Write(make([]byte, flushEvery)); err != nil || f.syncing == nil {
			t.Fatalf("no flush was started: %v", err)
		}
		<-f.syncing
		f.syncing <- failure
		err = f.Commit(nil)
		f.Discard()
		_, missing := os.Stat(path)
		if (err == nil) != (failure == nil) || (missing == nil) != (failure == nil) {
			t.Errorf("after %v, Commit gives %v and the file %v", failure, err, missing)
		}
	}
}
