package warn

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// leaks has ways for the column extra to give the hidden score away, and the kind of warning that each deserves.
var leaks = map[string]struct {
	extra func(l loan) any
	kind  Kind
}{
	"copy":        {extra: func(l loan) any { return l.score }, kind: Copy},
	"falling":     {extra: func(l loan) any { return -2 * l.score }, kind: Monotone},
	"tiers":       {extra: func(l loan) any { return l.score / 50 }, kind: Monotone},
	"finer":       {extra: func(l loan) any { return l.score*10 + l.id%10 }, kind: Monotone},
	"named bands": {extra: func(l loan) any { return "qazwsxedcrfv"[l.score%7300/50:][:1] }, kind: Monotone},
}

func TestOddRowsDoNotSilenceAWarning(t *testing.T) {
	for name, leak := range leaks {
		for n, odd := range map[int]int{60: 2, 300: 6, 2000: 60} {
			for seed := range uint64(5) {
				rows := loans(seed, n)
				for i := range rows {
					rows[i].extra = leak.extra(rows[i])
				}
				// The last seed gives all the odd rows one value, as a code for "unknown" does.
				for i := range odd {
					rows[i].extra = rows[n-1-i].extra
					if seed == 4 {
						rows[i].extra = -1
					}
				}
				got := checkLoans(t, "", rows, false)
				if summary(got) != string(leak.kind)+" score extra" {
					t.Errorf("%s, with %d odd rows in %d, seed %d: %v", name, odd, n, seed, got)
				}
			}
		}
	}
}

func TestRelationsWithinGroups(t *testing.T) {
	rankInRegion := func(rows []loan, l loan) any {
		return len(slices.DeleteFunc(slices.Clone(rows), func(m loan) bool {
			return m.region != l.region || m.score <= l.score
		}))
	}
	for name, extra := range map[string]func([]loan, loan) any{
		"rank":             rankInRegion,
		"offset":           func(_ []loan, l loan) any { return l.score + 170*l.region },
		"tiers":            func(_ []loan, l loan) any { return (l.score + 170*l.region) / 100 },
		"finer":            func(_ []loan, l loan) any { return (l.score+170*l.region)*10 + l.id%10 },
		"either direction": func(_ []loan, l loan) any { return (l.score - 7600) * (2*l.region - 3) },
	} {
		for _, odd := range []int{0, 4} {
			rows := loans(1, 300)
			for i := range rows {
				rows[i].extra = extra(rows, rows[i])
			}
			for i := range odd {
				rows[i].extra = rows[100+i].extra
			}
			got := checkLoans(t, "", rows, false)
			if summary(got) != "monotone score extra region" || !strings.Contains(got[0].Message, `each "region"`) {
				t.Errorf("%s, with %d odd rows: %v", name, odd, got)
			}
		}
	}
}

func TestARelationThatStartsLate(t *testing.T) {
	rows := loans(1, 9000)
	for i := range rows {
		rows[i].extra = rows[i].score
		if i < 3000 {
			rows[i].extra = ""
		}
	}
	got := checkLoans(t, "", rows, false)
	if summary(got) != "copy score extra" {
		t.Errorf("got %v", got)
	}
}

func TestSkewedAndLooselyRelatedColumnsRaiseNoAlarm(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 5))
		rows := loans(seed, 20+int(seed)*15)
		for i := range rows {
			rows[i].extra = r.IntN(40) / 38
			rows[i].twin = rows[i].score + r.IntN(400)
		}
		got := checkLoans(t, "", rows, false)
		if got != nil {
			t.Errorf("seed %d: %v", seed, got)
		}
	}
}
