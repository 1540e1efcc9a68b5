package postgres

import (
	"cmp"
	"context"
	_ "embed"
	"strconv"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/scrim/scrim/internal/store/database"
	"github.com/scrim/scrim/internal/table"
)

// longestName is the length at which the server would cut a name short.
const longestName = 63

// lookUp returns the whole of a small result that has the given number of columns.
func (c *conn) lookUp(ctx context.Context, columns int, query string, values ...string) ([][]string, error) {
	parameters := make([][]byte, len(values))
	for i, value := range values {
		parameters[i] = []byte(value)
	}
	result := c.pg.ExecParams(ctx, query, parameters, nil, nil, nil).Read()
	if result.Err != nil {
		return nil, c.explain(ctx, result.Err)
	}
	rows := make([][]string, len(result.Rows))
	for i, row := range result.Rows {
		if len(row) != columns {
			return nil, c.at.Lost(ctx)
		}
		for _, cell := range row {
			rows[i] = append(rows[i], string(cell))
		}
	}
	return rows, nil
}

// The query of a view counts only behind a security barrier, as CreateView puts it.
const describe = `
SELECT c.oid, coalesce(n.nspname, nullif($2, ''), pg_catalog.current_schema()), c.relname,
	CASE WHEN c.relkind = 'v' AND 'security_barrier=true' = ANY (c.reloptions)
		THEN pg_catalog.pg_get_viewdef(c.oid) END,
	CASE WHEN c.relkind = 'r' THEN pg_catalog.obj_description(c.oid, 'pg_class') END,
	c.relrowsecurity OR EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhrelid = c.oid)
FROM (SELECT pg_catalog.to_regclass($1) AS id) AS wanted
LEFT JOIN pg_catalog.pg_class AS c ON c.oid = wanted.id
LEFT JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace`

func (c *conn) Describe(ctx context.Context, name database.Name) (*database.Relation, error) {
	found, err := c.lookUp(ctx, 6, describe, name.In(c), name.Schema)
	if err != nil {
		return nil, err
	}
	if len(found) != 1 {
		return nil, c.at.Lost(ctx)
	}
	row := found[0]
	r := &database.Relation{
		Exists:  row[0] != "",
		Name:    database.Name{Schema: row[1], Table: cmp.Or(row[2], name.Table)},
		Query:   row[3],
		Marked:  row[4] == database.TableMark && row[2] == name.Table, // a long name finds its first 63 bytes
		Altered: row[5] == "t",
	}
	if !r.Exists && len(name.Table) > longestName {
		return nil, c.at.Place.Errorf("a name in PostgreSQL has at most %d bytes", longestName).
			Hint("use a shorter name")
	}
	if err := c.describeRights(ctx, r, cmp.Or(row[0], "0")); err != nil || !r.Exists {
		return r, err
	}
	return r, c.describeColumns(ctx, r)
}

// rights lists the readers of a relation, and the roles that this one's new tables go to.
const rights = `
SELECT DISTINCT kind, CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::pg_catalog.regrole::text END
FROM (
	SELECT 'reader' AS kind, a.grantee FROM pg_catalog.pg_class AS c, pg_catalog.aclexplode(c.relacl) AS a
	WHERE c.oid = $1::pg_catalog.oid AND a.privilege_type = 'SELECT' AND a.grantee <> c.relowner
	UNION ALL
	SELECT 'grantee', a.grantee
	FROM pg_catalog.pg_default_acl AS d
	LEFT JOIN pg_catalog.pg_namespace AS n ON n.oid = d.defaclnamespace, pg_catalog.aclexplode(d.defaclacl) AS a
	WHERE d.defaclobjtype = 'r' AND pg_catalog.pg_get_userbyid(d.defaclrole) = current_user
		AND (d.defaclnamespace = 0 OR n.nspname = $2) AND a.grantee <> d.defaclrole
) AS roles
ORDER BY 1, 2`

func (c *conn) describeRights(ctx context.Context, r *database.Relation, oid string) error {
	roles, err := c.lookUp(ctx, 2, rights, oid, r.Name.Schema)
	for _, role := range roles {
		if role[0] == "reader" {
			r.Readers = append(r.Readers, role[1])
		} else {
			r.Grantees = append(r.Grantees, role[1])
		}
	}
	return err
}

// firstUserOID is where the types that users create begin.
const firstUserOID = 16384

const enumLabels = `
SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid = $1::pg_catalog.oid ORDER BY enumsortorder`

// describeColumns prepares a statement and never runs it. That needs no right to every
// column, and gives the base type of a column whose type is a domain.
func (c *conn) describeColumns(ctx context.Context, r *database.Relation) error {
	shape, err := c.pg.Prepare(ctx, "", "SELECT * FROM "+r.Name.In(c), nil)
	if err != nil {
		return c.explain(ctx, err)
	}
	for _, field := range shape.Fields {
		column := columnOf(field)
		if field.DataTypeOID >= firstUserOID {
			labels, err := c.lookUp(ctx, 1, enumLabels, strconv.FormatUint(uint64(field.DataTypeOID), 10))
			if err != nil {
				return err
			}
			for _, label := range labels {
				column.Declared.Values = append(column.Declared.Values, label[0])
			}
		}
		r.Columns = append(r.Columns, column)
	}
	return nil
}

func columnOf(field pgconn.FieldDescription) database.Column {
	c := database.Column{Name: field.Name, Type: table.String}
	switch field.DataTypeOID {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
		c.Type = table.Integer
	case pgtype.Float4OID:
		c.Type = table.Float
		c.Native = "real"
	case pgtype.Float8OID:
		c.Type = table.Float
	case pgtype.NumericOID:
		c.Type = table.Decimal
		// The modifier is 4 more than the precision and the scale, side by side. A scale
		// has 11 bits, and a negative one rounds to tens or more.
		modifier := int(field.TypeModifier) - 4
		if modifier >= 0 {
			c.Declared.Precision = modifier >> 16
			c.Declared.Scale = max((modifier&0x7ff^0x400)-0x400, 0)
		}
	case pgtype.BoolOID:
		c.Type = table.Bool
	case pgtype.DateOID:
		c.Type = table.Date
	case pgtype.TimestampOID, pgtype.TimestamptzOID:
		c.Type = table.Timestamp
	case pgtype.ByteaOID:
		c.Type = table.Bytes
	}
	return c
}

//go:embed inspect.sql
var inspect string

func (c *conn) Inspect(ctx context.Context, r *database.Relation) ([]database.Entry, error) {
	rows, err := c.lookUp(ctx, 6, inspect, r.Name.In(c))
	entries := make([]database.Entry, len(rows))
	for i, row := range rows {
		entries[i] = database.Entry{
			Kind:     database.EntryKind(row[0]),
			Object:   row[1],
			Name:     row[2],
			SQL:      row[3],
			OfRuns:   row[4] == "t",
			FromRuns: row[5] == "t",
		}
	}
	return entries, err
}
