package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/scrim/scrim/internal/audit/rehearse"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
	"github.com/scrim/scrim/internal/table"
)

func init() {
	register(benchmark{name: "rehearse-loans", order: 85, run: benchRehearseLoans})
	register(benchmark{name: "rehearse-short", order: 86, run: benchShortRehearsal})
}

//go:embed rehearse.py
var sklearnScript []byte

// sklearn returns the command that runs rehearse.py, installing scikit-learn if need be.
func (s *session) sklearn() ([]string, error) {
	const python = "/usr/bin/python3" // Debian's, which sees Debian's packages
	version := func() ([]byte, error) {
		return exec.CommandContext(s.ctx, python, "-c", "import sklearn; print(sklearn.__version__)").Output()
	}
	found, err := version()
	if err != nil && os.Geteuid() == 0 && s.install("apt-get", "-qq", "update") == nil {
		if err := s.install("apt-get", "-qq", "install", "--no-install-recommends", "python3-sklearn"); err != nil {
			return nil, err
		}
		found, err = version()
	}
	if err != nil {
		return nil, fmt.Errorf("%w\nhint: on Debian, `sudo apt-get install python3-sklearn`", err)
	}
	s.notePeer("scikit-learn " + strings.TrimSpace(string(found)))
	script := s.scratch("rehearse.py")
	return []string{python, script}, os.WriteFile(script, sklearnScript, 0o600)
}

// rehearsed is what the benchmarks read of scrim rehearse --json.
type rehearsed struct {
	Items map[string]struct {
		Learned  float64
		Unlinked struct{ Without, With float64 }
	}
}

// mostBehind is how far a score of Scrim's may be below that of scikit-learn.
const mostBehind = 0.03

// benchRehearseLoans times a whole rehearsal of both private outputs. scikit-learn is timed only
// on the one that is a number, and without the start of Python.
func benchRehearseLoans(s *session) error {
	workflow, err := s.shared("tables/loans/workflow.yaml")
	if err != nil {
		return err
	}
	w, err := release.Load(s.ctx, workflow[0], 0, table.Options{})
	if err != nil {
		return err
	}
	sklearn, err := s.sklearn()
	if err != nil {
		return err
	}
	grading, _ := w.Step("grading")
	inputs := strings.Join(w.Names(w.Steps[grading].Inputs), ",")
	const others = "issue_month,loan_status,balance,paid_total,paid_principal,paid_interest,paid_late_fees"
	var peer [3]float64 // seconds, and the scores without and with the other columns
	peerJob := func() (sample, error) {
		got, err := s.process(append(sklearn, "loans", w.Runs[0], inputs, others)...)()
		if err == nil {
			err = json.Unmarshal(got.stdout, &peer)
		}
		got.wall = time.Duration(peer[0] * float64(time.Second))
		return got, err
	}
	var ours rehearsed
	got, err := s.measure(func(round []sample) error {
		if err := json.Unmarshal(round[0].stdout, &ours); err != nil {
			return err
		}
		found := ours.Items["interest_rate"].Unlinked
		if found.Without < peer[1]-mostBehind || found.With < peer[2]-mostBehind {
			return fmt.Errorf("the scores are %+v, and scikit-learn's are %v", found, peer[1:])
		}
		return nil
	}, s.process(s.scrim, "rehearse", workflow[0], "--skip-bad-rows", "--json",
		"--hide", "sub_grade,grade,interest_rate,installment"), peerJob)
	if err != nil {
		return err
	}
	found := ours.Items["interest_rate"].Unlinked
	s.report(row{
		work:   "`rehearse` on `loans` (10,000 rows): the rate without and with the unlinked columns",
		scrim:  fmt.Sprintf("%s, R² %.2f and %.2f", timeAndMemory(got[0]), found.Without, found.With),
		beside: fmt.Sprintf("scikit-learn %s, R² %.2f and %.2f", formatTime(got[1].wall), peer[1], peer[2]),
		result: formatRatio(ratio(got[1].wall, got[0].wall)) + " its speed",
	})
	return nil
}

// benchShortRehearsal times the rehearsal that publish adds, on the rows that it has kept anyway.
func benchShortRehearsal(s *session) error {
	for _, name := range []string{"tables/loans", "workflows/fuel-economy", "tables/loan-pricing"} {
		workflow, err := s.shared(name + "/workflow.yaml")
		if err != nil {
			return err
		}
		got, err := timeShortRehearsal(s, workflow[0])
		if err != nil {
			return err
		}
		s.report(row{
			work:   fmt.Sprintf("The short rehearsal in `publish`, on `%s`", name[strings.Index(name, "/")+1:]),
			scrim:  formatTime(got.wall),
			result: "adds " + formatTime(got.wall),
		})
	}
	return nil
}

func timeShortRehearsal(s *session, workflow string) (sample, error) {
	w, err := release.Load(s.ctx, workflow, 0, table.Options{})
	if err != nil {
		return sample{}, err
	}
	reading := table.Options{Reading: table.Reading{SkipBadRows: true}}
	job, err := release.New(w, release.Options{Source: store.Options{Options: reading}})
	if err != nil {
		return sample{}, err
	}
	defer job.Close()
	view, err := job.Plan(s.ctx)
	if err != nil {
		return sample{}, err
	}
	facts, err := job.Facts(s.ctx, job.PublishNeed(view.Scope))
	if err != nil {
		return sample{}, err
	}
	var found *release.Rehearsal
	got, err := s.measure(func([]sample) error {
		if found.LeftOut > 0 || found.Items[0].Told.Share == 0 {
			return fmt.Errorf("the short rehearsal of %s is incomplete", workflow)
		}
		return nil
	}, call(func() (err error) {
		found, err = job.RehearseOn(s.ctx, facts, view.Hidden, rehearse.Short)
		return err
	}))
	if err != nil {
		return sample{}, err
	}
	return got[0], nil
}
