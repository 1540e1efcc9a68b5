package main

import (
	"bytes"
	"errors"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"
)

func testSession(t *testing.T) *session {
	s, err := newSession(t.Context(), options{runs: 3})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(s.temp) })
	return s
}

func TestMeasure(t *testing.T) {
	s := testSession(t)
	times := []time.Duration{9, 1, 4, 7}
	next := func() (sample, error) {
		got := sample{wall: times[0]}
		times = times[1:]
		return got, nil
	}
	got, err := s.measure(func([]sample) error { return nil }, next)
	if err != nil || got[0].wall != 4 {
		t.Errorf("got %v, %v; want the median, 4", got, err)
	}
	differ := errors.New("differ")
	if got, err := s.measure(func([]sample) error { return differ }, next); got != nil || !errors.Is(err, differ) {
		t.Errorf("a wrong result was timed: %v, %v", got, err)
	}
}

func TestProcess(t *testing.T) {
	s := testSession(t)
	ballast := bytes.Repeat([]byte{1}, 100e6)
	got, err := s.processExiting([]int{10}, "sh", "-c", "echo done; exit 10")()
	runtime.KeepAlive(ballast)
	if err != nil || string(got.stdout) != "done\n" || got.wall <= 0 {
		t.Errorf("got %+v, %v", got, err)
	}
	if got.peak <= 0 || got.peak >= int64(len(ballast)) {
		t.Errorf("a peak of %d bytes is not the command's own", got.peak)
	}
	if _, err := s.process("sh", "-c", "echo $((6*7)) >&2; exit 1")(); err == nil ||
		!strings.Contains(err.Error(), "42") {
		t.Errorf("a failure gave %v", err)
	}
}

func TestAgainstAnotherProgram(t *testing.T) {
	s := testSession(t)
	s.scrim = "true"
	s.against = "false"
	if _, err := s.measure(func([]sample) error { return nil }, s.process("true"), s.process("echo")); err != nil {
		t.Fatal(err)
	}
	if len(s.comparisons) != 1 || s.comparisons[0].theirs != nil {
		t.Errorf("got %+v; want one command, which the other program fails", s.comparisons)
	}
}

func TestChoose(t *testing.T) {
	all := []benchmark{{name: "sat", order: 3}, {name: "plan-hard", order: 2}, {name: "plan-real", order: 1}}
	if got, err := choose(all, "plan"); err != nil || len(got) != 2 || got[0].name != "plan-real" {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := choose(all, "sat,nothing"); err == nil {
		t.Error("an unknown name was accepted")
	}
}
