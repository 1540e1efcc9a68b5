package database_test

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

func absent(t *testing.T, p publication) {
	t.Helper()
	_, err := contents(t, p.out.Location)
	refused(t, err, "there is no table or view")
	left, _ := os.ReadDir(filepath.Dir(p.out.Certificate))
	if len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func unsafe(t *testing.T, err error, want string) {
	t.Helper()
	refused(t, err, want)
	if !errors.Is(err, diag.ErrUnsafe) {
		t.Fatalf("%v is not a verdict of unsafe", err)
	}
}

func TestAViewIsLiveAndShowsOnlyItsColumns(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		staged, err := p.stage()
		ok(t, err)
		staged.Discard()
		absent(t, p)

		cert := p.must()
		holds(t, p.out.Location, loansView)
		saved, _ := os.ReadFile(p.out.Certificate)
		if string(saved) != string(cert.Encode()) || cert.View.Rows != 4 {
			t.Errorf("the certificate is %s", saved)
		}

		db.Insert("runs", "'5', 'north', '40', '450', 'B', ''")
		db.Exec("ALTER TABLE runs ADD COLUMN later " + db.Pick("text", "String"))
		holds(t, p.out.Location, loansView+"5,north,40,B\n")
		ok(t, p.verify(cert))

		db.Insert("runs", "'6', 'east', '40', '450', 'B', ''")
		unsafe(t, p.verify(cert), `"region" is outside its domain`)
	})
}

func TestAFileHasTheRowsOfTheView(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		p.out.Location, p.out.Force = filepath.Join(t.TempDir(), "view.csv"), true
		published := func(skipped int64) {
			t.Helper()
			cert := p.must()
			got, _ := os.ReadFile(p.out.Location)
			if string(got) != loansView || cert.View.Skipped != skipped {
				t.Errorf("got %d skipped and\n%s", cert.View.Skipped, got)
			}
			ok(t, p.verify(cert))
		}
		published(0)
		db.Insert("runs", "'5', 'north', '40', '999', 'A', ''")
		p.refused("to see the cells")
		p.o.SkipBadRows = true
		published(1)

		// The rarer output is the one left out, though its row would come first.
		db.Insert("runs", "'0', 'south', '30', '301', 'B', ''", "'6', 'south', '30', '844', 'A', ''")
		cert := p.must()
		got, _ := os.ReadFile(p.out.Location)
		if string(got) != loansView+"6,south,30,A\n" || cert.View.Skipped != 2 {
			t.Errorf("got %d skipped and\n%s", cert.View.Skipped, got)
		}
	})
}

func TestAnEmptyTable(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		header := rowsOf(t, loans)[:1]
		db.Load("runs", header)
		p := newPublication(t, db, lending, "score")
		sameAsCSV(t, p.runs, header, p.w, store.Options{})
		ok(t, p.verify(p.must()))
		holds(t, p.out.Location, "id,region,age,grade\n")
	})
}

