package provjson

import (
	"fmt"
	"io"
	"net/url"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// File is the name of the document in a published folder.
const File = "provenance.json"

// Write returns one redacted run of a public graph.
func Write(g *record.Graph, r *record.Run) []byte { return record.Encode(build(g, r)) }

// Stream writes many redacted runs as one document, with a bundle for each.
type Stream struct {
	out  io.Writer
	g    *record.Graph
	runs int
}

// NewStream starts a document.
func NewStream(out io.Writer, g *record.Graph) (*Stream, error) {
	prefixes := record.Object{"scrim": record.Terms, "run": "urn:uuid:" + record.NewID() + "#"}
	_, err := fmt.Fprintf(out, "{\n  \"prefix\": %s,\n  \"bundle\": {", record.EncodeIndented(prefixes, "  "))
	return &Stream{out: out, g: g}, err
}

// Add writes a run.
func (s *Stream) Add(r *record.Run) error {
	comma := ","
	if s.runs++; s.runs == 1 {
		comma = ""
	}
	_, err := fmt.Fprintf(s.out, "%s\n    \"run:%d\": %s", comma, s.runs, record.EncodeIndented(build(s.g, r), "    "))
	return err
}

// Close ends the document.
func (s *Stream) Close() error {
	_, err := io.WriteString(s.out, "\n  }\n}\n")
	return err
}

func build(g *record.Graph, r *record.Run) record.Object {
	b := NewBuilder()
	term := func(local string) string { return b.Term(record.Terms, local) }
	own := func(kind, name string) string {
		return b.Name(record.Name{Prefix: kind, Space: record.Terms + kind + "/", Local: url.QueryEscape(name)})
	}
	relate := func(kind, activity string, uses []record.Use) {
		for _, u := range uses {
			b.Relate(kind, record.Object{
				"prov:activity": activity, "prov:entity": b.Entity(u.Value), "prov:role": QName(own("port", u.Port)), term("port"): u.Port,
			})
		}
	}
	run := b.UUID(r.ID)
	b.Element("activity", run, record.Object{"prov:label": g.Name}, term("Run"))
	for _, item := range g.Inputs {
		relate("used", run, []record.Use{{Port: item, Value: r.Values[item]}})
	}
	activities := map[string]string{} // one of each step
	for _, s := range g.Steps {
		for i, e := range r.Executions[s.Name] {
			id, types := b.UUID(record.NewID()), []string{own("step", s.Name)}
			if s.Private {
				types = append(types, term("Private"))
			}
			if e.Summary {
				types = append(types, term("Summary"))
			}
			a := record.Object{"prov:label": s.Name, term("step"): s.Name, term("tool"): s.Tool}
			if s.Scatter && !e.Summary {
				a[term("order")] = fmt.Sprint(i + 1)
			}
			b.Element("activity", id, a, types...)
			activities[s.Name] = id
			b.Relate("wasStartedBy", record.Object{"prov:activity": id, "prov:starter": run})
			relate("used", id, e.In)
			relate("wasGeneratedBy", id, e.Out)
		}
	}
	for _, pair := range g.Influences {
		if from, to := activities[pair[0]], activities[pair[1]]; from != "" && to != "" {
			b.Relate("wasInformedBy", record.Object{"prov:informant": from, "prov:informed": to})
		}
	}
	return b.Object()
}
