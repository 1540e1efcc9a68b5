package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/ClickHouse/clickhouse-go/v2"
)

func init() {
	rows := func(s *session) int64 { return sized[int64](s, 10e6, 100e3) }
	register(benchmark{name: "shards-repeated", order: 20, run: func(s *session) error {
		return benchShards(s, rows(s), rows(s)/10, s.runs)
	}})
	register(benchmark{name: "shards-distinct", order: 21, run: func(s *session) error {
		return benchShards(s, rows(s), rows(s), 1)
	}})
}

// benchShards publishes the loans as a live view of a Distributed table, beside the time that the
// servers alone take over the statements that scrim sql prints.
func benchShards(s *session, rows, inputs int64, rounds int) error {
	urls, stop, err := s.startShards()
	if err != nil {
		return err
	}
	defer stop()
	var shards []clickhouse.Conn
	for _, url := range urls {
		options, err := clickhouse.ParseDSN(url)
		if err != nil {
			return err
		}
		conn, err := clickhouse.Open(options)
		if err != nil {
			return err
		}
		defer conn.Close()
		shards = append(shards, conn)
	}
	version, err := shards[0].ServerVersion()
	if err != nil {
		return err
	}
	s.notePeer(fmt.Sprintf("ClickHouse %d.%d", version.Version.Major, version.Version.Minor))
	if err := os.WriteFile(s.scratch("workflow.yaml"), []byte(loansWorkflow), 0o644); err != nil {
		return err
	}
	if err := s.loadShards(shards, "loans", rows, inputs); err != nil {
		return err
	}
	args := []string{"workflow.yaml", "--runs", urls[0] + "?table=loans", "-o", urls[0] + "?view=shown", "--force"}
	script, err := s.process(slices.Concat([]string{s.scrim, "sql"}, args)...)()
	if err != nil {
		return err
	}
	got, err := s.measureRounds(rounds,
		func([]sample) error { return s.checkLiveView(shards[0], "shown", rows) },
		s.process(slices.Concat([]string{s.scrim, "publish"}, args)...),
		call(func() error { return s.runQueries(shards[0], string(script.stdout)) }))
	if err != nil {
		return err
	}
	s.logf("  CPU time of Scrim: %s", formatTime(got[0].cpu))
	work := fmt.Sprintf("`publish` as a live view, %g million rows on two ClickHouse shards, "+
		"%g million distinct private inputs", float64(rows)/1e6, float64(inputs)/1e6)
	if rounds == 1 {
		work += "; one run"
	}
	s.report(row{
		work:   work,
		scrim:  timeAndMemory(got[0]),
		beside: "its queries alone " + formatTime(got[1].wall),
		result: formatRatio(ratio(got[0].wall, got[1].wall)) + " the time",
	})
	return nil
}

// runQueries runs the statements of a script that only read, apart from those that a large
// table of good rows does not need.
func (s *session) runQueries(conn clickhouse.Conn, script string) error {
	skipping := false
	for line := range strings.Lines(script) {
		if strings.HasPrefix(line, "--") {
			skipping = strings.HasPrefix(line, "-- Only if")
		}
		if skipping || !strings.HasPrefix(line, "SET") && !strings.HasPrefix(line, "SELECT") {
			continue
		}
		if err := conn.Exec(s.ctx, strings.TrimSuffix(line, ";\n")); err != nil {
			return err
		}
	}
	return nil
}

// startShards starts the servers that the tests use, which run until stop is called.
func (s *session) startShards() (urls []string, stop func(), err error) {
	cmd := exec.Command("bash", "-euc", `on_exit() { trap "$*" EXIT; }
		apt_install() { 
			dpkg -s "$@" && return
			apt-get -qq update
			DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "$@"
		} >/dev/null
		source .ci/setup.d/30-databases.sh
		echo "$SCRIM_TEST_CLICKHOUSE"
		read -r || true`)
	var stderr bytes.Buffer
	// In a group of its own, Ctrl-C leaves it to clean up when its input ends.
	cmd.Dir = s.root
	cmd.Stderr = &stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stdin, errIn := cmd.StdinPipe()
	stdout, errOut := cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, nil, err
	}
	stop = func() {
		stdin.Close()
		cmd.Wait()
	}
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		stop()
		const hint = "on Debian, `sudo apt-get install postgresql clickhouse-server`"
		return nil, nil, fmt.Errorf("starting the servers: %s\nhint: %s", &stderr, hint)
	}
	return strings.Fields(line), stop, nil
}

