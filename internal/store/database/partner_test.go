package database_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit/servers"
)

// These tests ask what a partner can learn in PostgreSQL. The partner is the role that comes
// with the test's database, and is granted nothing but what is published.

const scoring = `
version: 1
gamma: 2
data:
  id: {show: always}
  x:  {range: [0, 9]}
  y:  {range: [0, 9]}
steps:
  scorecard: {visibility: private, inputs: [x], outputs: [y]}
  banding:   {visibility: public, inputs: [y], outputs: [high], expr: {high: 'y >= 5'}}
`

const (
	plainRuns = "CREATE TABLE runs (id int, x int, y int, high boolean)"
	everyRun  = "CREATE TABLE every (id int, x int, y int, high boolean, who text, made timestamptz)"
	fillRuns  = "INSERT INTO runs SELECT n, n % 10, (n * 7 + 3) % 10, " +
		"(n * 7 + 3) % 10 >= 5 FROM generate_series(1, 20) n"
)

func (p *publication) listen() *strings.Builder {
	var notices strings.Builder
	p.o.Notice = func(message string) { notices.WriteString(message + "\n") }
	return &notices
}

func TestALiveViewIsRefusedWhereTheCatalogueGivesSomethingAway(t *testing.T) {
	const formula = "may give away a private formula"
	const divides = `divides the rows by the hidden column "y"`
	leaks := map[string]struct {
		setUp []string
		// partnerFinds is a query by which the partner shows that the leak is real.
		partnerFinds, want string
	}{
		"a generated column": {
			setUp: []string{
				"CREATE TABLE runs (id int, x int, y int GENERATED ALWAYS AS ((x * 7 + 3) % 10) STORED, high bool)",
			},
			partnerFinds: "SELECT 1 FROM pg_attrdef WHERE pg_get_expr(adbin, adrelid) LIKE '%* 7%'",
			want:         formula,
		},
		"a public column with the formula written in": {
			setUp: []string{
				"CREATE TABLE runs (id int, x int, y int, high bool GENERATED ALWAYS AS (x * 7 % 10 > 1) STORED)",
			},
			want: formula,
		},
		"an unnamed copy": {
			setUp: []string{plainRuns, "ALTER TABLE runs ADD z int GENERATED ALWAYS AS ((x * 7 + 3) % 10) STORED"},
			want:  formula,
		},
		"runs that are a view, in a schema that the partner cannot use": {
			setUp: []string{
				"CREATE SCHEMA secret", "CREATE TABLE secret.app (id int, x int)",
				"CREATE VIEW secret.scored AS SELECT id, x, (x * 7 + 3) % 10 AS y, true AS high FROM secret.app",
				"CREATE VIEW runs AS SELECT * FROM secret.scored",
			},
			partnerFinds: "SELECT 1 FROM pg_views WHERE definition LIKE '%* 7%'",
			want:         formula,
		},
		"a view that the runs were copied from": {
			setUp: []string{plainRuns, "CREATE MATERIALIZED VIEW scored AS SELECT id, (x * 7 + 3) % 10 AS y FROM runs"},
			want:  formula,
		},
		"a trigger": {
			setUp: []string{
				plainRuns,
				"CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN -- it's private\n" +
					"NEW.y = (NEW.x * 7 + 3) % 10; RETURN NEW; END$$",
				"CREATE TRIGGER fill BEFORE INSERT ON runs FOR EACH ROW EXECUTE FUNCTION fill()",
			},
			partnerFinds: "SELECT 1 FROM pg_proc WHERE prosrc LIKE '%* 7 + 3%'",
			want:         formula,
		},
		"a procedure": {
			setUp: []string{
				plainRuns, "CREATE PROCEDURE nightly() LANGUAGE sql AS 'UPDATE runs SET y = (x * 7 + 3) % 10'",
			},
			want: formula,
		},
		"a function with the step's name": {
			setUp: []string{plainRuns, "CREATE FUNCTION scorecard(a int) RETURNS int RETURN (a * 7 + 3) % 10"},
			want:  formula,
		},
		"an index on the formula": {
			setUp: []string{plainRuns, "CREATE INDEX ON runs (((x * 7 + 3) % 10))"},
			want:  formula,
		},
		"statistics on the formula": {
			setUp: []string{plainRuns, "CREATE STATISTICS s ON ((x * 7 + 3) % 10) FROM runs"},
			want:  formula,
		},
		"a trigger that only compares": {
			setUp: []string{
				plainRuns,
				"CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS " +
					"$$BEGIN ASSERT NEW.y - (NEW.x * 7 + 3) % 10 = 0; RETURN NEW; END$$",
			},
			want: formula,
		},
		"a trigger's condition": {
			setUp: []string{
				plainRuns,
				"CREATE FUNCTION stop() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RETURN NULL; END$$",
				"CREATE TRIGGER stop BEFORE INSERT ON runs FOR EACH ROW WHEN (NEW.y <> (NEW.x * 7 + 3) % 10) " +
					"EXECUTE FUNCTION stop()",
			},
			partnerFinds: "SELECT 1 FROM pg_trigger WHERE pg_get_triggerdef(oid) LIKE '%* 7%'",
			want:         formula,
		},
		"an insert by position": {
			setUp: []string{
				plainRuns,
				"CREATE PROCEDURE put(x int) LANGUAGE sql AS " +
					"'INSERT INTO runs (x, y) VALUES (x, CASE WHEN x > 4 THEN 2 ELSE 9 END)'",
			},
			want: formula,
		},
		"dynamic SQL": {
			setUp: []string{
				plainRuns,
				"CREATE PROCEDURE nightly() LANGUAGE plpgsql AS $$BEGIN EXECUTE 'UPDATE runs SET y = x * 7'; END$$",
			},
			want: formula,
		},
		"a view that looks for mistakes": {
			setUp: []string{plainRuns, "CREATE VIEW wrong AS SELECT id FROM runs WHERE y <> (x::float8 * 7 + 3)"},
			want:  formula,
		},
		"a view with the formula under another name": {
			setUp: []string{plainRuns, "CREATE VIEW expected AS SELECT id, (x * 7 + 3) % 10 AS z FROM runs"},
			want:  formula,
		},
		"an unnamed copy by a function": {
			setUp: []string{
				plainRuns, "CREATE FUNCTION f(a int) RETURNS int IMMUTABLE RETURN (a * 7 + 3) % 10",
				"ALTER TABLE runs ADD z int GENERATED ALWAYS AS (f(x)) STORED",
			},
			want: formula,
		},
		"a constraint of another table": {
			setUp: []string{plainRuns, "CREATE TABLE incoming (x int, y int CHECK (y = (x * 7 + 3) % 10))"},
			want:  formula,
		},
		"an inherited constraint": {
			setUp: []string{"CREATE TABLE every (x int, y int CHECK (y > x))", plainRuns + " INHERITS (every)"},
			want:  `ties "y" to other columns`,
		},
		"a materialised view that can be counted": {
			setUp: []string{
				plainRuns, fillRuns, "CREATE VIEW copied AS SELECT * FROM runs",
				"CREATE MATERIALIZED VIEW sevens AS SELECT id FROM copied WHERE y = 7", "ANALYZE sevens",
			},
			partnerFinds: "SELECT 1 FROM pg_class WHERE relname = 'sevens' AND reltuples = 2",
			want:         `picks its rows by the hidden column "y"`,
		},
		"runs that depend on the role": {
			setUp: []string{everyRun, "CREATE VIEW runs AS SELECT * FROM every WHERE who = current_user"},
			want:  "rows that were not checked",
		},
		"runs that depend on a setting": {
			setUp: []string{everyRun, "CREATE VIEW runs AS SELECT * FROM every WHERE who = current_setting('a.b')"},
			want:  "rows that were not checked",
		},
		"runs that depend on the time zone": {
			setUp: []string{everyRun, "CREATE VIEW runs AS SELECT * FROM every WHERE made::date = '2024-01-01'"},
			want:  "rows that were not checked",
		},
		"a constraint": {
			setUp: []string{plainRuns, "ALTER TABLE runs ADD CHECK (y = (x * 7 + 3) % 10)"},
			want:  `ties "y" to other columns`,
		},
		"partitions": {
			setUp: []string{
				plainRuns + " PARTITION BY RANGE (y)",
				"CREATE TABLE low PARTITION OF runs FOR VALUES FROM (0) TO (7)",
				"CREATE TABLE top PARTITION OF runs FOR VALUES FROM (7) TO (10)",
				fillRuns, "ANALYZE runs",
			},
			partnerFinds: "SELECT 1 FROM pg_class WHERE relname = 'top' AND reltuples = 6",
			want:         divides,
		},
		"runs that are one partition": {
			setUp: []string{
				"CREATE TABLE every (id int, x int, y int, high boolean) PARTITION BY LIST (y)",
				"CREATE TABLE runs PARTITION OF every FOR VALUES IN (7, 8)",
			},
			want: divides,
		},
		"partitions of a partition": {
			setUp: []string{
				plainRuns + " PARTITION BY RANGE (id)",
				"CREATE TABLE early PARTITION OF runs FOR VALUES FROM (0) TO (99) PARTITION BY HASH (y)",
			},
			want: divides,
		},
		"a partial index": {setUp: []string{plainRuns, "CREATE INDEX ON runs (id) WHERE y = 7"}, want: divides},
		"child tables": {
			setUp: []string{plainRuns, "CREATE TABLE top () INHERITS (runs)"},
			want:  "has child tables",
		},
		"runs that are picked by a hidden column": {
			setUp: []string{
				"CREATE TABLE every (id int, x int, y int, high boolean)",
				"CREATE VIEW runs AS SELECT * FROM every WHERE y = 7",
			},
			want: `picks its rows by the hidden column "y"`,
		},
	}
	db := servers.Postgres(t)
	for name, leak := range leaks {
		t.Run(name, func(t *testing.T) {
			db.Exec("DROP SCHEMA IF EXISTS public, secret CASCADE", "CREATE SCHEMA public")
			db.Exec(leak.setUp...)
			if leak.partnerFinds != "" && len(db.AsPartner().Rows(leak.partnerFinds)) == 0 {
				t.Error("the partner finds nothing")
			}
			p := newPublication(t, db, scoring, "y")
			_, err := p.publish()
			refused(t, err, leak.want)
			refused(t, err, "?table=NAME")
			if strings.Contains(err.Error(), "* 7") {
				t.Errorf("the formula is in: %v", err)
			}
			absent(t, p)
		})
	}
}

