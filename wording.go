package scrim

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release/bridge"
	"github.com/scrim/scrim/internal/table"
)

// libraryWords has the library's name for each flag and command of the program. The
// internal packages word their messages for the program, and reword translates them.
// Where several phrases fit, the longest is taken.
var libraryWords = map[string]string{
	"--runs":           "Options.Runs",
	"--gamma":          "Options.Gamma",
	"--scope":          "Options.Scope",
	"--scope future":   "Options.Scope = Future",
	"--scope recorded": "Options.Scope = Recorded",
	"--rule":           "Options.Rules",
	"--time-limit":     "Options.TimeLimit",
	"--after":          "Options.After",

	"--format":             "Reading.Format",
	"--table":              "Reading.Table",
	"--range":              "Reading.Range",
	"--check-formulas":     "Reading.CheckFormulas",
	"--encoding":           "Reading.Encoding",
	"--delimiter":          "Reading.Delimiter",
	"--decimal":            "Reading.Decimal",
	"--decimal comma":      `Reading.Decimal = "comma"`,
	"--decimal point":      `Reading.Decimal = "point"`,
	"--dates":              "Reading.Dates",
	"--dates dmy":          `Reading.Dates = "dmy"`,
	"--dates mdy":          `Reading.Dates = "mdy"`,
	"--trailing-separator": "Reading.TrailingSeparator",
	"--trust-quotes":       "Reading.TrustQuotes",
	"--max-bad-share":      "Reading.MaxBadShare",
	"--skip-bad-rows":      "Reading.SkipBadRows",

	"-o":               "Output.Path",
	"--out-format":     "Output.Format",
	"--strict":         "Output.Strict",
	"--shuffle":        "Output.Shuffle",
	"--verbatim":       "Output.Verbatim",
	"--no-data":        "Output.NoData",
	"--no-description": "Output.NoDescription",
	"--false-alarm":    "Output.FalseAlarms",
	"--force":          "the Force option",
	"--hide":           "the Hide option",
	"--plan":           "the Plan option",
	"--world":          "AuditOptions.World",
	"--step":           "AuditOptions.WorldStep",
	"--unrelated":      "AuditOptions.Unrelated",

	"--certificate":                  "Output.Certificate",
	"pass --certificate":             "give Workflow.Verify the certificate's path",
	"pass --certificate with":        "give Workflow.Verify",
	"pass --certificate with a path": "set Output.Certificate",

	"scrim check --all-rows":      "Workflow.ValidateAll",
	"scrim check":                 "Workflow.Validate",
	"scrim plan":                  "Workflow.Plan",
	"scrim plan -o FILE":          "View.Save",
	"scrim plan --scope recorded": "Workflow.Plan in the Recorded scope",
	"scrim publish":               "Workflow.Publish",
	"scrim rehearse":              "Workflow.Rehearse",
	"scrim verify":                "Workflow.Verify",
	"scrim audit":                 "Workflow.Audit",
	"scrim audit --hide":          "Workflow.Audit",
}

// programWords matches a phrase of libraryWords with the words around it that may change
// too. It also matches quoted text, which is the user's own and must stay as it is.
var programWords = sync.OnceValue(func() *regexp.Regexp {
	var phrases []string
	for phrase := range libraryWords {
		phrases = append(phrases, regexp.QuoteMeta(phrase))
	}
	const quoted = `"(?:[^"\\]|\\.)*"`
	pattern := regexp.MustCompile(quoted + `|(^|[ (])(pass |add )?(` + strings.Join(phrases, "|") + `)\b( with\b)?`)
	pattern.Longest()
	return pattern
})

// reword turns a message for the program's user into one for the library's.
func reword(message string) string {
	if bridge.KeepFlags {
		return message
	}
	return programWords().ReplaceAllStringFunc(message, func(found string) string {
		if strings.HasPrefix(found, `"`) {
			return found
		}
		parts := programWords().FindStringSubmatch(found)
		space := parts[1]
		if whole, ok := libraryWords[found[len(space):]]; ok {
			return space + whole
		}
		verb, name, with := parts[2], libraryWords[parts[3]], parts[4]
		switch {
		case verb == "":
			return space + name + with
		case with == "":
			return space + "set " + name
		}
		return space + "set " + name + " to"
	})
}

// hintOf rewords a problem's remedy. If the problem is with a table's format, it also names
// the import that may be missing.
func hintOf(problem *diag.Error) string {
	hint := problem.Remedy
	aboutFormat := strings.HasPrefix(problem.Message, "there is no format") ||
		strings.Contains(hint, "--format") || strings.Contains(hint, "--out-format")
	if _, err := table.Named("parquet"); aboutFormat && err != nil {
		hint += `; for JSON Lines, Parquet, xlsx or SQLite, import _ "github.com/scrim/scrim/formats"`
	}
	return reword(hint)
}

// withImportHint names the missing import if the runs seem to be provenance, which has then
// been taken for a table.
func withImportHint(err error, runs []string) error {
	problems, ok := errors.AsType[ErrorList](err)
	if ok && !bridge.ReadsProvenance && slices.ContainsFunc(runs, looksLikeProvenance) {
		problems[0].Hint = `to read provenance packages, import _ "github.com/scrim/scrim/provenance"`
	}
	return err
}

func looksLikeProvenance(location string) bool {
	for _, ending := range []string{".zip", ".provjson", ".cwl", "ro-crate-metadata.json"} {
		if strings.HasSuffix(strings.ToLower(location), ending) {
			return true
		}
	}
	for _, inside := range []string{"ro-crate-metadata.json", "bagit.txt", "*/ro-crate-metadata.json", "*/bagit.txt"} {
		found, _ := filepath.Glob(filepath.Join(location, inside))
		if found != nil {
			return true
		}
	}
	return false
}
