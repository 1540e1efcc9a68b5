package database_test

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/testkit"
	"github.com/scrim/scrim/internal/testkit/cases"
	"github.com/scrim/scrim/internal/testkit/servers"
)

// twoSteps has many more distinct runs than either step has inputs.
const twoSteps = `
version: 1
gamma: 2
data: {id: {show: always}}
steps:
  p: {visibility: private, function: f, inputs: [a], outputs: [b]}
  q: {visibility: private, function: f, inputs: [c], outputs: [d]}
`

// grow adds runs of twoSteps, n to each shard. Each step has the given number of inputs.
func grow(db *servers.Database, n, inputs int) {
	db.ExecAll(fmt.Sprintf("INSERT INTO %s SELECT number, number %% %[3]d, number %% %[3]d + 1, %[4]s %% %[3]d, "+
		"%[4]s %% %[3]d + 1 FROM %[2]s",
		db.Pick("runs", "runs_local"), fmt.Sprintf(db.Pick("generate_series(0, %d - 1) AS number", "numbers(%d)"), n),
		inputs, fmt.Sprintf(db.Pick("(number / %d)", "intDiv(number, %d)"), 10)))
}

func manyRuns(t *testing.T, db *servers.Database, n, inputs int) publication {
	db.Create("runs", strings.ReplaceAll("id T, a T, b T, c T, d T", "T", db.Pick("int", "Int32")))
	grow(db, n, inputs)
	return newPublication(t, db, twoSteps, "b", "d")
}

// relayed sends what follows through a relay of the test's own.
func relayed(t *testing.T, db *servers.Database) *servers.Relay {
	relay := servers.NewRelay(t, servers.Listen(t, "127.0.0.1:0"), db.Address.Host)
	db.Address.Host = relay.Addr().String()
	return relay
}

func TestWhatArrivesGrowsWithStepInputsAndNotWithRows(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		relay := relayed(t, db)
		p := manyRuns(t, db, 1000, 97)
		p.out.Force = true
		p.must()
		few := relay.Received.Swap(0)
		grow(db, 100_000, 97)
		p.must()
		many := relay.Received.Load()
		if many > 2*few {
			t.Errorf("a hundred times the rows took %d bytes, against %d", many, few)
		}
	})
}

func TestALostConnectionIsAnError(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		relay := relayed(t, db)
		p := manyRuns(t, db, 2000, 2000)
		cert := p.must()
		file := p
		file.out.Location, file.out.Force = filepath.Join(t.TempDir(), "view.csv"), true
		for name, work := range map[string]func() error{
			"check":  func() error { return checkRuns(t, p.runs, p.w) },
			"verify": func() error { return p.verify(cert) },
			"file": func() error {
				_, err := file.publish()
				if os.Remove(file.out.Location) == nil && err != nil {
					t.Error("a file was left behind")
				}
				return err
			},
		} {
			relay.Received.Store(0)
			relay.CutAt.Store(1 << 62)
			ok(t, work())
			// Reports of progress make the total vary a little, so the cuts stop short of it.
			total := relay.Received.Load()
			for cut := int64(0); cut < total*9/10; cut += 1 + total/12 {
				relay.Received.Store(0)
				relay.CutAt.Store(cut)
				err := work()
				if err == nil || errors.Is(err, diag.ErrUnsafe) || !strings.Contains(err.Error(), "connect") {
					t.Errorf("%s, cut at byte %d of %d: %v", name, cut, total, err)
				}
			}
		}
	})
}

func asUser(location, user string) string {
	return strings.Replace(location, "//default:", "//"+user+":", 1)
}

// The profile of the user "lax" asks the server to pass over a lost shard.
func TestALostShardIsAnError(t *testing.T) {
	db := servers.ClickHouse(t)
	db.Cluster = "relayed"
	relay := servers.NewRelay(t, servers.Listen(t, testkit.Env(t, "SCRIM_TEST_CLICKHOUSE_RELAY")), db.Shards[1].Host)
	p := manyRuns(t, db, 900, 900)
	lax := asUser(p.runs, "lax")
	ok(t, checkRuns(t, lax, p.w))
	relay.Received.Store(0)
	ok(t, checkRuns(t, lax, p.w))

	total := relay.Received.Load()
	for _, cut := range []int64{total * 3 / 4, total / 2, total / 4, 0} {
		for _, p.runs = range []string{db.URL("table", "runs"), lax} {
			relay.Received.Store(0)
			relay.CutAt.Store(cut)
			p.refused("a shard is down")
			absent(t, p)
		}
	}
	relay.Close()
	refused(t, checkRuns(t, lax, p.w), "a shard is down")
	_, err := contents(t, lax)
	refused(t, err, "a shard is down")
}

