package layouttest

import "testing"

func TestCheck(t *testing.T) {
	box := Box{10, 10, 20, 20}
	for _, c := range []struct {
		name  string
		other Box
		path  string
		ok    bool
	}{
		{"clear", Box{50, 10, 20, 20}, "M30 20h20", true},
		{"overlap", Box{29, 29, 20, 20}, "M0 0h5", false},
		{"line through a box", Box{50, 10, 20, 20}, "M20 0v40", false},
		{"curve through a box", Box{50, 10, 20, 20}, "M0 0c20 0 20 40 40 40", false},
		{"unknown command", Box{50, 10, 20, 20}, "M0 0L1 1", false},
	} {
		if err := Check([]Box{box, c.other}, []string{c.path}); (err == nil) != c.ok {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