// loansSQL makes loans such as writeLoans does. An applicant is one input of the private step.
const loansSQL = `
WITH number %% %[1]d AS applicant, intHash64(applicant) AS a, intHash32(number) AS n, toUInt8(n %% 2) AS long,
	multiIf(score >= 750, 1, score >= 650, 2, score >= 500, 3, 4) AS band,
	(income + applicant + 11 * history) %% 1000 AS basis
SELECT number AS loan_id, concat('AC', hex(n)) AS account, toDate('2015-01-01') + n %% 3650 AS issued,
	['City Hospital', 'County Schools', 'self-employed'][1 + n %% 3] AS employer,
	['north', 'south', 'east', 'west', 'central'][1 + n %% 5] AS region,
	['car', 'education', 'other'][1 + a %% 3] AS purpose,
	['rent', 'mortgage', 'own'][1 + a %% 3] AS home, if(a %% 2, 'true', 'false') AS verified,
	toUInt32(10000 + applicant %% 490001) AS income, a %% 6001 / 100 AS debt_ratio,
	toUInt16(intDiv(applicant, 490001) * 29 %% 601) AS history,
	toUInt16(1000 + 500 * (n %% 79)) AS amount, 36 + 24 * long AS term,
	toUInt16(300 + (intDiv(income, 7) + a %% 6001 * 3 + history) %% 551) AS score,
	basis / 10000 AS risk, basis / 20 AS reserve,
	['A', 'B', 'C', 'D'][band] AS grade, [6, 9, 12, 18][band] + 1.5 * long AS rate,
	floor(amount * (100 + rate * term / 12) / term + 0.5) / 100 AS instalment,
	if(n %% 4, '', 'repeat customer') AS note
FROM numbers(%[2]d, %[3]d)`

func (s *session) loadShards(shards []clickhouse.Conn, table string, rows, inputs int64) error {
	share := rows / int64(len(shards))
	for i, shard := range shards {
		create := "CREATE TABLE " + table + "_local ENGINE = MergeTree ORDER BY loan_id AS " +
			fmt.Sprintf(loansSQL, inputs, int64(i)*share, share)
		// No merge is then left to run beside what is timed.
		for _, statement := range []string{create, "OPTIMIZE TABLE " + table + "_local FINAL"} {
			if err := shard.Exec(s.ctx, statement); err != nil {
				return err
			}
		}
	}
	return shards[0].Exec(s.ctx,
		fmt.Sprintf("CREATE TABLE %s AS %[1]s_local ENGINE = Distributed(pair, default, %[1]s_local)", table))
}

// checkLiveView holds the view's columns, and the rows that its certificate says were checked.
func (s *session) checkLiveView(conn clickhouse.Conn, view string, rows int64) error {
	const query = "SELECT groupArray(name) FROM system.columns WHERE table = ?"
	var columns []string
	if err := conn.QueryRow(s.ctx, query, view).Scan(&columns); err != nil {
		return err
	}
	isHidden := func(name string) bool { return slices.Contains(loansHidden, name) }
	want := slices.DeleteFunc(strings.Split(loansHeader, ","), isHidden)
	if !slices.Equal(columns, want) {
		return fmt.Errorf("the view has the columns %v, not %v", columns, want)
	}
	checked, err := s.certifiedRows(view)
	if err == nil && checked != rows {
		err = fmt.Errorf("%d rows were checked, not %d", checked, rows)
	}
	return err
}
