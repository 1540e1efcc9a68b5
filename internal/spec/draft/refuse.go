package draft

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

const (
	tableHint   = "export the results as a table, and draft from that with --private COLUMN and --inputs"
	lineageHint = "give whole OpenLineage run events, each with its eventTime, run and job"
)

// otherSources names what users may hope to draft from, by extension. Read as CSV, each
// would give a draft of nonsense.
var otherSources = map[string]string{
	".sql": "a SQL script", ".py": "a Python program", ".r": "an R program", ".sh": "a shell script",
	".ipynb": "a notebook", ".rmd": "a notebook", ".nf": "a Nextflow script", ".smk": "a Snakemake workflow",
	".wdl": "a WDL workflow", ".ga": "a Galaxy workflow", ".yaml": "a YAML file", ".yml": "a YAML file",
	".xml": "an XML file", ".html": "a web page", ".md": "a Markdown document", ".pdf": "a PDF document",
	".docx": "a Word document", ".ods": "an OpenDocument spreadsheet", ".numbers": "a Numbers spreadsheet",
}

// otherContents does the same by how a file starts.
var otherContents = []struct{ pattern, name, hint string }{
	{
		pattern: `(?s)^\s*\{.*"dbt_schema_version"`,
		name:    "a dbt manifest or artifact",
		hint:    "have dbt emit OpenLineage events, and draft from those; or " + tableHint,
	},
	{
		pattern: `(?s)^\s*[\[{].*(openlineage\.io/spec|"(job|run)"\s*:\s*\{[^{}]*"(namespace|runId)"|` +
			`"(inputs|outputs)"\s*:\s*\[\s*\{[^{}]*"namespace")`,
		name: "a lineage event, but not a whole one",
		hint: lineageHint,
	},
	{
		pattern: `(?is)^(\s|--[^\n]*\n|/\*.*?\*/)*(select\s.*\sfrom\s|with\s+\w+\s+as\s*\(|insert\s+into\s|` +
			`create\s+(or\s+replace\s+)?(table|view|materialized)\s)`,
		name: "a SQL script",
		hint: tableHint,
	},
}

// RefuseOtherSource returns an error that names a file's kind, if it is known to be neither a
// table nor provenance that Scrim reads.
func RefuseOtherSource(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil // it is no plain file, or its reader will say what is wrong
	}
	refuse := func(name, hint string) error {
		return diag.Place{File: path}.Errorf("this is %s, which a workflow cannot be drafted from", name).
			Hint("%s; if it is a table, pass --format", hint)
	}
	extension := strings.ToLower(filepath.Ext(path))
	if name, ok := otherSources[extension]; ok {
		if strings.HasSuffix(name, "spreadsheet") {
			return refuse(name, "save it as .xlsx")
		}
		return refuse(name, tableHint)
	}
	file, err := os.Open(path)
	if err != nil || extension == ".csv" || extension == ".tsv" {
		file.Close()
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 64<<10))
	for _, other := range otherContents {
		if regexp.MustCompile(other.pattern).Match(head) {
			return refuse(other.name, other.hint)
		}
	}
	return nil
}
