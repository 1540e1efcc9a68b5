package spec

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
)

// loadBanded reads a workflow whose private step writes y, beside a file levels.csv.
func loadBanded(data, hierarchy string) (*model.Workflow, error) {
	file := "gamma: 2\ndata: {" + data + "}\nsteps: {p: {visibility: private, inputs: [x], outputs: [y]}}"
	return LoadFS(fstest.MapFS{"w.yaml": {Data: []byte(file)}, "levels.csv": {Data: []byte(hierarchy)}}, "w.yaml",
		Options{})
}

// describeLevels gives each level of y as its name and its labels, or for a long one the first and the last.
func describeLevels(w *model.Workflow) string {
	y, _ := w.Item("y")
	var levels []string
	for _, level := range w.Items[y].Levels {
		band := w.Items[level].Band
		labels := fmt.Sprint(band.Labels)
		if len(band.Labels) > 4 {
			labels = fmt.Sprintf("[%v ..%d.. %v]", band.Labels[0], len(band.Labels), band.Labels[len(band.Labels)-1])
		}
		levels = append(levels, band.Name+"="+labels)
	}
	return strings.Join(levels, " ")
}

const jobs = "nurse;care;health;*\ndoctor;care;health;*\nchemist;drugs;health;*\nclerk;desk;office;*\n"

func TestBands(t *testing.T) {
	const fromFile = "y: {bands: levels.csv}"
	for _, c := range []struct {
		data, hierarchy string
		want            string // the levels, or after ! a part of the error
	}{
		{data: "y: {range: [0, 8], bands: [2, 4]}", want: "2=[[0, 2) [2, 4) [4, 6) [6, 9)] 4=[[0, 4) [4, 9)]"},
		{data: "y: {range: [300, 850], bands: 50}", want: "50=[[300, 350) ..11.. [800, 851)]"},
		{data: "y: {range: [-0.3, 0.29], step: 0.01, bands: [0.3]}", want: "0.3=[[-0.3, 0) [0, 0.3)]"},
		{
			data: "y: {range: [-100.005, -99], step: 0.001, bands: [0.5]}",
			want: "0.5=[[-100.005, -99.505) [-99.505, -98.999)]",
		},
		{
			data: "y: {range: [300, 850], bands: auto}",
			want: "10=[[300, 310) ..55.. [840, 851)] 50=[[300, 350) ..11.. [800, 851)] " +
				"100=[[300, 400) ..5.. [700, 851)] 200=[[300, 500) [500, 851)]",
		},
		{data: "y: {range: [0, 9], step: 3, bands: auto}", want: "6=[[0, 6) [6, 12)]"},
		{data: "y: {range: [0, 2], bands: auto}", want: "!too few values"},
		{data: "y: {range: [0, 99], bands: [10, 25]}", want: "!larger multiple of the one before"},
		{data: "y: {range: [0, 99], bands: [10, 10]}", want: "!larger multiple of the one before"},
		{data: "y: {range: [0, 99], bands: [2.5]}", want: "!not a multiple of its step"},
		{data: "y: {range: [0, 99], bands: [-5]}", want: "!must be above 1"},
		{data: "y: {range: [0, 99], bands: [60]}", want: "!does not hold two"},
		{data: "y: {range: [0, 99999], bands: [2]}", want: "!more than 1,000 bands"},
		{data: "y: {range: [0, 99], bands: []}", want: "!must be a list of widths"},
		{data: "y: {range: [0, 99], bands: }", want: "!must be a list of widths"},
		{data: "y: {values: [a, b], bands: [2]}", want: "!no range"},
		{data: "y: {range: [0, 9], bands: 2}, z: {column: Y Band}", want: `!need the name "y_band"`},
		{data: "y: {range: [0, 9], bands: 2}, 'y:2': {}", want: `!need the name "y:2"`},

		{data: fromFile, hierarchy: jobs, want: "1=[care drugs desk] 2=[health office]"},
		{data: fromFile, hierarchy: "\ufeffy,group\r\n1,a\r\n2,a\r\n3,b\r\n", want: "1=[a b]"},
		{data: fromFile, hierarchy: "1;1;[1, 3[\n2;2;[1, 3[\n3;3;[3, 5[\n", want: "2=[[1, 3[ [3, 5[]"},
		{data: "y: {values: [Nurse, doctor, clerk], bands: levels.csv}", hierarchy: jobs, want: "1=[care desk]"},
		{data: "y: {values: [nurse, vet], bands: levels.csv}", hierarchy: jobs, want: `!no line for "vet"`},
		{data: fromFile, hierarchy: jobs + "midwife;care;office;*\n", want: "!levels.csv:5: level 2 splits"},
		{data: fromFile, hierarchy: jobs + "nurse;desk;office;*\n", want: "!line 1 has this value too"},
		{data: fromFile, hierarchy: jobs + "vet;;health;*\n", want: "!level 1 has no name"},
		{data: fromFile, hierarchy: jobs + "vet;care\n", want: "!same number of cells"},
		{data: fromFile, hierarchy: "", want: "!same number of cells"},
		{data: fromFile, hierarchy: "a;*\nb;*\n", want: "!no level of the hierarchy"},
		{data: "y: {size: 4, bands: levels.csv}", hierarchy: jobs, want: "!cannot be listed"},
		{data: "y: {bands: other.csv}", want: "!cannot be read"},
	} {
		w, err := loadBanded(c.data, c.hierarchy)
		part, fails := strings.CutPrefix(c.want, "!")
		switch {
		case fails && (err == nil || !strings.Contains(err.Error(), part)), !fails && err != nil:
			t.Errorf("%s: got %v, want %s", c.data, err, c.want)
		case !fails && describeLevels(w) != c.want:
			t.Errorf("%s: got %s, want %s", c.data, describeLevels(w), c.want)
		}
	}
}

