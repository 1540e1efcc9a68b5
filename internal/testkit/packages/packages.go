// Package packages makes up runs of one small workflow, and writes each as an
// engine would: with digests for ids, logs, times and the steps' definitions.
package packages

import (
	"bytes"
	"crypto/sha1"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

//go:embed screening.cwl
var definition string

// Items names the workflow's items, as scrim init does.
var Items = []string{
	"reads", "site", "urgent", "clean.cleaned", "total", "classify.motif", "classify.calls", "report", "triage.tier",
	"courier",
}

// step has the item at each port of a step, as pairs.
type step struct {
	name, tool string
	in, out    [][2]string
}

var (
	whole = step{"main", "", [][2]string{{"reads", "reads"}, {"site", "site"}, {"urgent", "urgent"}},
		[][2]string{{"report", "report"}, {"total", "total"}, {"courier", "courier"}}}
	steps = []step{
		{"clean", "upper.cwl", [][2]string{{"text", "reads"}}, [][2]string{{"cleaned", "clean.cleaned"}}},
		{"count", "lines.cwl", [][2]string{{"text", "clean.cleaned"}}, [][2]string{{"total", "total"}}},
		{
			"classify", "motif-model.cwl", [][2]string{{"sequences", "clean.cleaned"}, {"motif", "classify.motif"}},
			[][2]string{{"calls", "classify.calls"}},
		},
		{"summarise", "tally.cwl", [][2]string{{"calls", "classify.calls"}}, [][2]string{{"report", "report"}}},
		{
			"triage", "priority.cwl", [][2]string{{"site", "site"}, {"urgent", "urgent"}},
			[][2]string{{"tier", "triage.tier"}},
		},
		{"dispatch", "courier.cwl", [][2]string{{"tier", "triage.tier"}}, [][2]string{{"courier", "courier"}}},
	}
)

// Value is a file if it has a Name, and else a scalar.
type Value struct {
	Name, Text string
	Bulk       int64 // random bytes after a file's Text
}

// Run has the value of each item.
type Run struct {
	Number int
	Values map[string]*Value
}

// New returns a run. Its number settles the inputs, and motif settles what the
// step classify makes of them.
func New(number int, motif string) Run {
	random := rand.New(rand.NewPCG(uint64(number), 1))
	var reads, calls, report strings.Builder
	lines := 3 + random.IntN(3)
	for line := 1; line <= lines; line++ {
		read := make([]byte, 24)
		for i := range read {
			read[i] = "acgt"[random.IntN(4)]
		}
		fmt.Fprintf(&reads, "%s\n", read)
		score := sha1.Sum(append(read, motif...))
		call := fmt.Sprintf("negative score=0.%03d%03d", score[0], score[1])
		if line == 1 || score[2] < 80 {
			call = fmt.Sprintf("positive score=9.%03d%03d", score[0], score[1])
			fmt.Fprintf(&report, "%d:%s\n", line, call)
		}
		fmt.Fprintln(&calls, call)
	}
	site := []string{"north", "south", "east"}[random.IntN(3)]
	urgent := random.IntN(2) == 0
	tier := "third"
	if urgent {
		tier = "first"
	} else if site == "east" {
		tier = "second"
	}
	return Run{number, map[string]*Value{
		"reads": {Name: "reads.txt", Text: reads.String()}, "site": {Text: site}, "urgent": {Text: fmt.Sprint(urgent)},
		"clean.cleaned":  {Name: "cleaned.txt", Text: strings.ToUpper(reads.String())},
		"total":          {Name: "total.txt", Text: fmt.Sprintln(lines)},
		"classify.motif": {Text: motif}, "classify.calls": {Name: "calls-" + motif + ".txt", Text: calls.String()},
		"report":      {Name: "report.txt", Text: report.String()},
		"triage.tier": {Text: tier},
		"courier":     {Text: fmt.Sprint(urgent)},
	}}
}

// CSV returns runs as a table, with each file's SHA-1 for its cell.
func CSV(runs []Run) []byte {
	table := []byte(strings.Join(Items, ",") + "\n")
	for _, r := range runs {
		cells := make([]string, len(Items))
		for i, item := range Items {
			cells[i] = r.Values[item].Text
			if r.Values[item].Name != "" {
				cells[i] = fmt.Sprintf("sha1:%x", sha1.Sum([]byte(cells[i])))
			}
		}
		table = append(table, strings.Join(cells, ",")+"\n"...)
	}
	return table
}

type object = map[string]any

// folder writes the files of one package, and keeps the first error.
type folder struct {
	dir string
	err error
}

func (f *folder) copy(name string, from io.Reader) {
	path := filepath.Join(f.dir, filepath.FromSlash(name))
	var file *os.File
	if f.err == nil {
		f.err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if f.err == nil {
		file, f.err = os.Create(path)
	}
	if f.err == nil {
		_, f.err = io.Copy(file, from)
		file.Close()
	}
}

func (f *folder) text(name, text string) { f.copy(name, strings.NewReader(text)) }

func (f *folder) json(name string, v any) {
	data, _ := json.MarshalIndent(v, "", " ") // only maps, lists and scalars
	f.copy(name, bytes.NewReader(append(data, '\n')))
}

func (v *Value) bytes() io.Reader {
	return io.MultiReader(strings.NewReader(v.Text), io.LimitReader(rand.NewChaCha8([32]byte{}), v.Bulk))
}

func (v *Value) sha1() string {
	h := sha1.New()
	io.Copy(h, v.bytes())
	return fmt.Sprintf("%x", h.Sum(nil))
}

func (r Run) definition() string {
	return strings.Replace(definition, "GATTACA", r.Values["classify.motif"].Text, 1)
}

func (r Run) command() string {
	return fmt.Sprintf("motif-model --weights trade-secret.bin --motif %s cleaned.txt", r.Values["classify.motif"].Text)
}

func (r Run) log() string {
	calls := r.Values["classify.calls"]
	return fmt.Sprintf("[classify] %s\n[classify] wrote %s, sha1 %s\n", r.command(), calls.Name, calls.sha1())
}

// ended is when a step ended, which shows how much the private one found.
func (r Run) ended(step int) string {
	return fmt.Sprintf("2026-03-02T09:%02d:07.%06dZ", step, len(r.Values["report"].Text))
}