func TestHarmlessDefinitionsAreLetBe(t *testing.T) {
	db := servers.Postgres(t)
	db.Exec(
		"CREATE TABLE every (id int, x int CHECK (x >= 0), y int CHECK (y < 10), note text,"+
			" high boolean GENERATED ALWAYS AS (y >= 5) STORED, CHECK (high = (y >= 5))) PARTITION BY RANGE (id)",
		"CREATE TABLE early PARTITION OF every FOR VALUES FROM (0) TO (10)",
		"CREATE TABLE late PARTITION OF every DEFAULT",
		"INSERT INTO every SELECT n, n % 10, (n * 7 + 3) % 10 FROM generate_series(1, 20) n",
		"CREATE INDEX ON every (y)", "CREATE INDEX ON every (lower(note)) WHERE id > 3",
		"CREATE VIEW runs AS SELECT id, x, y, high FROM every WHERE id > 0",
		"CREATE VIEW means AS SELECT x, avg(y) AS y FROM every GROUP BY x",
		"CREATE VIEW top AS SELECT x, y, id * 2 AS twice FROM every WHERE y > 5 AND x > 1",
		"CREATE MATERIALIZED VIEW totals AS SELECT x, sum(y) / count(*) AS mean FROM every GROUP BY x",
		"CREATE STATISTICS together ON x, y FROM every",
		"CREATE FUNCTION complete() RETURNS trigger LANGUAGE plpgsql AS $$DECLARE n every.x%TYPE; BEGIN "+
			"IF NEW.x IS NULL OR NEW.y IS NULL THEN RAISE 'no x % or y', NEW.id; END IF; RETURN NEW; END$$",
		"CREATE TRIGGER complete BEFORE UPDATE ON every FOR EACH ROW WHEN (NEW.x <> OLD.x OR NEW.y <> OLD.y) "+
			"EXECUTE FUNCTION complete()",
		"CREATE FUNCTION one(n int) RETURNS SETOF every LANGUAGE sql AS 'SELECT * FROM every WHERE id = n'",
	)
	p := newPublication(t, db, scoring, "y")
	notices := p.listen()
	ok(t, p.verify(p.must()))
	if !strings.Contains(notices.String(), `allows the whole domain of "y"`) {
		t.Errorf("the notices are: %s", notices)
	}

	// A reader's condition stays out of the scan, so it tells nothing of any one row.
	db.Exec("GRANT SELECT ON shown TO " + db.Name)
	scanned := func(id int) []string {
		plan := db.AsPartner().Rows(fmt.Sprint("EXPLAIN (ANALYZE, TIMING OFF) SELECT * FROM shown WHERE id = ", id))
		return slices.DeleteFunc(plan, func(line string) bool { return !strings.Contains(line, "Seq Scan") })
	}
	if len(scanned(1)) != 2 || !slices.Equal(scanned(1), scanned(15)) {
		t.Errorf("the scans are %q and %q", scanned(1), scanned(15))
	}
}

