package servers

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"reflect"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/jackc/pgx/v5/pgconn"
)

// AsPartner returns a PostgreSQL database as the role that comes with it sees it.
func (d *Database) AsPartner() *Database {
	partner := *d
	partner.Address.User = url.UserPassword(d.Name, d.Name)
	partner.nodes = []func(string) error{func(statement string) error {
		ctx := context.Background()
		conn := must(pgconn.Connect(ctx, partner.Address.String()))(d.t)
		defer conn.Close(ctx)
		return conn.Exec(ctx, statement).Close()
	}}
	return &partner
}

// Rows returns the result of a query, each row as its cells with commas between.
func (d *Database) Rows(query string) []string {
	d.t.Helper()
	if d.Postgres {
		return d.postgresRows(query)
	}
	conn := must(clickhouse.Open(must(clickhouse.ParseDSN(d.Address.String()))(d.t)))(d.t)
	defer conn.Close()
	rows := must(conn.Query(context.Background(), query))(d.t)
	var lines []string
	for rows.Next() {
		var targets []any
		for _, column := range rows.ColumnTypes() {
			targets = append(targets, reflect.New(column.ScanType()).Interface())
		}
		d.check(rows.Scan(targets...))
		var cells []string
		for _, target := range targets {
			cells = append(cells, fmt.Sprint(reflect.Indirect(reflect.ValueOf(target).Elem())))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	d.check(rows.Err())
	return lines
}

func (d *Database) postgresRows(query string) []string {
	d.t.Helper()
	ctx := context.Background()
	conn := must(pgconn.Connect(ctx, d.Address.String()))(d.t)
	defer conn.Close(ctx)
	result := conn.ExecParams(ctx, query, nil, nil, nil, nil).Read()
	d.check(result.Err)
	var lines []string
	for _, row := range result.Rows {
		lines = append(lines, string(bytes.Join(row, []byte(","))))
	}
	return lines
}
