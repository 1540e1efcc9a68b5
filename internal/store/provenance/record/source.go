package record

import (
	"path"
	"slices"
	"strings"
)

// sourceExtensions and sourceNames mark the files that define a workflow or a tool. Where a step
// takes its own script as an input, that would be published beside it.
var (
	sourceExtensions = []string{
		".cwl", ".nf", ".wdl", ".smk", ".snakefile", ".rules", ".ga", ".config", ".groovy",
		".py", ".pyc", ".pyx", ".whl", ".ipynb", ".r", ".rmd", ".qmd", ".jl", ".m", ".sas", ".do", ".sql",
		".pl", ".pm", ".rb", ".js", ".lua", ".awk", ".sh", ".bash", ".ps1", ".bat",
		".java", ".class", ".jar", ".scala", ".c", ".h", ".cc", ".cpp", ".hpp", ".cu", ".f", ".f90", ".go", ".rs",
		".so", ".dll", ".exe", ".sif",
	}
	sourceNames = []string{"Snakefile", "Makefile", "Dockerfile"}
)

// IsSourceName reports whether a file's name is that of source code or a program.
func IsSourceName(name string) bool {
	return slices.Contains(sourceExtensions, strings.ToLower(path.Ext(name))) || slices.Contains(sourceNames, name)
}

// HoldsCode reports whether v is, or holds, a file of source code or a program.
func (v *Value) HoldsCode() (found bool) {
	v.Walk(func(m *Value) { found = found || m.Code || m.Kind != Folder && IsSourceName(m.Name) })
	return found
}

// CodeRead returns the items that no step makes and that give a step code, which may be its own.
func (set *Set) CodeRead(s *Step) []string {
	free := set.Graph.Free()
	return slices.DeleteFunc(s.Inputs(), func(item string) bool {
		return !slices.Contains(free, item) ||
			!slices.ContainsFunc(set.Runs, func(r *Run) bool { return r.Values[item].HoldsCode() })
	})
}
