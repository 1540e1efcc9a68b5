// Package scratch makes the temporary files that hold private cells while Scrim works.
package scratch

import (
	"errors"
	"io/fs"
	"os"

	"github.com/scrim/scrim/internal/diag"
)

// File returns a temporary file that only its owner can read, and a function that removes it.
// Where the system allows, the file loses its name at once, so it is gone even after a kill.
func File() (*os.File, func(), error) {
	file, err := os.CreateTemp("", ".scrim-*.tmp")
	if err != nil {
		if problem, ok := errors.AsType[*fs.PathError](err); ok {
			err = problem.Err
		}
		return nil, nil, diag.Place{File: os.TempDir()}.Errorf("cannot write: %v", err).
			Hint("set TMPDIR to a folder that exists, has room, and that you may write to")
	}
	unnamed := os.Remove(file.Name()) == nil
	remove := func() {
		file.Close()
		if !unnamed {
			os.Remove(file.Name())
		}
	}
	return file, remove, nil
}
