package database

import (
	"net/url"
	"strings"
	"testing"
)

func TestLocations(t *testing.T) {
	for raw, want := range map[string]string{
		"postgres://db/lab?table=runs":                  "db:5432 lab  runs",
		"PostgreSQL://ann@[::1]:6000/lab?table=a.Runs":  "[::1]:6000 lab a Runs",
		"postgres:///lab?host=/run/pg&table=%22a.b%22":  "/run/pg:5432 lab  a.b",
		"clickhouse://db?table=%22a%22%22%22.b+c":       `db:9000  a" b c`,
		"clickhouse://db/lab?secure=true&table=a%3B%40": "db:9440 lab  a;@",
	} {
		at, err := parseLocation(raw)
		if err != nil {
			t.Fatal(err)
		}
		name, err := at.name(at.table)
		got := strings.Join([]string{at.Address(), at.Database, name.Schema, name.Table}, " ")
		if err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", raw, got, err, want)
		}
	}
}

var badLocations = map[string]string{
	"postgres:///lab?table=runs&password=hunter2":     "must name one host",
	"postgres://ann:hunter2@/lab":                     "must name one host",
	"clickhouse://ann:hunter2@a,b/lab":                "must name one host",
	"postgres://ann:hunter2@db/lab?host=other":        "host twice",
	"postgres://ann:hunter2@db/lab?service=other":     "does not know",
	"clickhouse://ann:hunter2@db/lab?alt_hosts=other": "does not know",
	"postgres://db/lab?password=a&hunter2":            "does not know",
	"postgres://ann:hunter2@db/lab?table=a&table=b":   "twice",
	"postgres://ann:hunter2@db:99999/lab":             "port",
	"postgres://ann:hunter2/lab":                      "malformed",
	"postgres://ann:1/hunter2@db/lab":                 "malformed",
	"postgres://ann:hunter2@db/lab?table=a%00":        "zero byte",
	"mysql://ann:hunter2@db/lab":                      "not the URL of a database",
}

func TestBadLocationsAreRefusedWithoutThePassword(t *testing.T) {
	for raw, want := range badLocations {
		_, err := parseLocation(raw)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want %q", raw, err, want)
		}
	}
}

// FuzzLocation types any password into a URL, escaped or not.
func FuzzLocation(f *testing.F) {
	for _, seed := range []string{"", "1/", "1?table=", "#", "@", "%", "a@b/", " ", "\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, start string) {
		if strings.Contains(start, "hunter2") {
			return
		}
		password := start + "hunter2"
		at, err := parseLocation("postgres://" + url.UserPassword("ann", password).String() + "@db/lab?table=runs")
		if err == nil && at.Password != password {
			t.Errorf("%q was read as %q", password, at.Password)
		}
		at, err = parseLocation("postgres://ann:" + password + "@db/lab?table=runs")
		if err != nil {
			if strings.Contains(err.Error(), "hunter2") {
				t.Errorf("the password is in %q", err)
			}
		} else if at.Host != "db" || at.Place.File != "postgres://db/lab?table=runs" {
			t.Errorf("with password %q, the location is %q", password, at.Place)
		}
	})
}

// A table there would be gone by the time that publish reports success.
func TestATemporarySchemaIsRefused(t *testing.T) {
	at, err := parseLocation("postgres://db/lab?table=pg_temp.shown")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := at.name(at.table); err == nil || !strings.Contains(err.Error(), "temporary schema") {
		t.Error(err)
	}
}
