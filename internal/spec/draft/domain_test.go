package draft

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/table"
)

func protected(column table.Column, cells ...string) *Item {
	p := &Profile{Column: column}
	for _, cell := range cells {
		p.Add(value.Parse(cell))
	}
	it := &Item{Name: "x"}
	p.Protect(it, 10)
	return it
}

func TestDomains(t *testing.T) {
	for cells, want := range map[string]string{
		"412,655,831":         "range: [400, 900], gamma: 10, spread: 50",
		"400,655,800":         "range: [300, 900], gamma: 10, spread: 50",
		"0.25,7.5,NA":         "range: [0, 8], step: 0.01, nullable: true, gamma: 10, spread: 1",
		"-0.123456789,0.5":    "range: [-0.2, 0.6], step: any, gamma: 10, spread: 0.1",
		"250,500,750,1250,0":  "range: [0, 1500], step: 250, gamma: 7, spread: 250",
		"1,1.25,2.5,3,4.75":   "range: [0.5, 5], step: 0.25, gamma: 10, spread: 0.5",
		"2,3,4":               "range: [1, 5], gamma: 5, spread: 1",
		"0,1,1":               "values: [0, 1], gamma: 2",
		"true,true":           "values: [false, true], gamma: 2",
		"b,a,B,a,b,":          "values: [B, a, null], gamma: 3",
		"1e308,-1e308":        "size: 2, gamma: 2",
		"Ann,Bob,Cy":          "size: 3, gamma: 3",
		"2024-01-02,7,7,7,7":  "size: 2, gamma: 2",
		"same,same,same,same": "values: [same], gamma: 2", // so there is no view, and none that shows it
	} {
		got := strings.Join(protected(table.Column{}, strings.Split(cells, ",")...).fields(), ", ")
		if got != want {
			t.Errorf("%s gives %s, want %s", cells, got, want)
		}
	}
}

func TestARangeWithFarMoreValuesThanTheRunsSaysSo(t *testing.T) {
	for cells, want := range map[string]bool{"1000,2000,5000,1000,2000,5000": true, "1000,2001,5000": false} {
		d := NewTable(Request{Gamma: 10}, []string{"fee"})
		p := &Profile{}
		for cell := range strings.SplitSeq(cells, ",") {
			p.Add(value.Parse(cell))
		}
		d.ProtectColumn(0, p)
		for _, said := range []string{d.Items[0].Note, strings.Join(d.Assumptions, "\n")} {
			if strings.Contains(said, "overstate Γ") != want {
				t.Errorf("%s gives %q", cells, said)
			}
		}
	}
}

func TestDomainsFromTypes(t *testing.T) {
	enum := protected(table.Column{Declared: table.Declared{Values: []string{"low", "mid", "high"}}}, "low")
	money := protected(table.Column{Declared: table.Declared{Precision: 8, Scale: 2}}, "10", "12.5")
	if len(enum.Values) != 3 || enum.Gamma != 3 || money.Step != "0.01" {
		t.Errorf("got %+v and %+v", enum, money)
	}
}

func TestARangeHoldsEveryValueAndShowsNoExtreme(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		unit := []float64{1e-7, 0.001, 0.25, 1, 3, 1000, 1e9, 1.0 / 3}[random.IntN(8)]
		start := random.IntN(2000) - 500
		width := 1 + random.IntN(1<<random.IntN(12))
		var cells []string
		for range 1 + random.IntN(12) {
			cells = append(cells, value.Num(unit*float64(start+random.IntN(width))).String())
		}
		it := protected(table.Column{}, cells...)
		w, err := spec.Parse("draft.yaml", (&Workflow{Items: []*Item{it}}).YAML(), spec.Options{})
		if err != nil {
			t.Fatalf("%v gives %v: %v", cells, it.fields(), err)
		}
		for _, cell := range cells {
			_, ok := w.Items[0].Domain.Admit(value.Parse(cell))
			if !ok || cell != "0" && (cell == it.Low || cell == it.High) {
				t.Fatalf("%v gives %v", cells, it.fields())
			}
		}
	}
}
