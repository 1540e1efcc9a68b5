// Package databases lets package scrim read runs from PostgreSQL and ClickHouse,
// and publish views in them. Import it for that effect alone:
//
//	import _ "github.com/scrim/scrim/databases"
//
// A URL such as postgres://user@host/db?table=runs then works wherever the path
// of a file does. A program without this import links no database driver.
package databases

import (
	_ "github.com/scrim/scrim/internal/store/database/clickhouse"
	_ "github.com/scrim/scrim/internal/store/database/postgres"
)
