package postgres

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/scrim/scrim/internal/store/database"
)

func (c *conn) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || ctx.Err() != nil {
		return c.at.Lost(ctx)
	}
	cause, ok := causes[refusal.Code]
	if !ok && len(refusal.Code) == 5 {
		cause = causes[refusal.Code[:2]]
	}
	return c.at.Refused(refusal.Code, cause)
}

// causes is by SQLSTATE, or by its class.
var causes = map[string]database.Cause{
	"08": {Message: "the server lost a connection", Remedy: "try again"},
	"25006": {
		Message: "the server, or this role, may only read",
		Remedy:  "create the view on the primary server, or publish a file",
	},
	"28": {
		Message: "the server refused the user or the password",
		Remedy:  "name the user in the URL, and put the password in PGPASSWORD or ~/.pgpass",
	},
	"2BP01": {Message: "other objects depend on the view", Remedy: "drop them first, or give the view another name"},
	"3D000": {Message: "the database does not exist", Remedy: "name it after the host: postgres://HOST/DATABASE"},
	"3F000": {Message: "the schema does not exist", Remedy: "create it, or name another as SCHEMA.NAME"},
	"40":    {Message: "the server cancelled the query for a conflict with another", Remedy: "try again"},
	"42501": {
		Message: "the role lacks a privilege",
		Remedy: "it needs SELECT on the workflow's columns; to publish a view, CREATE on its schema; " +
			"to replace one, to own it",
	},
	"42703": {Message: "a column was dropped or renamed meanwhile", Remedy: "try again"},
	"42809": {Message: "that is neither a table nor a view", Remedy: "check the name"},
	"42P01": {Message: "the table was dropped or renamed meanwhile", Remedy: "try again"},
	"42P07": {Message: "the view's name was taken meanwhile", Remedy: "give the view another name"},
	"53":    {Message: "the server ran out of memory, disk or connections", Remedy: "see the server's log"},
	"54": {
		Message: "a query passes a limit of the server, such as that on columns",
		Remedy:  "export the table as a file",
	},
	"57": {
		Message: "the server is not taking queries, or ended the connection",
		Remedy:  "see that it is up, and try again",
	},
	"57014": {Message: "the server cancelled a query", Remedy: "raise statement_timeout for this role"},
}
