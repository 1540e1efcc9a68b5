package draft

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/scrim/scrim/internal/spec"
	"github.com/scrim/scrim/internal/table"
)

const (
	lineWidth     = 110 // a longer list goes on over several lines
	widestAligned = 40  // a longer name of an item does not push the other items' entries to the right
)

// YAML returns the draft as a workflow file.
func (w *Workflow) YAML() []byte {
	out := &writer{}
	out.comment(w.Comment)
	out.line("version: 1", "")
	if w.Name != "" {
		out.line("name: "+text(w.Name), "")
	}
	switch {
	case len(w.Runs) == 1:
		out.line("runs: "+text(w.Runs[0]), "")
	case len(w.Runs) > 1:
		out.list("runs", each(text, w.Runs), "")
	case w.RunsExample != "":
		out.comment("runs: " + w.RunsExample)
	}
	out.reading(w.Reading, w.Sheet)
	if w.Gamma != 0 {
		out.line(fmt.Sprint("gamma: ", w.Gamma), "how many outputs must stay possible for each input of a private step")
	}
	if len(w.Items) > 0 {
		out.section("data", w.DataComment)
		out.items(w.Items)
	}
	if len(w.Steps) > 0 {
		out.section("steps", w.StepsComment)
	}
	for _, s := range w.Steps {
		out.step(s)
	}
	return out.Bytes()
}

// writer lays a file out. The YAML library would quote as well, but it can neither align
// entries nor comment them out, so it is given only the scalars.
type writer struct {
	bytes.Buffer
	prefix string // of each line: its indentation, and the "#" of an entry that is commented out
}

// line writes one line, with a comment at its end unless note is empty.
func (w *writer) line(content, note string) {
	w.WriteString(w.prefix + content)
	if note != "" {
		w.WriteString("    # " + oneLine(note))
	}
	w.WriteByte('\n')
}

func (w *writer) comment(comment string) {
	for line := range strings.Lines(comment) {
		w.line(strings.TrimSpace("# "+oneLine(line)), "")
	}
}

// section starts a key at the top level.
func (w *writer) section(key, comment string) {
	w.prefix = ""
	w.WriteByte('\n')
	w.comment(comment)
	w.line(key+":", "")
}

// startEntry sets the prefix for an item or a step.
func (w *writer) startEntry(suggested bool) {
	w.prefix = "  "
	if suggested {
		w.prefix += "# "
	}
}

// indented writes the lines of body one level deeper.
func (w *writer) indented(body func()) {
	outer := w.prefix
	w.prefix += "  "
	body()
	w.prefix = outer
}

// list writes a key with a list in brackets, on as many lines as it needs.
func (w *writer) list(key string, members []string, note string) {
	line := key + ": ["
	for i, member := range members {
		switch {
		case i == 0:
		case len(w.prefix)+len(line)+len(member) > lineWidth:
			w.line(line+",", "")
			line = "  "
		default:
			line += ", "
		}
		line += member
	}
	w.line(line+"]", note)
}

// reading writes the settings that are given, so that later commands need no flag.
func (w *writer) reading(r table.Reading, isSheet bool) {
	var fields []string
	for _, s := range r.Settings() {
		key := spec.ReadingKey(s)
		if s.Text == &r.Table && isSheet {
			key = "sheet"
		}
		if s.Text != nil && *s.Text != "" {
			fields = append(fields, key+": "+text(*s.Text))
		} else if s.Switch != nil && *s.Switch {
			fields = append(fields, key+": true")
		}
	}
	if fields != nil {
		w.line("reading: {"+strings.Join(fields, ", ")+"}", "")
	}
}

func (w *writer) items(items []*Item) {
	keys := make([]string, len(items))
	width := 0
	for i, it := range items {
		keys[i] = text(it.Name) + ":"
		n := utf8.RuneCountInString(keys[i])
		if n <= widestAligned && !it.Suggested {
			width = max(width, n)
		}
	}
	for i, it := range items {
		w.startEntry(it.Suggested)
		w.line(fmt.Sprintf("%-*s {%s}", width, keys[i], strings.Join(it.fields(), ", ")), it.Note)
	}
}

// fields returns the item's keys with their values.
func (it *Item) fields() []string {
	var fields []string
	add := func(key, value string) {
		if value != "" {
			fields = append(fields, key+": "+cell(value))
		}
	}
	addList := func(key string, values ...string) {
		fields = append(fields, key+": "+brackets(each(cell, values)))
	}
	if it.Column != "" && it.Column != it.Name {
		fields = append(fields, "column: "+text(it.Column))
	}
	if it.Values != nil {
		addList("values", it.Values...)
	}
	if it.Low != "" {
		addList("range", it.Low, it.High)
	}
	add("step", it.Step)
	add("size", it.Size)
	add("nullable", it.Nullable)
	if it.Gamma != 0 {
		add("gamma", fmt.Sprint(it.Gamma))
	}
	add("spread", it.Spread)
	add("tolerance", it.Tolerance)
	if len(it.Bands) == 1 && it.Bands[0] == "auto" {
		add("bands", "auto")
	} else if it.Bands != nil {
		addList("bands", it.Bands...)
	}
	add("cost", it.Cost)
	add("show", string(it.Show))
	return fields
}

func (w *writer) step(s *Step) {
	w.startEntry(false)
	w.comment(s.Comment)
	w.startEntry(s.Suggested)
	w.line(text(s.Name)+":", "")
	w.indented(func() {
		w.settings(s)
		w.ports(s)
		outer := w.prefix
		if s.Unconfirmed {
			w.prefix += "# "
		}
		w.function(s)
		w.prefix = outer
		w.comment(s.Offer)
	})
}

// settings writes the keys of a step that have one word each.
func (w *writer) settings(s *Step) {
	setIf := func(given bool, key, value string) {
		if given {
			w.line(key+": "+value, s.Notes[key])
		}
	}
	setIf(s.Private, "visibility", "private")
	setIf(!s.Private, "visibility", "public")
	setIf(s.Gamma != 0, "gamma", fmt.Sprint(s.Gamma))
	if s.Function != "" {
		w.line("function: "+text(s.Function), s.Notes["function"])
	}
	setIf(s.Scatter, "scatter", "true")
	setIf(s.Random, "random", "true")
	setIf(s.AcrossRows, "across_rows", "true")
}

func (w *writer) ports(s *Step) {
	if s.Unfinished {
		w.line("inputs:", "[a, b]: the columns that it reads")
		w.line("outputs:", "[c]: the columns that it writes")
		return
	}
	w.list("inputs", each(text, s.Inputs), s.Notes["inputs"])
	w.list("outputs", each(text, s.Outputs), s.Notes["outputs"])
}

// function writes what is known of how a step computes its outputs.
func (w *writer) function(s *Step) {
	if len(s.Expr) > 0 {
		w.line("expr:", s.Notes["expr"])
		for _, output := range s.Outputs {
			if expr, ok := s.Expr[output]; ok {
				w.line("  "+text(output)+": "+text(expr), "")
			}
		}
	}
	if s.TableFile != "" {
		w.line("table: "+text(s.TableFile), s.Notes["table"])
	}
	if len(s.Table) > 0 {
		w.line("table:", s.Notes["table"])
		for _, row := range s.Table {
			w.line("  - "+brackets(each(cell, row)), "")
		}
	}
	if len(s.Depends) > 0 {
		w.line("depends:", s.Notes["depends"])
		w.indented(func() {
			for _, output := range s.Outputs {
				if inputs, ok := s.Depends[output]; ok {
					w.list(text(output), each(text, inputs), "")
				}
			}
		})
	}
}
