package spec

import (
	"bytes"
	"encoding/csv"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/table/text"
)

// maxHierarchy is the largest hierarchy file, in bytes.
const maxHierarchy = 16 << 20

const hierarchyForm = "give each value a line, with its coarser names after it, as in nurse;health;*"

// hierarchyRow is one line of a hierarchy file: a value, then its names from finest to coarsest.
type hierarchyRow struct {
	cells []string
	place diag.Place
}

// hierarchy reads the levels of an item from the file that n names. It also returns how many values
// the item has. An item with no domain gets the file's values as its domain.
func (l *loader) hierarchy(item *model.Item, n *yaml.Node) ([]model.Level, int64) {
	path := l.locate(n.Value)
	l.w.Files = append(l.w.Files, path)
	data, err := l.readHierarchy(path)
	if err != nil {
		l.fail(n, "the bands of %q cannot be read: %v", item.Name, err).Because(err).
			Hint("give a list of widths, auto, or the path of a hierarchy file relative to the workflow file")
		return nil, 0
	}
	rows := splitHierarchy(path, data)
	if len(rows) > 0 && isHeader(rows[0], item) {
		rows = rows[1:]
	}
	if len(rows) == 0 {
		l.problems.Add(diag.Place{File: path}.
			Errorf("the lines of a hierarchy must all have the same number of cells, and at least two").
			Hint(hierarchyForm))
		return nil, 0
	}
	if item.Domain == nil {
		item.Domain = domainOfKeys(rows)
		item.Implied = true
	}
	if !item.Domain.Listed() {
		l.fail(n, "item %q has a hierarchy, but its values cannot be listed", item.Name).
			Hint("give it values, or no domain, so that the hierarchy's values are its domain")
		return nil, 0
	}
	levels, values, problem := levelsOf(item, rows)
	if problem != nil {
		l.problems.Add(problem)
	}
	return levels, values
}

func (l *loader) readHierarchy(path string) ([]byte, error) {
	var file fs.File
	var err error
	if l.options.fsys != nil {
		file, err = l.options.fsys.Open(path)
	} else {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxHierarchy+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxHierarchy {
		return nil, diag.New("the file is larger than the limit of %d MB", maxHierarchy>>20)
	}
	return text.Decode(path, data)
}

// splitHierarchy splits a file at the first separator that gives every line the same number of cells,
// and at least two. It returns nil if none does. Semicolons come first, as labels often hold commas.
func splitHierarchy(path string, data []byte) []hierarchyRow {
	for _, separator := range ";\t,|" {
		r := csv.NewReader(bytes.NewReader(data))
		r.Comma = separator
		var rows []hierarchyRow
		cells, err := r.Read()
		for err == nil && len(cells) >= 2 {
			line, _ := r.FieldPos(0)
			rows = append(rows, hierarchyRow{cells: cells, place: diag.Place{File: path, Line: line}})
			cells, err = r.Read()
		}
		if err == io.EOF {
			return rows
		}
	}
	return nil
}

// isHeader reports whether a row starts with the item's name, which must not count as one of its values.
func isHeader(row hierarchyRow, item *model.Item) bool {
	first := strings.TrimSpace(row.cells[0])
	if item.Domain.Listed() {
		return false // a row for no value of the domain is ignored anyway
	}
	return strings.EqualFold(first, item.Name) || strings.EqualFold(first, item.Column)
}

// domainOfKeys returns the values in the first column. Those that differ only in spelling are one value.
func domainOfKeys(rows []hierarchyRow) *value.Domain {
	var values []value.Value
	seen := map[value.Value]bool{}
	for _, row := range rows {
		v := value.Parse(row.cells[0])
		if value.Missing(v.String()) {
			v = value.Value{}
		}
		if !seen[v.Fold()] {
			seen[v.Fold()] = true
			values = append(values, v)
		}
	}
	return value.List(values)
}

// levelsOf returns the levels of a hierarchy, and the number of values that have a row. It leaves out
// a level that is no coarser than the one before it, and one that has a single band, such as ARX's *.
func levelsOf(item *model.Item, rows []hierarchyRow) ([]model.Level, int64, *diag.Error) {
	file := diag.Place{File: rows[0].place.File}
	rows, values, problem := rowsOfDomain(item, rows)
	if problem != nil {
		return nil, 0, problem
	}
	var levels []model.Level
	finer := values
	finerCount := len(values)
	for column := 1; len(rows) > 0 && column < len(rows[0].cells); column++ {
		labels, problem := labelsOf(rows, column, finer)
		if problem != nil {
			return nil, 0, problem
		}
		level := model.Level{Name: strconv.Itoa(column)}
		seen := map[value.Value]bool{}
		for i, label := range labels {
			level.Members = append(level.Members, [2]value.Value{values[i], label})
			if !seen[label] {
				seen[label] = true
				level.Labels = append(level.Labels, label)
			}
		}
		if len(level.Labels) > 1 && len(level.Labels) < finerCount {
			levels = append(levels, level)
		}
		finer = labels
		finerCount = len(level.Labels)
	}
	if levels == nil {
		return nil, 0, file.Errorf("no level of the hierarchy puts the values of %q in two or more groups", item.Name).
			Hint(hierarchyForm)
	}
	return levels, int64(len(values)), nil
}

// rowsOfDomain returns the row of each value of the item, and those values, in the domain's order.
// The empty cell needs no row.
func rowsOfDomain(item *model.Item, rows []hierarchyRow) ([]hierarchyRow, []value.Value, *diag.Error) {
	reader := &value.Reader{Domain: item.Domain}
	byCode := map[int64]hierarchyRow{}
	for _, row := range rows {
		code, problem := reader.Code([]byte(row.cells[0]), value.Style{})
		if problem != value.NoProblem {
			continue
		}
		first, ok := byCode[code]
		if ok && strings.Join(first.cells[1:], "\n") != strings.Join(row.cells[1:], "\n") {
			return nil, nil, row.place.Errorf("line %d has this value too, with other names", first.place.Line).
				Hint("give each value one line")
		}
		byCode[code] = row
	}
	var kept []hierarchyRow
	var values []value.Value
	for code := range int64(item.Domain.Size()) {
		v := item.Domain.At(code)
		row, ok := byCode[code]
		switch {
		case v.Kind() == value.Null && (!ok || strings.TrimSpace(row.cells[1]) == ""):
		case !ok:
			file := diag.Place{File: rows[0].place.File}
			return nil, nil, file.Errorf("the hierarchy has no line for %q, a value of %q", v.String(), item.Name).
				Hint(hierarchyForm)
		default:
			kept = append(kept, row)
			values = append(values, v)
		}
	}
	return kept, values, nil
}

// labelsOf returns one column of the rows. Rows that agree on finer must agree on it.
func labelsOf(rows []hierarchyRow, column int, finer []value.Value) ([]value.Value, *diag.Error) {
	labels := make([]value.Value, len(rows))
	firstRow := map[value.Value]int{}
	for i, row := range rows {
		labels[i] = value.Parse(row.cells[column])
		if labels[i].Kind() == value.Null {
			return nil, row.place.Errorf("level %d has no name for this value", column).
				Hint("repeat the name before it, or write *")
		}
		first, ok := firstRow[finer[i]]
		if !ok {
			firstRow[finer[i]] = i
		} else if labels[first] != labels[i] {
			return nil, row.place.Errorf("level %d splits the group %q, which has another name there on line %d",
				column, finer[i].String(), rows[first].place.Line).
				Hint("nest the levels, so that each only joins groups of the one before")
		}
	}
	return labels, nil
}
