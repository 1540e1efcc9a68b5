package credential

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestStrip(t *testing.T) {
	for text, want := range map[string]string{
		"https://ann:HUSH@example.org/a?sig=HUSH#b":           "https://example.org/a",
		"https://HUSH@example.org:8443/a#b":                   "https://example.org:8443/a#b",
		"https://example.org/a#access_token=HUSH":             "https://example.org/a",
		"https://example.org?HUSH":                            "https://example.org",
		"s3a://AKIA:HU/SH+HUSH@bucket/a":                      "s3a://bucket/a",
		"postgres://ann:HU?SH#HUSH@db/sales?sslmode=on":       "postgres://db/sales",
		"postgres://ann:HU@SH@db/sales":                       "postgres://db/sales",
		"mongodb://ann:HUSH@a:1,b:2/c":                        "mongodb://a:1,b:2/c",
		"jdbc:sqlserver://db;user=ann@x;password=HUSH;ssl=on": "jdbc:sqlserver://db;ssl=on",
		"jdbc:db2://db:50000/a:password=HUSH;":                "jdbc:db2://db:50000/a:",
		"jdbc:oracle:thin:ann/HUSH@db:1521/a":                 "jdbc:oracle:thin:@db:1521/a",
		"Server=db; User Id=ann; Password=HU SH;Pooling=no":   "Server=db;Pooling=no",
		"Driver=x;PWD={HU;SH};Port=1":                         "Driver=x;Port=1",
		"Password=HUSH;Server=db":                             "Server=db",
		"AccountName=a;AccountKey=HUSH==;Suffix=b":            "AccountName=a;Suffix=b",
		"host=db password='HU SH' dbname=a":                   "host=db dbname=a",
		"ann:HUSH@tcp(db:3306)/a":                             "tcp(db:3306)/a",
		"--url=ann:HUSH@db":                                   "--url=db",
		"/d.csv?X-Amz-Signature=HUSH":                         "/d.csv",
		"get 'https://a:HUSH@b/c' and https://d/e?f=HUSH now": "get 'https://b/c' and https://d/e now",
		"https://a:HUSH@b/c,https://d:HUSH@e/f":               "https://b/c,https://e/f",
	} {
		got := Strip(text)
		if got != want {
			t.Errorf("Strip(%q) = %q, want %q", text, got, want)
		}
	}
}

var harmless = []string{
	"", "File?", "ann@example.org", "mailto:ann@example.org", "https://example.org:8443/@ann/a#b", "what? x=1",
	"docker://ubuntu:22.04@sha256:0a1b", "ubuntu:22.04@sha256:0a1b", "abfss://raw@lake.dfs.core.windows.net/a",
	"$(inputs.a?inputs.b==1:2)", "--password=$(inputs.password)", "PGPASSWORD=$SECRET psql", "pwd=/home/ann",
	"select password from users where token = other_token", "hf_model_checkpoint_2024_final", "token: the",
	"AKIALLKGGVSTAAKIALLK", "http://[::1]:80/a", "file:/data/a@b", "the secret of its success",
}

func TestHarmlessTextPasses(t *testing.T) {
	for _, text := range harmless {
		if Name(text) != text || Find(text) != "" {
			t.Errorf("%q became %q, and is taken for %q", text, Name(text), Find(text))
		}
	}
}

func TestFind(t *testing.T) {
	random := strings.Repeat("aB3", 12) // put together here, so that no scanner takes this file for a leak
	for _, text := range []string{
		"AKIA" + "ABCDEFGH2345IJKL", "x ghp_" + random, "glpat-" + random, "sk-proj-" + random, "eyJhbGci" + random,
		"-----BEGIN RSA PRIVATE KEY-----", "git clone https://oauth2:hush@example.org/r", "https://" + random + "@a/b",
		"CREATE USER a PASSWORD 'hush'", "identified by 'hush'", `{"db_password": "hush"}`, "API_KEY = 'hush'",
		"aws_secret_access_key=hush", "tool --password hush", "--token " + random, "Authorization: Bearer " + random,
		"https://a/b?X-Amz-Signature=" + random,
	} {
		found := Find(text)
		if found == "" || strings.Contains(found, "hush") || strings.Contains(found, random) {
			t.Errorf("Find(%q) = %q", text, found)
		}
	}
	if FindNamed("fetch.token", random) == "" || FindNamed("token", "noun") != "" {
		t.Error("a token is not told from a word")
	}
	if Name("a/ghp_"+random+".csv") != "a/redacted.csv" {
		t.Error("a key stays in a name")
	}
}

func TestFindAll(t *testing.T) {
	for text, want := range map[string]bool{
		`{"baseCommand": ["login", "--password", "hush"]}`:                   true,
		`{"inputs": [{"id": "password", "default": "hush"}]}`:                true,
		`{"envDef": [{"envName": "DB_PASSWORD", "envValue": "hush"}]}`:       true,
		`{"envDef": {"DB_PASSWORD": "hush"}}`:                                true,
		`{"envDef": {"DB_PASSWORD": "$(inputs.p)"}}`:                         false,
		`{"inputs": [{"id": "password", "inputBinding": {"prefix": "-p"}}]}`: false,
	} {
		var v any
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			t.Fatal(err)
		}
		if (FindAll(v) != "") != want {
			t.Errorf("FindAll(%s) = %q", text, FindAll(v))
		}
	}
}

func FuzzStripOnlyRemoves(f *testing.F) {
	for _, text := range append(harmless, "a://b:c@d?e;password=f", "=;user =") {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Find(text)
		Name(text)
		if len(Strip(text)) > len(text) {
			t.Errorf("Strip(%q) = %q", text, Strip(text))
		}
	})
}