func TestTheCostOfBands(t *testing.T) {
	w, err := loadBanded("y: {range: [300, 850], cost: 3, bands: [25, 50]}", "")
	if err != nil {
		t.Fatal(err)
	}
	for name, bands := range map[string]float64{"y:25": 22, "y:50": 11, "y": 1} {
		items, err := w.ParseHidden([]string{name})
		got := w.Cost(w.Set(items...)).Float()
		want := 3 * (1 - math.Log(bands)/math.Log(551))
		if err != nil || math.Abs(got-want) > 1e-6 {
			t.Errorf("hiding %s costs %v, %v; want %v", name, got, err, want)
		}
	}
	for name, want := range map[string]string{"y:30": "y:25, y:50", "x:2": "has no bands", "z:2": `no item "z:2"`} {
		if _, err := w.ParseHidden([]string{name}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("hiding %s gives %v, want %s", name, err, want)
		}
	}
}

// Each level, however it is computed, must give the label that names the interval which holds the value.
func TestEveryValueIsInTheBandThatItsLabelNames(t *testing.T) {
	for _, data := range []string{
		"y: {range: [-3, 4], step: 0.01, nullable: true, bands: [0.07, 0.21, 2.1]}",
		"y: {range: [0.5, 999], step: 2.5, bands: auto}",
	} {
		w, err := loadBanded(data, "")
		if err != nil {
			t.Fatal(err)
		}
		y, _ := w.Item("y")
		item := &w.Items[y]
		tree := w.Steps[w.Items[item.Levels[0]].Producer].Formulas[0].Tree
		for code := range int64(item.Domain.Size()) {
			v := item.Domain.At(code)
			var labels []value.Value
			label := v
			for _, level := range item.Levels {
				label, err = w.Eval(w.Items[level].Producer, 0, []value.Value{label})
				if err != nil || !holds(label, v) {
					t.Fatalf("%s: %v is in %q, %v", data, v, label, err)
				}
				labels = append(labels, label)
			}
			byTree, err := tree.Eval([]value.Value{v})
			if err != nil || slices.Index(labels, byTree) != 0 {
				t.Fatalf("%s: the tree puts %v in %q, %v", data, v, byTree, err)
			}
		}
	}
}

func holds(label, v value.Value) bool {
	if v.Kind() == value.Null {
		return label == v
	}
	var low, high float64
	_, err := fmt.Sscanf(label.String(), "[%g, %g)", &low, &high)
	return err == nil && low <= v.Float() && v.Float() < high
}
