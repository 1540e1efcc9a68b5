package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A sample is what one job took, or the median of several.
type sample struct {
	wall, cpu time.Duration
	peak      int64  // resident bytes; 0 for work in this process
	stdout    []byte // of a process
	exit      int
	command   string // in short, if the process was scrim
}

// A job does the work to be timed, once.
type job func() (sample, error)

// process is a job that runs a whole command, which must exit with status 0.
func (s *session) process(command ...string) job { return s.processExiting([]int{0}, command...) }

// processExiting is a job that runs a whole command, which must exit with one of the statuses.
func (s *session) processExiting(statuses []int, command ...string) job {
	return func() (sample, error) {
		usage, usageWriter, err := os.Pipe()
		if err != nil {
			return sample{}, err
		}
		defer usage.Close()
		cmd := exec.CommandContext(s.ctx, s.launcher, command...)
		if s.swapped && command[0] == s.scrim {
			cmd.Args[1] = s.against
		}
		var stdout, stderr bytes.Buffer
		cmd.Dir = s.scratch("")
		cmd.Stdout = &stdout
		cmd.Stderr = &stderr
		cmd.ExtraFiles = []*os.File{usageWriter}
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
		runErr := cmd.Run()
		usageWriter.Close()

		got := sample{stdout: stdout.Bytes(), exit: cmd.ProcessState.ExitCode()}
		if command[0] == s.scrim {
			got.command = summary(command[1:])
		}
		_, err = fmt.Fscan(usage, &got.wall, &got.cpu, &got.peak)
		if err != nil || !slices.Contains(statuses, got.exit) {
			cause := cmp.Or(runErr, errors.New("exit status 0"))
			return got, fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), cause, &stderr)
		}
		return got, nil
	}
}

// summary shortens the paths among some arguments, and leaves out URLs, which may hold a password.
func summary(args []string) string {
	short := []string{"scrim"}
	for _, arg := range args {
		switch {
		case strings.Contains(arg, "://"):
			arg = "URL"
		case filepath.IsAbs(arg):
			arg = filepath.Join(filepath.Base(filepath.Dir(arg)), filepath.Base(arg))
		}
		short = append(short, arg)
	}
	return strings.Join(short, " ")
}

// call is a job that runs in this process.
func call(work func() error) job {
	return func() (sample, error) {
		runtime.GC()
		cpu := cpuTime()
		start := time.Now()
		err := work()
		return sample{wall: time.Since(start), cpu: cpuTime() - cpu}, err
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// measure returns each job's medians over s.runs rounds.
func (s *session) measure(agree func(round []sample) error, jobs ...job) ([]sample, error) {
	return s.measureRounds(s.runs, agree, jobs...)
}

// measureRounds runs the jobs in turn, round after round, so that a busy spell of the machine
// falls on all alike. No time counts unless agree accepts the results of the first round.
// It returns each job's medians, with the output of its first run.
func (s *session) measureRounds(rounds int, agree func(round []sample) error, jobs ...job) ([]sample, error) {
	ours := make([][]sample, len(jobs))   // by job, then round
	theirs := make([][]sample, len(jobs)) // the same with the other build
	for r := range max(rounds, 1) {
		round := make([]sample, len(jobs))
		for i, work := range jobs {
			if err := s.ctx.Err(); err != nil {
				return nil, err
			}
			got, err := work()
			if err != nil {
				return nil, err
			}
			round[i] = got
			ours[i] = append(ours[i], got)
		}
		if r == 0 {
			if err := agree(round); err != nil {
				return nil, fmt.Errorf("wrong result: %w", err)
			}
		}
		for i, work := range jobs {
			if s.against == "" || round[i].command == "" {
				continue
			}
			if got, err := s.withOtherBuild(work); err == nil {
				theirs[i] = append(theirs[i], got)
			}
		}
	}
	all := make([]sample, len(jobs))
	for i := range jobs {
		all[i] = medians(ours[i])
		if s.against == "" || all[i].command == "" {
			continue
		}
		c := comparison{benchmark: s.current, ours: all[i]}
		if len(theirs[i]) == len(ours[i]) {
			c.theirs = new(medians(theirs[i]))
		}
		s.comparisons = append(s.comparisons, c)
	}
	return all, nil
}

func (s *session) withOtherBuild(work job) (sample, error) {
	s.swapped = true
	defer func() { s.swapped = false }()
	return work()
}

// medians returns the first sample, with the median of each figure.
func medians(samples []sample) sample {
	m := samples[0]
	m.wall = median(samples, func(got sample) time.Duration { return got.wall })
	m.cpu = median(samples, func(got sample) time.Duration { return got.cpu })
	m.peak = median(samples, func(got sample) int64 { return got.peak })
	return m
}

// afresh removes a job's last output first, so that no job is timed freeing it.
func (s *session) afresh(output string, work job) job {
	return func() (sample, error) {
		if err := os.RemoveAll(s.scratch(output)); err != nil {
			return sample{}, err
		}
		return work()
	}
}

func median[E any, N ~int64](of []E, figure func(E) N) N {
	figures := make([]N, len(of))
	for i, e := range of {
		figures[i] = figure(e)
	}
	slices.Sort(figures)
	return (figures[(len(of)-1)/2] + figures[len(of)/2]) / 2
}

// ratio is a over b, for two times or two sizes.
func ratio[N ~int64](a, b N) float64 { return float64(a) / float64(b) }