func TestATableInAnotherDatabaseKeepsTheFormula(t *testing.T) {
	db, outside := servers.Postgres(t), servers.Postgres(t)
	db.Exec("CREATE TABLE runs (id int, x int, y int GENERATED ALWAYS AS ((x * 7 + 3) % 10) STORED, high bool)",
		"INSERT INTO runs (id, x, high) VALUES (1, 1, false), (2, 2, true)")
	p := newPublication(t, db, scoring, "y").asTable(db)
	notices := p.listen()
	p.must()
	if !strings.Contains(notices.String(), "private formula") {
		t.Errorf("beside the runs, the notices are: %s", notices)
	}

	p = newPublication(t, db, scoring, "y").asTable(outside)
	cert := p.must()
	outside.Exec("GRANT SELECT ON shown TO " + outside.Name)
	p.out.Force = true
	p.must() // the partner stays a reader
	partner := outside.AsPartner()
	ok(t, p.asTable(partner).verify(cert))
	found := partner.Rows("SELECT adbin FROM pg_attrdef")
	if len(found) > 0 {
		t.Errorf("the partner finds %q", found)
	}
}

func TestAViewShowsNoRowThatAPolicyKeptFromTheCheck(t *testing.T) {
	db := servers.Postgres(t)
	db.Exec(plainRuns, fillRuns, "INSERT INTO runs SELECT id + 100, y, y, high FROM runs",
		"ALTER TABLE runs ENABLE ROW LEVEL SECURITY", "CREATE POLICY early ON runs USING (id < 100)",
		"GRANT SELECT ON runs TO "+db.Name)
	p := newPublication(t, db, scoring, "y")
	p.runs = db.AsPartner().URL("table", "runs")
	p.refused("row security is active on runs")
	absent(t, p)

	cert := p.asTable(db).must()
	if cert.View.Rows != 20 || len(db.Rows("SELECT * FROM shown")) != 20 {
		t.Errorf("the table does not have just the rows that were checked")
	}
}

