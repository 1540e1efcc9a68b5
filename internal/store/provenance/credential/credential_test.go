package credential

import (
	"encoding/json"
	"slices"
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
		"postgres://ann:2024#HUSH@db/a":                       "postgres://db/a",
		"s3a://AKIA:/HUSH@bucket/a":                           "s3a://bucket/a",
		"s3a://AKIA:HU,SH/HUSH@bucket/a":                      "s3a://bucket/a",
		"postgres://ann:HU@SH/HUSH@db/a":                      "postgres://db/a",
		"ftp://ann@example.org:HU/SH@files/a":                 "ftp://files/a",
		"https://ann:HUSH@example.org/r.git@v1":               "https://example.org/r.git@v1",
		"mysql://ann:HU'SH HUSH@db/a":                         "mysql://db/a",
		"//ann:HUSH@db/a":                                     "//db/a",
		"ann:HU=SH@db/a":                                      "db/a",
		"/year=2024/part(1).csv?a=HUSH":                       "/year=2024/part(1).csv",
		"https://a/b?name=c d&sig=HUSH":                       "https://a/b d",
		"https://a/b;jsessionid=HUSH":                         "https://a/b",
		"https://a/to/https%3a%2f%2fann%3AHUSH%40b":           "https://a/to/https",
		"JDBC:ORACLE:OCI8:ann/HUSH@db":                        "JDBC:ORACLE:OCI8:@db",
		`jdbc:oracle:thin:ann/"HU SH"@db`:                     "jdbc:oracle:thin:@db",
		"jdbc:a://db;OAuthPvtKey=HUSH;PW=HUSH;Port=1":         "jdbc:a://db;Port=1",
		"sqlplus ann/HUSH@db:1521/a":                          "sqlplus @db:1521/a",
		"Server = db; Password = HU SH; Port = 1":             "Server = db; Port = 1",
		"Token=HU SH;Host=a":                                  "Host=a",
		"Host=a;Password=HU'SH;Port=1":                        "Host=a;Port=1",
		"Host=a;PWD={HU}};SH};Port=1":                         "Host=a;Port=1",
		`host=a password='HU\' SH' port=1`:                    "host=a port=1",
		`open("Host=a;Password=HUSH")`:                        `open("Host=a")`,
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
	"http://localhost:8080/pkg@1.0", "file://C:/a@b", "see http://db:80, or ask ann@example.org", "org/repo@v1",
	`"user","password","email"`, "on a1.token = b1.token", "identified by the team", "docker run -u ann:staff x",
	"mkdir -pv a", "mysql -p sales", "sig=1e-300", "https://a/to/https%3A%2F%2Fb", "a basic test1",
	"tool --password --verbose", "password\temail", `curl -u "$USER:$PASSWORD" a`, "OLDPWD=/home/ann",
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
		`{\"password\": \"hush\"}`, `.option("password", "hush")`, `conf.set('fs.s3a.secret.key', 'hush')`,
		`os.environ["DB_PWD"] = "hush"`, `password <- "hush"`, "password\t= b'hush'", "<password>hush</password>",
		"<name>db.password</name>\n <value>hush</value>", "IDENTIFIED WITH sha256_hash BY 'hush'", "token='hush12'",
		"IDENTIFIED BY hush", "Authorization: Token hush", "curl -s -u ann:hush a", "mysql -u ann -phush a",
		"sshpass -p hush ssh a", "secret_key: /hush", "jdbc:oracle:thin:ann/hush@db", "ann:hush@tcp(db)/a",
		"a/https%3A%2F%2Fann%3Ahush%40b", "mysql://ann:x hush@db", "backup_ghp_" + random,
		"eyJhbGci" + random + ".hush",
		"KEY_ID 'a', SECRET 'hush'", "WITH PASSWORD\n  'hush'", "MASTER_KEY='" + random + "'",
		"-----BEGIN PGP PRIVATE KEY BLOCK----- hush", "https://hooks.slack.com/services/T0/B0/hush",
	} {
		name := Name(text)
		if strings.Contains(name, "hush") || strings.Contains(name, random) || Name(name) != name {
			t.Errorf("Name(%q) = %q", text, name)
		}
		found := Find(text)
		if found == "" || strings.Contains(found, "hush") || strings.Contains(found, random) {
			t.Errorf("Find(%q) = %q", text, found)
		}
	}
	if FindNamed("fetch.token", random) == "" || FindNamed("token", "noun") != "" {
		t.Error("a token is not told from a word")
	}
	for _, name := range slices.Concat(passwordNames, tokenNames) {
		if Find(name+" = "+random) == "" {
			t.Errorf("a value of %s passes", name)
		}
	}
	if Find("FF:F://F,:F@FFF") != "" {
		t.Error("the quality scores of a read are taken for an address")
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
		`{"envDef": {"--password hush": {}}}`:                                true,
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

func TestAKeyIsFoundWhereverABlockEnds(t *testing.T) {
	const line = "password = 'hush'\n"
	var s Searcher
	for cut := range len(line) {
		found, err := s.Search(strings.NewReader(strings.Repeat("\n", 2*blockSize-cut) + line))
		if found == "" || err != nil {
			t.Errorf("with %d bytes in the earlier block, got %q and %v", cut, found, err)
		}
	}
}

func BenchmarkFind(b *testing.B) {
	for name, line := range map[string]string{
		"table": "1041,north,0.8312,2024-01-02,accepted\n",
		"prose": "The samples were read twice, and those that passed are listed here.\n",
		"reads": "@r1 1:N:0\n" + strings.Repeat("ACGTT", 30) + "\n+\n" + strings.Repeat("FFFFFFF:FFFFF,F", 10) + "\n",
	} {
		text := strings.Repeat(line, blockSize/len(line))
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				Find(text)
			}
		})
	}
}
