package postgres

import (
	"context"
	"errors"
	"slices"
	"strings"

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

// explainRefusal words the failure to connect. Servers and poolers use one code for several
// causes, so here their text is looked at, though it is never passed on.
func (c *conn) explainRefusal(ctx context.Context, err error) error {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || ctx.Err() != nil {
		if ctx.Err() == nil && strings.HasSuffix(err.Error(), "server refused TLS connection") {
			return c.at.Place.Errorf("cannot connect to port %s: the server does not offer TLS", c.at.Port).
				Hint("turn it on there, or connect with sslmode=prefer")
		}
		return c.at.Unreachable(ctx, err, "check the host, the port and sslmode, and that the server is up")
	}
	text := strings.ToLower(refusal.Message)
	says := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(text, phrase) })
	}
	switch {
	case says("client certificate", "certificate authentication"):
		return c.at.Refused(refusal.Code, database.Cause{
			Message: "the server requires a client certificate that it trusts",
			Remedy:  "give one as sslcert=FILE and sslkey=FILE",
		})
	case says("no encryption", "ssl off", "ssl required", "tls required", "ssl connection is required"):
		return c.at.Refused(refusal.Code, database.Cause{
			Message: "the server does not take this connection without TLS",
			Remedy:  "connect with sslmode=require or verify-full; if that fails too, add this host to pg_hba.conf",
		})
	case says("pg_hba.conf"):
		return c.at.Refused(refusal.Code, database.Cause{
			Message: "the server does not let this user connect to this database from this host",
			Remedy:  "add them to its pg_hba.conf",
		})
	case says("authentication failed", "auth failed", "no such user"):
		return c.at.Refused(refusal.Code, causes["28"])
	case says("no such database"):
		return c.at.Refused(refusal.Code, causes["3D000"])
	}
	return c.explain(ctx, refusal)
}

// causes is by SQLSTATE, or by its class.
var causes = map[string]database.Cause{
	"08": {Message: "the server lost a connection", Remedy: "try again"},
	"22021": {
		Message: "a cell has a zero byte, or text that is not UTF-8, which PostgreSQL cannot store",
		Remedy:  "correct the cell, or publish a file",
	},
	"25006": {
		Message: "the server, or this role, may only read",
		Remedy:  "publish on the primary server, or to a file",
	},
	"28": {
		Message: "the server refused the user or the password",
		Remedy:  "name the user in the URL, and put the password in PGPASSWORD or ~/.pgpass",
	},
	"2BP01": {
		Message: "other objects depend on what would be replaced",
		Remedy:  "drop them first, or choose another name",
	},
	"3D000": {Message: "the database does not exist", Remedy: "name it after the host: postgres://HOST/DATABASE"},
	"3F000": {Message: "the schema does not exist", Remedy: "create it, or name another as SCHEMA.NAME"},
	"40":    {Message: "the server cancelled the query for a conflict with another", Remedy: "try again"},
	"42501": {
		Message: "the role lacks a privilege",
		Remedy: "it needs SELECT on the workflow's columns; to publish, CREATE on the schema; " +
			"to replace a table or a view, to own it",
	},
	"42701": {
		Message: "a column has a name that PostgreSQL keeps for itself, such as xmin, xmax or ctid",
		Remedy:  "rename it in the runs and in the workflow file, or publish a file",
	},
	"42703": {Message: "a column was dropped or renamed meanwhile", Remedy: "try again"},
	"42809": {Message: "that is neither a table nor a view", Remedy: "check the name"},
	"42P01": {Message: "the table was dropped or renamed meanwhile", Remedy: "try again"},
	"42P07": {Message: "the name was taken meanwhile", Remedy: "choose another name"},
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
