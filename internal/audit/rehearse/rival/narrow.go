package rival

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/scrim/scrim/internal/audit/rehearse/learn"
)

// maxUnknowns is the most unknowns that a visible result may depend on and still be inverted.
const maxUnknowns = 7

// narrow rules out the values of the unknowns that would give other results than the visible ones.
// It narrows one unknown at a time, given what remains of the others.
func (r *Rival) narrow(ctx context.Context) {
	single, joint := r.constraints()
	// A second pass lets a constraint use what the later ones found.
	all := slices.Concat(single, joint, joint)
	searches := 0
	for _, p := range all {
		searches += len(p.unknowns)
	}
	budget := 12_000_000
	if r.effort == learn.Quick {
		budget = 200_000
	}
	for _, p := range all {
		for _, item := range p.unknowns {
			r.narrowBy(ctx, p, item, budget/max(searches, 3))
		}
	}
}

// constraints returns programs for the visible results that depend on one unknown, and for those
// that depend on several. Results of the same unknowns are solved together, as a sum and a
// difference say more together than apart.
func (r *Rival) constraints() (single, joint []*program) {
	var order []string
	together := map[string][]int{}
	for item := range r.w.Items {
		if !r.view.shows(item) || !Computed(r.w, item) {
			continue
		}
		p := r.programFor(item)
		switch {
		case len(p.unknowns) == 1:
			single = append(single, p)
		case len(p.unknowns) > maxUnknowns:
			r.gaveUp = true
		case len(p.unknowns) > 1:
			key := fmt.Sprint(p.unknowns)
			if together[key] == nil {
				order = append(order, key)
			}
			together[key] = append(together[key], item)
		}
	}
	for _, key := range order {
		joint = append(joint, r.programFor(together[key]...))
	}
	slices.SortStableFunc(joint, func(a, b *program) int { return len(a.unknowns) - len(b.unknowns) })
	return single, joint
}

// narrowBy narrows one unknown by one constraint, in about budget evaluations of its program.
func (r *Rival) narrowBy(ctx context.Context, p *program, item, budget int) {
	u := r.unknowns[item]
	others := slices.DeleteFunc(slices.Clone(p.unknowns), func(other int) bool { return other == item })

	// In rows that agree on all else, the results are the same function of this unknown.
	groups := groupRows(allRows(r.view.Rows), func(key []byte, row int) []byte {
		for _, other := range others {
			key = r.unknowns[other].in(row).appendKey(key)
		}
		return r.appendCells(key, p.visible, row)
	})
	if u.possible == nil {
		u.possible = slices.Repeat([]spans{u.axis.whole}, r.view.Rows)
	}
	spent := 0
	ruledOut := 0.0
	for _, rows := range groups {
		if spent > 4*budget || ctx.Err() != nil {
			r.gaveUp = true
			break
		}
		alike := groupRows(rows, func(key []byte, row int) []byte { return r.appendCells(key, p.results, row) })
		s := r.newSearch(p, item, others, rows[0], budget/len(groups), len(alike))
		for _, same := range alike {
			found := s.solve(same[0])
			for _, row := range same {
				// A search can miss a narrow solution. It then says nothing, as some value must be true.
				left := u.possible[row].intersect(found)
				if len(left) > 0 {
					ruledOut += math.Log(float64(u.possible[row].count()) / float64(left.count()))
					u.possible[row] = left
				}
			}
		}
		spent += s.evaluations
	}
	if ruledOut > u.ruledOut {
		u.clue = p.results[0]
		u.ruledOut = ruledOut
	}
}

func (r *Rival) appendCells(key []byte, items []int, row int) []byte {
	for _, item := range items {
		key = r.view.Columns[item][row].AppendKey(key)
	}
	return key
}

func allRows(n int) []int {
	rows := make([]int, n)
	for row := range rows {
		rows[row] = row
	}
	return rows
}

// groupRows groups the rows that have the same key, in the order of their first rows.
func groupRows(rows []int, appendKey func(key []byte, row int) []byte) [][]int {
	var groups [][]int
	var key []byte
	groupOf := map[string]int{}
	for _, row := range rows {
		key = appendKey(key[:0], row)
		group, ok := groupOf[string(key)]
		if !ok {
			group = len(groups)
			groupOf[string(key)] = group
			groups = append(groups, nil)
		}
		groups[group] = append(groups[group], row)
	}
	return groups
}
