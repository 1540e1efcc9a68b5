package provenance

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/store"
)

// event returns the COMPLETE event of a job. Its datasets are JSON.
func event(job, sql, inputs, outputs string) string {
	return fmt.Sprintf(`{"eventType": "COMPLETE", "eventTime": "2026-03-02T09:41:07.5Z",
"run": {"runId": "0190aaaa-0000-7000-8000-%012x", "facets": {"vendor_plan": {"tree": "plan of %[2]s"},
  "parent": {"run": {"runId": "0190aaaa-0000-7000-8000-ffffffffffff"},
    "job": {"namespace": "etl", "name": "nightly"}}}},
"job": {"namespace": "etl", "name": %[2]q,
  "facets": {"sql": {"query": %[3]q}, "vendor_job": {"note": "note of %[2]s"}}},
"inputs": [%[4]s], "outputs": [%[5]s]}
`, job[:3], job, sql, inputs, outputs)
}

func dataset(name, columns, more string) string {
	var fields []string
	for _, c := range strings.Fields(columns) {
		column, kind, _ := strings.Cut(c, ":")
		fields = append(fields, fmt.Sprintf(`{"name": %q, "type": %q, "description": "about %[1]s"}`, column, kind))
	}
	return fmt.Sprintf(`{"namespace": "db", "name": %q, "facets": {"schema": {"fields": [%s]}%s}, `+
		`"outputFacets": {"outputStatistics": {"rowCount": %d}}}`,
		name, strings.Join(fields, ","), more, 777000+len(name))
}

// from returns a lineage facet. Each edge is "column dataset field subtype".
func from(edges ...string) string {
	columns := map[string][]string{}
	for _, edge := range edges {
		e := strings.Fields(edge)
		columns[e[0]] = append(columns[e[0]],
			fmt.Sprintf(
				`{"namespace": "db", "name": %q, "field": %q, "transformations": [{"type": "DIRECT", "subtype": %q}]}`,
				e[1], e[2], e[3]))
	}
	var fields []string
	for column, inputs := range columns {
		fields = append(fields, fmt.Sprintf(`%q: {"inputFields": [%s]}`, column, strings.Join(inputs, ",")))
	}
	return `, "columnLineage": {"fields": {` + strings.Join(fields, ",") + `}}`
}

const secretSQL = "select income * 0.8137 as risk from people"

func nightly() string {
	people := dataset("people", "id income adult:BOOLEAN", "")
	scores := dataset("scores", "risk", "")
	return event("load", "copy people from stdin", "", people) +
		event("score", secretSQL, people, dataset("scores", "risk", from("risk people income TRANSFORMATION"))) +
		event("offer", "select id, risk * 2 as rate", people+","+scores,
			dataset("offering", "id rate", from("id people id IDENTITY", "rate scores risk TRANSFORMATION"))) +
		event("mail", "select * from offering", dataset("offering", "id rate", ""), dataset("mailshots", "text", ""))
}

func eventsFile(t *testing.T, text string) string {
	return filepath.Join(folderOf(t, "events.jsonl", text), "events.jsonl")
}

func TestEventsLoseWhatIsPrivateOrHidden(t *testing.T) {
	w := drafted(t, eventsFile(t, nightly()), "score")
	got := w.Names(downstream(w).List())
	want := []string{"mailshots.text", "offering.rate", "scores.risk"}
	if !slices.Equal(got, want) {
		t.Errorf("%q is hidden, want %q", got, want)
	}
	it, _ := w.Item("people.adult")
	if w.Items[it].Domain.Size() != 2 {
		t.Error("a boolean column does not have two values")
	}
	for _, name := range []string{"public.jsonl", "public.json"} {
		dir := t.TempDir()
		ok(t, publishAs(t.Context(), w, downstream(w), filepath.Join(dir, name), store.Options{}))
		ok(t, verify(t, w, filepath.Join(dir, name)))
		events := contents(t, dir)[name]
		has(t, events, "copy people from stdin", "777006", `"offering"`, `"income"`, `"nightly"`)
		lacks(t, events, "0.8137", "risk", `"rate"`, "select", "vendor", "plan of", "about ", "777008", "777009",
			"TRANSFORMATION", "09:41", "0190aaaa", "scores", "mailshots")
	}
}

