package crate

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/store/provenance/record"
)

// withOutputsAsResults returns the action of a run with the values of the workflow's outputs among its
// results. nf-prov lists them among its objects, where they would be published as inputs.
func (r *reader) withOutputsAsResults(run entity) entity {
	isOutput := func(parameter string) bool {
		return strings.HasPrefix(parameter, "#output/") ||
			slices.Contains(r.main.ids("output"), parameter) && !slices.Contains(r.main.ids("input"), parameter)
	}
	var objects []any
	results := slices.Clone(record.Many(run["result"]))
	for _, member := range record.Many(run["object"]) {
		e := r.entities[record.String(member, "@id")]
		if e.is("PropertyValue") && len(e.ids("exampleOfWork")) == 1 && isOutput(e.text("exampleOfWork")) {
			results = append(results, member)
		} else {
			objects = append(objects, member)
		}
	}
	run = maps.Clone(run)
	run["object"] = objects
	run["result"] = results
	return run
}

func (r *reader) isNextflow() bool {
	return strings.HasSuffix(r.main.id(), ".nf") ||
		strings.Contains(strings.ToLower(r.main.text("programmingLanguage")), "nextflow")
}

// valuesPassed returns pairs of steps along which Nextflow may have passed a value that is not a file,
// as nf-prov records none. A process can read the channels of any that the workflow called before it.
func (r *reader) valuesPassed(steps []*step) [][2]string {
	hasPorts := slices.ContainsFunc(steps, func(s *step) bool { return s.tool["output"] != nil })
	if !r.isNextflow() || hasPorts {
		return nil
	}
	position := func(s *step) int {
		n, _ := strconv.Atoi(record.Literal(s.entity["position"]).Text) // with none, the order of the list stands
		return n
	}
	called := slices.SortedStableFunc(slices.Values(steps), func(a, b *step) int {
		return cmp.Compare(position(a), position(b))
	})
	var pairs [][2]string
	for i := 1; i < len(called); i++ {
		pairs = append(pairs, [2]string{record.Label(called[i-1].name), record.Label(called[i].name)})
	}
	return pairs
}

// dropFalseInputs takes from a run's inputs the files that it made itself. nf-prov lists every file
// that no task wrote as an input, even one that an operator stored in the work folder or with the results.
func (r *reader) dropFalseInputs(t *record.Trace) {
	results := map[string]bool{}
	for _, u := range t.Out {
		results[u.Value.ID] = true
	}
	var ownFolders []string
	if r.isNextflow() {
		ownFolders = []string{"work/tmp", "collect-file"}
		for _, u := range t.In {
			e := r.entities[u.Value.ID]
			name := strings.ToLower(cmp.Or(u.Port, e.text("name")))
			if strings.Contains(name, "out") && strings.HasSuffix(name, "dir") {
				ownFolders = append(ownFolders, strings.Trim(cmp.Or(u.Value.Text, u.Value.ID), "./"))
			}
		}
	}
	t.In = slices.DeleteFunc(t.In, func(u record.Use) bool {
		v := u.Value
		inWork := r.isNextflow() && (strings.HasPrefix(v.ID, "work/") || strings.HasPrefix(v.ID, "results/"))
		isOwn := results[v.ID] || inWork || isIn(v.ID, ownFolders...) && !isDownload(v)
		return v.Kind.Opaque() && u.Port == "" && isOwn
	})
}

// isIn reports whether a path passes through one of some folders.
func isIn(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.Contains("/"+path, "/"+folder+"/") })
}

func isDownload(v *record.Value) bool {
	return record.IsWebAddress(v.URL) || strings.HasPrefix(v.URL, "ftp://")
}

// markUnexplained marks the files that steps read and that are not known to have come from outside
// the run. Those that some step made are linked to it, and the mark then has no effect.
// hasRun says that the crate has an action for the whole run, which ought to list its inputs.
func markUnexplained(t *record.Trace, hasRun bool) {
	given := map[string]bool{}
	folders := map[string]bool{}
	for _, u := range t.In {
		u.Value.Walk(func(v *record.Value) {
			id := strings.TrimSuffix(v.ID, "/")
			given[id] = true
			given[strings.TrimSuffix(v.Text, "/")] = true
			// A folder that is given as a text may as well be where the results go.
			folders[id] = v.Kind == record.Folder && !strings.HasPrefix(strings.ToLower(u.Port), "out")
		})
	}
	delete(given, "")
	isGiven := func(id string) bool {
		id = strings.TrimSuffix(id, "/")
		for folder := id; strings.Contains(folder, "/"); {
			folder = folder[:strings.LastIndexByte(folder, '/')]
			if folders[folder] {
				return true
			}
		}
		return given[id]
	}
	for _, e := range t.Executions {
		for _, u := range e.In {
			u.Value.Walk(func(v *record.Value) {
				// Where nothing could list the inputs, only a file with no lasting place can be told from one.
				inDoubt := hasRun || strings.HasPrefix(v.ID, "#") || isIn(v.ID, "tmp")
				if v.Kind.Opaque() && inDoubt && !isDownload(v) && !isGiven(v.ID) {
					v.Unexplained = true
				}
			})
		}
	}
}
