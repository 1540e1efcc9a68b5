package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/scrim/scrim/internal/model/value"
)

// console is where a command's results and notices go.
type console struct {
	out, err *stream
	json     bool
	started  bool // the command line was understood
	progress progress
}

func newConsole(stdout, stderr io.Writer) *console {
	return &console{out: &stream{w: stdout}, err: &stream{w: stderr}}
}

// stream keeps names from users' files from driving the terminal, and remembers a
// failure to write. Each write must be whole characters.
type stream struct {
	w   io.Writer
	err error
}

func (s *stream) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = io.WriteString(s.w, strings.Map(func(r rune) rune {
			if unicode.IsControl(r) && r != '\n' && r != '\t' {
				return unicode.ReplacementChar
			}
			return r
		}, string(p)))
	}
	return len(p), nil
}

// leaveStdout sends results to standard error, as a view is going to standard output.
func (con *console) leaveStdout() { con.out = con.err }

func (con *console) printf(format string, args ...any) {
	con.endProgress()
	fmt.Fprintf(con.out, format, args...)
}

func (con *console) notice(message string) {
	con.endProgress()
	fmt.Fprintf(con.err, "note: %s\n", message)
}

func encodeJSON(v any) []byte {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	_ = enc.Encode(v) // strings, numbers, lists and maps cannot fail
	return []byte(b.String())
}

func (con *console) printJSON(v any) { con.printf("%s", encodeJSON(v)) }

// mostRows is how much of a table is printed.
const mostRows = 40

// printTable prints a table of n rows after an empty line.
func (con *console) printTable(header []string, n int, row func(i int) []string) {
	var b strings.Builder
	t := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, strings.Join(header, "\t"))
	for i := range min(n, mostRows) {
		fmt.Fprintln(t, strings.Join(row(i), "\t"))
	}
	t.Flush()
	con.printf("\n%s", b.String())
	if n > mostRows {
		con.printf("and %v more; --json lists all\n", value.Count(n-mostRows))
	}
}

// plural returns "1 row" or "1,108 rows".
func plural[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%v %ss", value.Count(n), noun)
}

// count writes a count for people, as in 10,000.
func count(n int64) string { return value.Count(n).String() }

// orEmpty makes a list that has nothing in it [] in JSON, not null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
