// Package draft holds a first version of a workflow file, and writes it as commented YAML.
//
// An importer reads one kind of source and fills in a Workflow: FromColumns does so for a
// table's header, and the packages below this one for richer sources. Workflow.YAML is the
// only code in Scrim that writes a workflow file.
package draft

import "github.com/scrim/scrim/internal/table"

// Request is what the user said about the workflow.
type Request struct {
	Name    string
	Runs    []string // as the file should give them
	Private []string // names of steps, or of a table's columns
	Inputs  []string // the columns that a table's private step reads: names, or patterns such as credit_*
	Secret  []string // names of inputs to protect
	Omit    []string // names of items to keep out
	Gamma   int64
	Reading table.Reading
}

// Workflow is a draft of a workflow file. Its fields follow the file's keys, and a zero
// field is left out. Comments are plain text without "#", and may have several lines.
type Workflow struct {
	Comment string // at the top of the file
	Name    string
	Runs    []string
	// RunsExample is written as a commented-out runs: line if there are no Runs.
	RunsExample string
	Reading     table.Reading
	Sheet       bool // Reading.Table is a sheet of a workbook
	Gamma       int64

	DataComment  string // above data:
	Items        []*Item
	StepsComment string // above steps:
	Steps        []*Step

	// Assumptions is what the importer took for granted. It is for the user, and not for the file.
	Assumptions []string
}

// Item is an entry under data:.
type Item struct {
	Name   string
	Column string // its name in the runs, if that differs
	Domain
	Demand
	Tolerance string
	Bands     []string // widths, or the one word "auto"
	Cost      string
	Show      Show

	Note string // a comment at the end of its line
	// Suggested comments the entry out, so that it takes effect only if the user wants it.
	Suggested bool
}

// Domain says which values an item can have. Numbers are held as they are to be written.
type Domain struct {
	Values    []string // the empty text is the empty cell
	Low, High string   // the ends of a range
	Step      string   // a number, or "any"
	Size      string   // a number, or Unbounded
	Nullable  string   // "true" or "public"
}

// Unbounded is the size of a domain that an observer cannot list.
const Unbounded = "unbounded"

// Declared reports whether the domain says how many values there are.
func (d Domain) Declared() bool { return d.Values != nil || d.Low != "" || d.Size != "" }

// Demand says how uncertain an observer must remain about one item.
type Demand struct {
	Gamma  int64
	Spread string // a width, or a percentage such as "20%"
}

// Show is the owner's choice for an item. The zero value leaves the choice to the plan.
type Show string

// The values of an item's show: key.
const (
	Always Show = "always"
	Never  Show = "never"
)

// Step is an entry under steps:.
type Step struct {
	Name    string
	Private bool
	Gamma   int64
	Inputs  []string
	Outputs []string
	// Unfinished leaves inputs: and outputs: blank for the user to fill in.
	Unfinished bool

	// At most one of Expr, Table, TableFile and Depends is given. The maps go by output.
	Expr      map[string]string
	Table     [][]string // rows of inputs and then outputs; the empty text is the empty cell
	TableFile string
	Depends   map[string][]string
	// Unconfirmed comments the function out, as it is only a guess.
	Unconfirmed bool

	Function   string
	Scatter    bool
	Random     bool
	AcrossRows bool

	Comment string            // above the step
	Notes   map[string]string // comments at the ends of its lines, by key, such as "gamma"
	Offer   string            // a line that is commented out, at the step's end
	// Suggested comments the step out, so that it takes effect only if the user wants it.
	Suggested bool
}

// Note sets the comment at the end of the line that has one of the step's keys.
func (s *Step) Note(key, comment string) {
	if s.Notes == nil {
		s.Notes = map[string]string{}
	}
	s.Notes[key] = comment
}

// StepNames returns the names of the private steps and of the public ones.
func (w *Workflow) StepNames() (private, public []string) {
	for _, s := range w.Steps {
		switch {
		case s.Suggested:
		case s.Private:
			private = append(private, s.Name)
		default:
			public = append(public, s.Name)
		}
	}
	return private, public
}

// Uncounted returns the outputs of private steps that have no domain. Only their
// values in the runs count towards Γ, so the user should be told to give them one.
func (w *Workflow) Uncounted() []string {
	declared := map[string]bool{}
	for _, it := range w.Items {
		declared[it.Name] = it.Declared() && !it.Suggested
	}
	var names []string
	for _, s := range w.Steps {
		for _, output := range s.Outputs {
			if s.Private && !s.Suggested && !declared[output] {
				names = append(names, output)
			}
		}
	}
	return names
}