func TestNamesStayNames(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		names := []string{
			"secret", "runs", "count", "select", "FROM", "Größe in m²", `a"b`, "c`d", `e\`, "f'g", "$1 ? @h {i:j}",
			"k, l AS SELECT m", "n.o", "p\nq", "x; DROP TABLE runs; --",
		}
		yaml, row := "version: 1\ngamma: 2\ndata:\n", []string{}
		var inputs []string
		for i, name := range names {
			yaml += fmt.Sprintf("  c%d: {column: %q}\n", i, name)
			inputs, row = append(inputs, fmt.Sprint("c", i)), append(row, fmt.Sprint(i))
		}
		yaml += "steps: {p: {visibility: private, inputs: [" + strings.Join(inputs[1:], ", ") + "], outputs: [c0]}}"
		const table, view = `Odd "runs".?; --`, "the view's `name`/.."
		db.Load(table, [][]string{names, row, row})
		p := newPublication(t, db, yaml, "c0")
		p.runs, p.out.Location = db.URL("table", `"Odd ""runs"".?; --"`), db.URL("view", `"`+view+`"`)
		sameAsCSV(t, p.runs, [][]string{names, row, row}, p.w, store.Options{})

		t.Chdir(t.TempDir())
		p.out.Certificate = ""
		cert := p.must()
		line := strings.Join(row[1:], ",") + "\n"
		holds(t, p.out.Location, strings.Join(names[1:], ",")+"\n"+line+line)
		ok(t, p.verify(cert))
		_, err := os.Stat("the_view_s__name__...certificate.json")
		ok(t, err)
	})
}

func TestViewsThatAreRefused(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		base := loansIn(t, db)
		db.Load("other", rowsOf(t, loans))
		db.Exec("CREATE VIEW theirs AS SELECT id FROM runs WHERE age = '20'")
		base.out.Force = true
		for _, c := range []struct {
			want string
			vary func(*publication)
		}{
			{"recorded scope", func(p *publication) {
				p.out.View = cases.Proved(p.w, p.out.View.Hidden(), model.Recorded)
			}},
			{"none can be skipped", func(p *publication) { p.o.SkipBadRows = true }},
			{"either a table or a view", func(p *publication) { p.out.Location += "&table=shown" }},
			{"would replace the runs", func(p *publication) {
				p.out.Location = db.URL("view", db.Pick("public", db.Name)+".runs")
			}},
			{"name is taken", func(p *publication) { p.out.Location = db.URL("view", "other") }},
			{"name is taken", func(p *publication) { p.out.Location = db.URL("view", "theirs") }},
			{"that holds the runs", func(p *publication) { p.runs = csvFile(t, rowsOf(t, loans)) }},
			{"that holds the runs", func(p *publication) {
				p.out.Location = strings.Replace(p.out.Location, "127.0.0.1", "localhost", 1)
			}},
			{"no column", func(p *publication) {
				p.out.View = cases.Proved(p.w, p.w.Set().Complement(), model.Future)
			}},
			{"outside its domain", func(p *publication) {
				p.w = cases.Parse(t, strings.Replace(lending, "850", "800", 1))
			}},
			{"cannot write", func(p *publication) {
				p.out.Certificate = filepath.Join(t.TempDir(), "no", "cert.json")
			}},
		} {
			p := base
			c.vary(&p)
			p.refused(c.want)
			absent(t, base)
		}
		for _, table := range []string{"runs", "other", "theirs"} {
			_, err := contents(t, db.URL("table", table))
			ok(t, err)
		}
	})
}

func TestReplacingAView(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		first := p.must()
		p.refused("already exists")

		p.out.Force, p.out.View = true, cases.Proved(p.w, cases.Set(t, p.w, "score", "grade", "region"), model.Future)
		second := p.must()
		holds(t, p.out.Location, "id,age\n1,20\n2,30\n3,20\n4,30\n")
		ok(t, p.verify(second))
		unsafe(t, p.verify(first), "not the one that was certified")

		// Runs that are drawn from the view must not lose it.
		db.Exec("CREATE VIEW derived AS SELECT id AS x, age AS y FROM shown")
		q := newPublication(t, db, oneStep, "y")
		q.runs, q.out.Force = db.URL("table", "derived"), true
		q.refused("name is taken")
	})
}

func TestACertificateThatCannotBeNamedTakesTheViewWithIt(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		staged, err := p.stage()
		ok(t, err)
		ok(t, os.WriteFile(p.out.Certificate, nil, 0o600))
		_, err = staged.Commit(t.Context(), []byte("{}"))
		refused(t, err, "already exists")
		staged.Discard()
		ok(t, os.Remove(p.out.Certificate))
		absent(t, p)
	})
}

func TestVerifyNoticesAnAlteredView(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		db.Load("other", rowsOf(t, loans))
		cert := p.must()
		const all = "id, region, age, grade"
		create := "CREATE VIEW shown " + db.Pick("WITH (security_barrier = true) ", "") + "AS "
		altered := []string{
			create + "SELECT id, region, score AS age, grade FROM runs ORDER BY " + all,
			create + "SELECT " + all + ", score FROM runs ORDER BY " + all + ", score",
			create + "SELECT " + all + " FROM runs WHERE score > '5' ORDER BY " + all,
			create + "SELECT " + all + " FROM runs ORDER BY score",
			create + "SELECT " + all + " FROM runs",
			create + "SELECT " + all + " FROM other ORDER BY " + all,
		}
		if db.Postgres {
			altered = append(altered, "CREATE VIEW shown AS SELECT "+all+" FROM runs ORDER BY "+all)
		}
		for _, statement := range altered {
			db.Exec(db.Pick("DROP VIEW shown", "DROP TABLE shown"), statement)
			unsafe(t, p.verify(cert), "view")
		}

		// A true certificate of a view that shows what the proof says is hidden.
		p.out.Location, p.out.Force = db.URL("view", "wide"), true
		hidden := p.out.View.Hidden()
		p.out.View = cases.Proved(p.w, p.w.Set(), model.Future)
		cert = p.must()
		p.out.View = cases.Proved(p.w, hidden, model.Future)
		unsafe(t, p.verify(cert), `"score", which must be hidden`)
	})
}

func TestARoleGrantedOnlyTheView(t *testing.T) {
	db := servers.Postgres(t)
	p := loansIn(t, db)
	db.Exec("CREATE INDEX ON runs (score)", "CLUSTER runs USING runs_score_idx", "ANALYZE runs")
	cert := p.must()
	db.Exec("GRANT SELECT ON shown TO "+db.Name, "CREATE SCHEMA theirs AUTHORIZATION "+db.Name)
	p.out.Force = true
	p.must() // the same view again keeps its grants

	reader := *db
	reader.Address.User = url.UserPassword(db.Name, db.Name)
	p.out.Location = reader.URL("view", "shown")
	holds(t, p.out.Location, loansView)
	ok(t, p.verify(cert))

	_, err := contents(t, reader.URL("table", "runs"))
	refused(t, err, "lacks a privilege")
	db.Exec("SET ROLE " + db.Name)
	for query, want := range map[string]string{
		"SELECT score FROM runs":                                     "permission denied",
		"SELECT score FROM shown":                                    "does not exist",
		"SELECT ctid FROM shown":                                     "does not exist",
		"SELECT 1 / count(*) FROM pg_stats WHERE tablename = 'runs'": "division by zero",
	} {
		refused(t, db.Try(query), want)
	}
	db.Exec("CREATE TABLE theirs.copy AS SELECT * FROM shown WHERE age > '1'")
	holds(t, reader.URL("table", "theirs.copy"), loansView)
}

func TestOneRoleChecksAndAnotherPublishes(t *testing.T) {
	db := servers.Postgres(t)
	p := loansIn(t, db)
	db.Exec("CREATE SCHEMA vault", "ALTER TABLE runs SET SCHEMA vault", "GRANT USAGE ON SCHEMA vault TO "+db.Name,
		"GRANT SELECT (region, age, score, grade) ON vault.runs TO "+db.Name)
	checker := *db
	checker.Address.User = url.UserPassword(db.Name, db.Name)
	p.runs, p.o = checker.URL("table", "vault.runs"), store.Options{}
	cert := p.must()

	db.Exec("REVOKE USAGE ON SCHEMA vault FROM "+db.Name, "GRANT SELECT ON shown TO "+db.Name)
	p.out.Location = checker.URL("view", "shown")
	ok(t, p.verify(cert))
}
