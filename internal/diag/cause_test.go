package diag

import (
	"errors"
	"io/fs"
	"testing"
)

func TestAProblemWrapsItsCause(t *testing.T) {
	inner := New("cannot open it: %v", fs.ErrNotExist)
	for _, err := range []error{inner, New("quoted: %v", inner), New("no file").Because(inner), List{inner}} {
		if !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%v has lost its cause", err)
		}
	}
}

func TestQuotingAProblemDoesNotTakeItsVerdict(t *testing.T) {
	if errors.Is(New("quoted: %v", Unsafe("not safe")), ErrUnsafe) {
		t.Error("bad input has become a verdict")
	}
}