func TestAPolicyBehindAnothersViewIsFound(t *testing.T) {
	db := servers.Postgres(t)
	db.Exec(everyRun, "ALTER TABLE every ENABLE ROW LEVEL SECURITY",
		"CREATE POLICY own ON every USING (who = current_user)", "GRANT SELECT ON every TO "+db.Name,
		"CREATE VIEW runs AS SELECT * FROM every")
	p := newPublication(t, db, scoring, "y")
	p.out.Force = true
	db.Exec("INSERT INTO every VALUES (1, 1, 0, false)")
	p.must() // no policy limits the table's owner
	db.Exec("ALTER VIEW runs OWNER TO " + db.Name)
	p.refused("row security is active on every")
}

func TestReplacingATableUndoesNoPolicyAndEmptiesNoParent(t *testing.T) {
	for _, change := range []string{"ENABLE ROW LEVEL SECURITY", "INHERIT archive"} {
		db := servers.Postgres(t)
		p := loansIn(t, db).asTable(db)
		p.must()
		db.Exec("CREATE TABLE archive (LIKE shown)", "ALTER TABLE shown "+change)
		p.out.Force = true
		p.refused("row security or a parent table")
	}
}

func TestThePartnerCanChangeNothing(t *testing.T) {
	for _, kind := range []string{"view", "table"} {
		db := servers.Postgres(t)
		p := loansIn(t, db)
		p.out.Location = db.URL(kind, "shown")
		db.Exec("ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO " + db.Name)
		notices := p.listen()
		p.must()
		if !strings.Contains(notices.String(), "default privileges give it to "+db.Name) {
			t.Errorf("the notices are: %s", notices)
		}
		partner := db.AsPartner()
		holds(t, partner.URL(kind, "shown"), loansView)
		writes := []string{"DELETE FROM shown", "UPDATE shown SET age = '1'", "INSERT INTO shown (id) VALUES ('9')"}
		for _, statement := range append(writes, "SELECT * FROM shown FOR UPDATE") {
			refused(t, partner.Try(statement), "")
		}
		if kind == "view" {
			db.Exec("GRANT ALL ON shown TO " + db.Name)
			for _, statement := range writes {
				refused(t, partner.Try(statement), "view")
			}
		}
		holds(t, partner.URL(kind, "shown"), loansView)
	}
}

func TestThePartnerSeesOneSpellingOfEachValue(t *testing.T) {
	db := servers.Postgres(t)
	p := loansIn(t, db)
	db.Exec("UPDATE runs SET grade = lower(grade) WHERE score::int % 2 = 1")
	p.must()
	db.Exec("GRANT SELECT ON shown TO " + db.Name)
	db.Insert("runs", "'5', 'north', '40', '451', ' b ', ''")
	holds(t, db.AsPartner().URL("view", "shown"), loansView+"5,north,40,B\n")
}
