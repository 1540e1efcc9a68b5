package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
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
		var stdout, stderr bytes.Buffer
		cmd := exec.CommandContext(s.ctx, s.launcher, command...)
		cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = s.scratch(""), &stdout, &stderr, []*os.File{usageWriter}
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
		err = cmd.Run()
		usageWriter.Close()

		got := sample{stdout: stdout.Bytes(), exit: cmd.ProcessState.ExitCode()}
		if _, scanErr := fmt.Fscan(usage, &got.wall, &got.cpu, &got.peak); scanErr != nil || !slices.Contains(statuses, got.exit) {
			return got, fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), cmp.Or(err, errors.New("exit status 0")), &stderr)
		}
		return got, nil
	}
}

// call is a job that runs in this process.
func call(work func() error) job {
	return func() (sample, error) {
		runtime.GC()
		cpu, start := cpuTime(), time.Now()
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
	var all [][]sample
	for r := range max(rounds, 1) {
		round := make([]sample, len(jobs))
		for i, work := range jobs {
			err := s.ctx.Err()
			if err == nil {
				round[i], err = work()
			}
			if err != nil {
				return nil, err
			}
		}
		if r == 0 {
			if err := agree(round); err != nil {
				return nil, fmt.Errorf("wrong result: %w", err)
			}
		}
		all = append(all, round)
	}
	medians := slices.Clone(all[0])
	for i := range medians {
		medians[i].wall = median(all, func(round []sample) time.Duration { return round[i].wall })
		medians[i].cpu = median(all, func(round []sample) time.Duration { return round[i].cpu })
		medians[i].peak = median(all, func(round []sample) int64 { return round[i].peak })
	}
	return medians, nil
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