func TestDependsFollowsLineage(t *testing.T) {
	inputs := dataset("a", "x y", "") + "," + dataset("b", "k", "")
	for name, c := range map[string]struct {
		lineage string
		want    map[string][]string
	}{
		"none":       {"", map[string][]string{}},
		"one column": {from("p a x IDENTITY", "p b k IDENTITY"), map[string][]string{"c.p": {"a.x", "b.k"}}},
		"an input unnamed": {
			from("p a x IDENTITY", "q a y IDENTITY"), map[string][]string{"c.p": {"a.x", "b.k"}, "c.q": {"a.y", "b.k"}},
		},
		"a filter": {
			from("p a x IDENTITY", "p b k FILTER", "q a y IDENTITY"),
			map[string][]string{"c.p": {"a.x", "b.k"}, "c.q": {"a.y", "b.k"}},
		},
		"in any letter case": {
			from("P a X IDENTITY", "q b k IDENTITY"), map[string][]string{"c.p": {"a.x"}, "c.q": {"b.k"}},
		},
	} {
		d := newDraft(t, eventsFile(t, event("job", "", inputs, dataset("c", "p q", c.lineage))))
		got := d.Steps[0].Depends
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestSymlinksJoinJobs(t *testing.T) {
	alias := `, "symlinks": {"identifiers": [{"namespace": "db", "name": "table"}]}`
	d := newDraft(t,
		eventsFile(t,
			event("write", "", "", dataset("path", "x", alias))+event("read", "", dataset("table", "x", ""), "")))
	got := edges(d, byName)
	if !slices.Equal(got, []string{"write > read"}) {
		t.Errorf("the edges are %q", got)
	}
}

func TestAPrivateParentMakesItsJobsPrivate(t *testing.T) {
	for _, s := range newDraft(t, eventsFile(t, nightly()), "nightly").Steps {
		if !s.Private {
			t.Errorf("%s is public", s.Name)
		}
	}
	text := draftText(t, eventsFile(t, nightly()+event("nightly", "", "", "")), "nightly")
	_, err := publish(t, parse(t, text, `(mail:\n +visibility:) private`, "$1 public", `, gamma: 2`, ""))
	refused(t, err, `step "mail" gives away a part of the private "nightly"`)
}

func TestEventRefusals(t *testing.T) {
	_, err := publish(t, drafted(t, eventsFile(t, nightly()+event("copy", "-- was: "+secretSQL, "", "")), "score"))
	refusedAsUnsafe(t, err, `would hold the code of the private step "score", as the public step "copy" has it too`)

	_, err = tryDraft(t,
		[]string{eventsFile(t,
			nightly()+event("back", "", dataset("scores", "risk", ""), dataset("people", "id", "")))})
	refused(t, err, "made from its own output")

	_, err = tryDraft(t, []string{eventsFile(t, nightly()+`{"id": 7}`)})
	refused(t, err, "not an OpenLineage event")

	_, err = tryDraft(t, []string{folderOf(t, "1.json", nightly(), "2.json", nightly()[:30])})
	refused(t, err, "2.json:1: this is not valid JSON")

	w := drafted(t, eventsFile(t, nightly()), "score")
	refused(t, publishAs(t.Context(), w, downstream(w), filepath.Join(t.TempDir(), "view.csv"), store.Options{}),
		"hold no rows")
	_, err = must(store.Open(t.Context(), w.Runs, store.Options{})).Check(t.Context(), w, store.Need{Runs: true})
	refused(t, err, "hold no rows")
}

func TestRetriesOfAGuardedJobDoNotShow(t *testing.T) {
	view := func(events string) string {
		return uuids.ReplaceAllString(contents(t,
			mustPublish(t, drafted(t, eventsFile(t, events), "score")))["events.jsonl"], "")
	}
	again := strings.NewReplacer("0190aaaa", "0190bbbb", "03-02", "03-03").Replace
	failed := again(event("score", secretSQL, dataset("people", "id", ""), ""))
	guarded := again(nightly()[strings.Index(nightly(), "]}\n{")+3:])
	want := view(nightly())
	for name, events := range map[string]string{
		"a failed attempt": failed + nightly(),
		"whole runs":       nightly() + guarded,
	} {
		got := view(events)
		if got != want {
			t.Errorf("%s shows:\n%s\nwant\n%s", name, got, want)
		}
	}
	got := strings.Count(view(nightly()+again(nightly())), `"COMPLETE"`)
	if got != 2 {
		t.Errorf("the job that touches nothing hidden has %d runs, want 2", got)
	}
	// What only one run read stays in the graph.
	has(t,
		view(nightly()+again(event("score", "", dataset("people", "age", "")+","+dataset("rates", "base", ""), ""))),
		`"age"`, `"base"`)
}
