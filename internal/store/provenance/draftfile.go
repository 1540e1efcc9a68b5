package provenance

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/store/lazy"
)

const lineWidth = 110

// File returns the draft as a workflow file. runs is what it says under runs:.
func (d *Draft) File(runs []string, gamma int64) []byte {
	var b strings.Builder
	fmt.Fprintf(&b, "# Drafted by scrim init from %s. Check that every proprietary step is private,\n", formatNames[format(d.Format)])
	b.WriteString("# and that no domain is larger than what an observer would believe possible.\nversion: 1\n")
	if d.Name != "" {
		fmt.Fprintf(&b, "name: %s\n", scalar(d.Name))
	}
	switch {
	case !d.HasRuns:
		b.WriteString("# runs: crates/*    # the crates or bags of this workflow's runs\n")
	case len(runs) == 1:
		fmt.Fprintf(&b, "runs: %s\n", scalar(runs[0]))
	default:
		writeList(&b, "", "runs", runs)
	}
	fmt.Fprintf(&b, "gamma: %d    # how many outputs must stay possible for each input of a private step\n", gamma)
	d.writeData(&b)
	b.WriteString("\nsteps:\n")
	for _, s := range d.Steps {
		s.write(&b)
	}
	return []byte(b.String())
}

var formatNames = map[format]string{
	crateFormat: "RO-Crate metadata", bagFormat: "CWLProv", provFormat: "PROV-JSON", lineageFormat: "OpenLineage events", cwlFormat: "a CWL file",
}

func (d *Draft) writeData(b *strings.Builder) {
	if len(d.Items) == 0 {
		return
	}
	b.WriteString(`
# size: unbounded is an assumption: that an observer cannot list the values the item might have.
# If a file is one of a few, such as a report that says pass or fail, give their number instead.
# An item with {} has no domain, and only its values in the runs count; give it values, range or size.
data:
`)
	width := 0
	for _, it := range d.Items {
		if n := len(scalar(it.Name)); n <= 40 {
			width = max(width, n)
		}
	}
	for _, it := range d.Items {
		var fields []string
		if it.Values != nil {
			values := make([]string, len(it.Values))
			for i, v := range it.Values {
				if values[i] = scalar(v); v == "" {
					values[i] = "null"
				} else if v == "true" || v == "false" {
					values[i] = v
				}
			}
			fields = append(fields, "values: ["+strings.Join(values, ", ")+"]")
		}
		if it.Size != "" {
			fields = append(fields, "size: "+it.Size)
		}
		if it.Show != "" {
			fields = append(fields, "show: "+it.Show)
		}
		fmt.Fprintf(b, "  %-*s {%s}", width+1, scalar(it.Name)+":", strings.Join(fields, ", "))
		if it.Note != "" {
			b.WriteString("    # " + it.Note)
		}
		b.WriteByte('\n')
	}
}

func (s *DraftStep) write(b *strings.Builder) {
	for _, note := range s.Notes {
		fmt.Fprintf(b, "  # %s\n", note)
	}
	visibility := "public"
	if s.Private {
		visibility = "private"
	}
	fmt.Fprintf(b, "  %s:\n    visibility: %s\n", scalar(s.Name), visibility)
	if s.Private && len(s.Outputs) == 0 {
		b.WriteString("    gamma: 1    # it has no outputs to hide; its definition is still kept out\n")
	}
	if s.Private && len(s.Outputs) > 1 {
		b.WriteString("    # Hiding one output may be enough for gamma. The others are then shown, unless they have show: never.\n")
	}
	if s.Function != "" {
		fmt.Fprintf(b, "    function: %s    # steps that run one tool are protected together\n", scalar(s.Function))
	}
	if s.Scatter {
		b.WriteString("    scatter: true    # it runs once for each member of a list\n")
	}
	writeList(b, "    ", "inputs", s.Inputs)
	writeList(b, "    ", "outputs", s.Outputs)
	if len(s.Depends) == 0 {
		return
	}
	b.WriteString("    depends:    # from the column lineage; an output that is not listed depends on every input\n")
	for _, output := range s.Outputs {
		if inputs, ok := s.Depends[output]; ok {
			writeList(b, "      ", scalar(output), inputs)
		}
	}
}

var plain = lazy.Regexp(`^(\.{1,2}/)*[A-Za-z_/][A-Za-z0-9_./*-]*$`)

// scalar returns text as YAML.
func scalar(text string) string {
	if plain().MatchString(text) && !slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off"}, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(strings.ToValidUTF8(text, "\ufffd")) // YAML has all of Go's escapes
}

// writeList writes a key with a list in brackets, on as many lines as it needs.
func writeList(b *strings.Builder, indent, key string, texts []string) {
	column, _ := fmt.Fprintf(b, "%s%s: [", indent, key)
	for i, text := range texts {
		text = scalar(text)
		if i > 0 && column+len(text) > lineWidth {
			b.WriteString(",\n  " + indent)
			column = len(indent)
		} else if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(text)
		column += len(text) + 2
	}
	b.WriteString("]\n")
}
