package spec

import (
	"context"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/table"
)

// sheetKey is another name for the setting "table".
const sheetKey = "sheet"

// ReadingKey returns the key under reading: that holds a setting.
func ReadingKey(s table.Setting) string { return strings.ReplaceAll(s.Name, "-", "_") }

// reading reads the settings that say how to read the runs.
func (l *loader) reading(n *yaml.Node) {
	var reading table.Reading
	f := l.fields(n, "reading", readingKeys()...)
	if sheet, ok := f[sheetKey]; ok {
		if f["table"] != nil {
			l.fail(sheet, "reading has both sheet and table").Hint("they mean the same, so keep one")
		}
		f["table"] = sheet
	}
	for _, s := range reading.Settings() {
		key := ReadingKey(s)
		switch {
		case f[key] == nil:
		case s.Switch != nil:
			*s.Switch = l.flag(f[key], key)
		default:
			*s.Text, _ = l.text(f[key], key)
		}
	}
	if err := reading.Validate(); err != nil {
		problem := diag.Flatten(err)[0]
		l.fail(n, "in reading, %s", strings.TrimPrefix(problem.Message, "--")).Hint("%s", problem.Remedy)
		return
	}
	l.w.Reading = map[string]string{}
	for _, s := range reading.Settings() {
		if s.Text != nil {
			l.w.Reading[s.Name] = *s.Text
		} else if *s.Switch {
			l.w.Reading[s.Name] = "true"
		}
	}
	if l.options.OnReading != nil {
		l.options.OnReading(reading)
	}
}

// StoredReading returns what a workflow's file says about reading its runs.
func StoredReading(w *model.Workflow) table.Reading {
	var reading table.Reading
	for _, s := range reading.Settings() {
		if s.Text != nil {
			*s.Text = w.Reading[s.Name]
		} else {
			*s.Switch = w.Reading[s.Name] != ""
		}
	}
	return reading
}

// CheckFormulas reports where the formulas of the workbook at a path differ from a workflow's
// steps. It does nothing for another kind of file. Package fromsheet sets it, so that a program
// that reads no workbooks carries no code for them.
var CheckFormulas func(ctx context.Context, w *model.Workflow, path string, reading table.Reading) error
