// Package layouttest checks the geometry of a finished drawing. It reads the
// same path data as a browser, and shares no code with the layout.
package layouttest

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Box is a rectangle, given by its top left corner and its size.
type Box struct{ X, Y, W, H int }

type point struct{ x, y float64 }

// Check returns an error if two boxes overlap or a path enters a box. A path
// is SVG path data of the commands M, h, v and c.
func Check(boxes []Box, paths []string) error {
	boxes = slices.SortedFunc(slices.Values(boxes), func(a, b Box) int { return cmp.Compare(a.X, b.X) })
	for i, a := range boxes {
		for _, b := range boxes[i+1:] {
			if b.X >= a.X+a.W {
				break
			}
			if a.Y < b.Y+b.H && b.Y < a.Y+a.H {
				return fmt.Errorf("boxes %v and %v overlap", a, b)
			}
		}
	}
	for _, path := range paths {
		pieces, err := parse(path)
		if err != nil {
			return err
		}
		for _, piece := range pieces {
			// A Bézier curve stays within the bounds of its control points.
			low := point{x: math.Inf(1), y: math.Inf(1)}
			high := point{x: math.Inf(-1), y: math.Inf(-1)}
			for _, p := range piece {
				low = point{x: min(low.x, p.x), y: min(low.y, p.y)}
				high = point{x: max(high.x, p.x), y: max(high.y, p.y)}
			}
			for _, b := range boxes {
				if float64(b.X) >= high.x {
					break
				}
				if low.x < float64(b.X+b.W) && low.y < float64(b.Y+b.H) && float64(b.Y) < high.y {
					return fmt.Errorf("path %q passes through box %v", path, b)
				}
			}
		}
	}
	return nil
}

var command = regexp.MustCompile(`([A-Za-z])([^A-Za-z]*)`)

// parse returns the control points of each line and curve of a path.
func parse(path string) ([][]point, error) {
	var pieces [][]point
	var at point
	for _, m := range command.FindAllStringSubmatch(path, -1) {
		var n []float64
		for field := range strings.FieldsSeq(m[2]) {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, fmt.Errorf("path %q: %w", path, err)
			}
			n = append(n, v)
		}
		piece := []point{at}
		switch {
		case m[1] == "M" && len(n) == 2:
			at = point{x: n[0], y: n[1]}
			continue
		case m[1] == "h" && len(n) == 1:
			piece = append(piece, point{x: at.x + n[0], y: at.y})
		case m[1] == "v" && len(n) == 1:
			piece = append(piece, point{x: at.x, y: at.y + n[0]})
		case m[1] == "c" && len(n) == 6:
			for i := 0; i < 6; i += 2 {
				piece = append(piece, point{x: at.x + n[i], y: at.y + n[i+1]})
			}
		default:
			return nil, fmt.Errorf("path %q: unknown command %q", path, m[0])
		}
		pieces = append(pieces, piece)
		at = piece[len(piece)-1]
	}
	if len(pieces) == 0 {
		return nil, fmt.Errorf("path %q draws nothing", path)
	}
	return pieces, nil
}
