package provjson

import (
	"fmt"
	"io"
	"net/url"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// plainWriter writes one redacted run as a whole document.
type plainWriter struct {
	io.WriteCloser
	graph *record.Graph
}

func (w *plainWriter) Add(r *record.Run) error {
	_, err := w.Write(record.Encode(build(w.graph, r)))
	return err
}

// bundleWriter writes many redacted runs as one document, with a bundle for each.
type bundleWriter struct {
	out   io.WriteCloser
	graph *record.Graph
	runs  int
}

func newBundleWriter(out io.WriteCloser, g *record.Graph) (*bundleWriter, error) {
	prefixes := record.Object{"scrim": record.Terms, "run": "urn:uuid:" + record.NewID() + "#"}
	_, err := fmt.Fprintf(out, "{\n  \"prefix\": %s,\n  \"bundle\": {", record.EncodeIndented(prefixes, "  "))
	return &bundleWriter{out: out, graph: g}, err
}

func (w *bundleWriter) Add(r *record.Run) error {
	comma := ","
	if w.runs == 0 {
		comma = ""
	}
	w.runs++
	bundle := record.EncodeIndented(build(w.graph, r), "    ")
	_, err := fmt.Fprintf(w.out, "%s\n    \"run:%d\": %s", comma, w.runs, bundle)
	return err
}

func (w *bundleWriter) Close() error {
	if _, err := io.WriteString(w.out, "\n  }\n}\n"); err != nil {
		return err
	}
	return w.out.Close()
}

// build returns the records of one redacted run.
func build(g *record.Graph, r *record.Run) record.Object {
	b := NewBuilder()
	term := func(local string) string { return b.Term(record.Terms, local) }
	own := func(kind, name string) string {
		return b.Name(record.Name{Prefix: kind, Space: record.Terms + kind + "/", Local: url.QueryEscape(name)})
	}
	relate := func(kind, activity string, uses []record.Use) {
		for _, u := range uses {
			b.Relate(kind, record.Object{
				"prov:activity": activity,
				"prov:entity":   b.Entity(u.Value),
				"prov:role":     QName(own("port", u.Port)),
				term("port"):    u.Port,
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
			id := b.UUID(record.NewID())
			types := []string{own("step", s.Name)}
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
		from := activities[pair[0]]
		to := activities[pair[1]]
		if from != "" && to != "" {
			b.Relate("wasInformedBy", record.Object{"prov:informant": from, "prov:informed": to})
		}
	}
	return b.Object()
}
