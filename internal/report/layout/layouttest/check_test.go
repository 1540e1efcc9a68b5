package layouttest

import "testing"

func TestCheck(t *testing.T) {
	box := Box{X: 10, Y: 10, W: 20, H: 20}
	for _, c := range []struct {
		name  string
		other Box
		path  string
		ok    bool
	}{
		{"clear", Box{X: 50, Y: 10, W: 20, H: 20}, "M30 20h20", true},
		{"overlap", Box{X: 29, Y: 29, W: 20, H: 20}, "M0 0h5", false},
		{"line through a box", Box{X: 50, Y: 10, W: 20, H: 20}, "M20 0v40", false},
		{"curve through a box", Box{X: 50, Y: 10, W: 20, H: 20}, "M0 0c20 0 20 40 40 40", false},
		{"unknown command", Box{X: 50, Y: 10, W: 20, H: 20}, "M0 0L1 1", false},
	} {
		if err := Check([]Box{box, c.other}, []string{c.path}); (err == nil) != c.ok {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
