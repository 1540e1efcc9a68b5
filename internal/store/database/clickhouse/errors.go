package clickhouse

import (
	"context"
	"errors"
	"strconv"

	ch "github.com/ClickHouse/clickhouse-go/v2"

	"github.com/scrim/scrim/internal/store/database"
)

func (c *conn) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	refusal, ok := errors.AsType[*ch.Exception](err)
	if !ok || ctx.Err() != nil {
		return c.at.Lost(ctx)
	}
	return c.at.Refused(strconv.Itoa(int(refusal.Code)), cause(refusal.Code))
}

func cause(code int32) database.Cause {
	var message, remedy string
	switch code {
	case 3, 32, 33, 198, 209, 210, 279, 369, 519:
		message = "a shard is down, behind or cut off, so some rows could not be read"
		remedy = "bring every shard up, and try again"
	case 192, 193, 194, 195, 516:
		message = "the server refused the user or the password"
		remedy = "name the user in the URL, and put the password in CLICKHOUSE_PASSWORD or " +
			"~/.clickhouse-client/config.xml"
	case 81:
		message = "the database does not exist"
		remedy = "name it after the host: clickhouse://HOST/DATABASE"
	case 16, 47, 60:
		message = "a table or a column is missing"
		remedy = "see that every shard has the table, with the same columns"
	case 43, 44:
		message = "a column has a type that the server cannot group or spell"
		remedy = "name a view that casts it to String, or leave it out of the workflow file"
	case 57:
		message = "the name was taken meanwhile"
		remedy = "choose another name"
	case 164, 452:
		message = "the user may only read, or may not change settings"
		remedy = "checking needs readonly=2 or 0, to forbid partial answers; publishing needs readonly=0"
	case 291, 392, 497:
		message = "the user lacks a privilege"
		remedy = "it needs SELECT on the workflow's columns; to publish a table, CREATE TABLE, INSERT, " +
			"SELECT and DROP TABLE in its database; to publish a view, CREATE VIEW; to replace one, DROP VIEW"
	case 158, 159, 160, 191, 201, 307, 396:
		message = "a query passes a limit of the user's profile or quota"
		remedy = "raise the limit: Scrim does not take a partial answer"
	case 241:
		message = "a query needs more memory than the server allows"
		remedy = "set max_bytes_before_external_group_by and max_bytes_before_external_sort in the user's profile"
	}
	return database.Cause{Message: message, Remedy: remedy}
}