func TestAProfileCannotCutAnAnswerShort(t *testing.T) {
	db := servers.ClickHouse(t)
	p := manyRuns(t, db, 100_000, 100_000)
	refused(t, checkRuns(t, asUser(p.runs, "lax"), p.w), "passes a limit")
	// An old server applies the profile's limit on a result whatever the query says.
	_, err := contents(t, asUser(p.runs, "lax"))
	refused(t, err, "does not account for every row")
}

func TestAReadOnlyUserChecksButCannotPublish(t *testing.T) {
	db := servers.ClickHouse(t)
	p := loansIn(t, db)
	p.runs, p.out.Location = asUser(p.runs, "reader"), asUser(p.out.Location, "reader")
	ok(t, checkRuns(t, p.runs, p.w))
	p.refused("may only read")
	absent(t, p)
}

func TestRowsThatChangeDuringACheck(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		check := func(meanwhile func()) (notices string, facts *store.Facts, err error) {
			var o store.Options
			o.Notice = func(message string) { notices += message }
			o.Progress = func(_ string, done, _ int64) {
				if done == 1 {
					meanwhile()
				}
			}
			facts, err = openRuns(t, p.runs, o).Check(t.Context(), p.w, store.Need{})
			return notices, facts, err
		}
		notices, facts, err := check(func() { db.Insert("runs", "'5', 'north', '40', '450', 'B', ''") })
		ok(t, err)
		if facts.Rows != 4 || strings.Contains(notices, "rows were added") == db.Postgres {
			t.Errorf("%d rows, and notices %q", facts.Rows, notices)
		}
		_, _, err = check(func() { db.Exec(db.Pick("DELETE FROM runs", "TRUNCATE TABLE runs_local")) })
		if db.Postgres {
			ok(t, err)
		} else {
			refused(t, err, "does not account for every row")
		}
	})
}

func TestAnInterruptEndsACheck(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o := store.Options{Progress: func(string, int64, int64) { cancel() }}
		if _, err := openRuns(t, p.runs, o).Check(ctx, p.w, store.Need{}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAServersErrorQuotesNoCell(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		db.Load("raw", [][]string{{"x", "text"}, {"1", "classified"}})
		db.Exec("CREATE VIEW runs AS SELECT x, " + db.Pick("text::int", "toInt32(assumeNotNull(text))") +
			" AS y FROM raw")
		refused(t, db.Try("SELECT y FROM runs"), "classified")
		err := checkRuns(t, db.URL("table", "runs"), cases.Parse(t, oneStep))
		refused(t, err, "withheld")
		if strings.Contains(err.Error(), "classified") {
			t.Error(err)
		}
	})
}

func TestPasswords(t *testing.T) {
	servers.Each(t, func(t *testing.T, db *servers.Database) {
		p := loansIn(t, db)
		user := db.Address.User.Username()
		password, _ := db.Address.User.Password()
		home, variable := t.TempDir(), db.Pick("PGPASSWORD", "CLICKHOUSE_PASSWORD")
		t.Setenv("HOME", home)
		t.Setenv("PGPASSFILE", filepath.Join(home, ".pgpass"))
		t.Setenv(variable, "")
		// The environment cannot move the connection.
		t.Setenv("PGHOST", home)
		t.Setenv("PGPORT", "none")

		db.Address.User = url.UserPassword(user, "hunter2")
		err := checkRuns(t, db.URL("table", "runs"), p.w)
		refused(t, err, "refused the user or the password")
		if strings.Contains(err.Error(), "hunter2") {
			t.Error(err)
		}
		db.Address.User = url.User(user)
		location := db.URL("table", "runs")
		refused(t, checkRuns(t, location, p.w), variable)
		t.Setenv(variable, password)
		ok(t, checkRuns(t, location, p.w))
		t.Setenv(variable, "")

		path := filepath.Join(home, db.Pick(".pgpass", ".clickhouse-client/config.xml"))
		ok(t, os.MkdirAll(filepath.Dir(path), 0o700))
		entry := db.Pick("%s:*:*:%s:%s\n", "<config><host>%s</host><user>%s</user><password>%s</password></config>")
		ok(t, os.WriteFile(path, fmt.Appendf(nil, entry, "127.0.0.1", user, password), 0o600))
		ok(t, checkRuns(t, location, p.w))
		ok(t, os.WriteFile(path, fmt.Appendf(nil, entry, "localhost", user, password), 0o600))
		refused(t, checkRuns(t, location, p.w), "refused the user or the password")
	})
}
