package layers_test

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

const (
	maxColumns           = 120
	tabColumns           = 4
	longLinesPerThousand = 8
)

func TestFewLinesAreLong(t *testing.T) {
	lines := 0
	var long []string
	for _, file := range sourceFiles(t) {
		for i, line := range strings.Split(strings.TrimSuffix(file.text, "\n"), "\n") {
			lines++
			if utf8.RuneCountInString(line)+(tabColumns-1)*strings.Count(line, "\t") > maxColumns {
				long = append(long, fmt.Sprintf("%s:%d", file.path, i+1))
			}
		}
	}
	report := t.Logf
	if len(long)*1000 > lines*longLinesPerThousand {
		report = t.Errorf
	}
	report("%d of %d lines are over %d columns:\n%s", len(long), lines, maxColumns, strings.Join(long, "\n"))
}

func TestHeadersAssignOnlyErrOrOK(t *testing.T) {
	for _, file := range sourceFiles(t) {
		for node := range ast.Preorder(file.syntax) {
			var header ast.Stmt
			switch node := node.(type) {
			case *ast.IfStmt:
				header = node.Init
			case *ast.SwitchStmt:
				header = node.Init
			case *ast.TypeSwitchStmt:
				header = node.Init
			}
			if header != nil && !declaresErrOrOK(header) {
				t.Errorf("%s: put this statement on a line of its own", positions.Position(header.Pos()))
			}
		}
	}
}

// declaresErrOrOK reports whether a statement is like err := f() or value, ok := m[key].
// A plain assignment passes only if it changes nothing but err or ok.
func declaresErrOrOK(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return false
	}
	if assignment.Tok != token.DEFINE {
		return !slices.ContainsFunc(assignment.Lhs, func(e ast.Expr) bool { return !isNamed(e, "err", "ok", "_") })
	}
	return slices.ContainsFunc(assignment.Lhs, func(e ast.Expr) bool { return isNamed(e, "err", "ok") })
}

func isNamed(e ast.Expr, names ...string) bool {
	identifier, ok := e.(*ast.Ident)
	return ok && slices.Contains(names, identifier.Name)
}
