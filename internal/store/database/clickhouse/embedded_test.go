package clickhouse

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/ext"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/scrim/scrim/internal/testkit"
)

// embedded is a current ClickHouse engine in a process of its own. It has no port, so it stands
// in for the driver: every statement is Scrim's own, but the native protocol is not used.
type embedded struct {
	driver.Conn
	statements io.Writer
	answers    *json.Decoder
}

// startEmbedded sends every connection to a new engine, until the test ends.
func startEmbedded(t *testing.T) *embedded {
	module := testkit.Env(t, "SCRIM_TEST_CHDB")
	cmd := exec.Command(testkit.Program(t, "node"), "testdata/chdb.cjs", module, t.TempDir())
	in, err := cmd.StdinPipe()
	must(t, err)
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	e := &embedded{statements: in, answers: json.NewDecoder(out)}

	realOpen := open
	realExec := execWith
	open = func(*ch.Options) (driver.Conn, error) { return e, nil }
	execWith = func(ctx context.Context, _ driver.Conn, statement string, data *ext.Table) error {
		return e.Exec(ctx, strings.TrimSuffix(statement, data.Name())+valuesOf(data))
	}
	t.Cleanup(func() {
		open = realOpen
		execWith = realExec
		in.Close()
		_ = cmd.Wait()
	})
	return e
}

// valuesOf writes external data as a table function.
func valuesOf(data *ext.Table) string {
	arguments := []string{literal(data.Structure())}
	for row := range data.Block().Rows() {
		var cells []string
		for _, column := range data.Block().Columns {
			cell := reflect.Indirect(reflect.ValueOf(column.Row(row, false)))
			if !cell.IsValid() {
				cells = append(cells, "NULL")
			} else if at, ok := cell.Interface().(time.Time); ok {
				cells = append(cells, literal(strings.TrimSuffix(at.UTC().Format(time.DateTime), " 00:00:00")))
			} else {
				cells = append(cells, literal(fmt.Sprint(cell)))
			}
		}
		arguments = append(arguments, "("+strings.Join(cells, ", ")+")")
	}
	return "values(" + strings.Join(arguments, ", ") + ")"
}

func (e *embedded) Ping(context.Context) error { return nil }
func (e *embedded) Close() error               { return nil }

func (e *embedded) Exec(ctx context.Context, statement string, _ ...any) error {
	_, err := e.Query(ctx, statement)
	return err
}

func (e *embedded) Query(_ context.Context, query string, values ...any) (driver.Rows, error) {
	for _, value := range values {
		if texts, ok := value.([]string); ok {
			query = strings.Replace(query, "?", array(texts), 1)
		} else {
			query = strings.Replace(query, "?", literal(value.(string)), 1)
		}
	}
	var answer struct{ Result, Error string }
	if err := json.NewEncoder(e.statements).Encode(query); err != nil {
		return nil, err
	}
	if err := e.answers.Decode(&answer); err != nil {
		return nil, err
	}
	if answer.Error != "" {
		code, _ := strconv.Atoi(regexp.MustCompile(`\d+`).FindString(answer.Error))
		return nil, &ch.Exception{Code: int32(code), Message: answer.Error}
	}
	rows := &embeddedRows{}
	if answer.Result == "" {
		return rows, nil
	}
	decoder := json.NewDecoder(strings.NewReader(answer.Result))
	decoder.UseNumber()
	return rows, decoder.Decode(&rows.result)
}

type embeddedRows struct {
	driver.Rows
	result struct {
		Meta []struct{ Name string }
		Data [][]any
	}
	read int
}

func (r *embeddedRows) Columns() []string { return make([]string, len(r.result.Meta)) }
func (r *embeddedRows) Err() error        { return nil }
func (r *embeddedRows) Close() error      { return nil }

func (r *embeddedRows) Next() bool {
	r.read++
	return r.read <= len(r.result.Data)
}

func (r *embeddedRows) Scan(targets ...any) (err error) {
	for i, cell := range r.result.Data[r.read-1] {
		switch target := targets[i].(type) {
		case *string:
			*target = fmt.Sprint(cell)
		case *sql.NullString:
			*target = sql.NullString{String: fmt.Sprint(cell), Valid: cell != nil}
		case *uint64:
			*target, err = strconv.ParseUint(fmt.Sprint(cell), 10, 64)
		}
	}
	return err
}

// run runs statements, and returns the last one's result as text.
func (e *embedded) run(t *testing.T, statements ...string) string {
	t.Helper()
	var last driver.Rows
	for _, statement := range statements {
		var err error
		last, err = e.Query(t.Context(), statement)
		must(t, err)
	}
	return fmt.Sprint(last.(*embeddedRows).result.Data)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
