package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/testkit"
)

var releasedProgram = flag.String("record", "", "record testdata/released anew with the program at this `path`")

// pinnedAnswer is what the program did for one line of commands.txt.
type pinnedAnswer struct {
	Command string `json:"command"`
	Exit    int    `json:"exit"`
	JSON    any    `json:"json"`
}

func pinnedPath(name string) string { return testkit.Root("testdata", "released", name) }

// TestReleased runs the commands that were recorded with the release, on the files that the
// release wrote. Each must exit as it did, and its answer must have every key and value that it had.
func TestReleased(t *testing.T) {
	if *releasedProgram != "" {
		recordRelease(t)
	}
	dir := copyPinnedInputs(t)
	stored, err := zip.OpenReader(pinnedPath("stored.zip"))
	failOn(t, err)
	defer stored.Close()
	failOn(t, os.CopyFS(filepath.Join(dir, "stored"), stored))

	answers, err := os.ReadFile(pinnedPath("answers.jsonl"))
	failOn(t, err)
	for line := range bytes.Lines(answers) {
		var want pinnedAnswer
		failOn(t, json.Unmarshal(line, &want))
		got, stderr := runPinned(t, "scrim", dir, want.Command)
		if got.Exit != want.Exit {
			t.Errorf("scrim %s: exit code %d, was %d\n%s", want.Command, got.Exit, want.Exit, stderr)
			continue
		}
		for _, difference := range lostFromJSON("", want.JSON, got.JSON) {
			t.Errorf("scrim %s: %s", want.Command, difference)
		}
	}
	compareWrittenFiles(t, stored, os.DirFS(filepath.Join(dir, "out")))
}

// compareWrittenFiles checks that CSV views have the bytes that they had, and that plans and
// the certificates of those views have the keys and values that they had.
func compareWrittenFiles(t *testing.T, stored, written fs.FS) {
	entries, err := fs.ReadDir(stored, ".")
	failOn(t, err)
	for _, entry := range entries {
		name := entry.Name()
		isCSV := strings.HasSuffix(name, ".csv")
		isJSON := strings.HasSuffix(name, ".csv.certificate.json") || strings.HasSuffix(name, "plan.json")
		if !isCSV && !isJSON {
			continue
		}
		before := corrected(t, stored, name)
		now, err := fs.ReadFile(written, name)
		failOn(t, err)
		if isCSV {
			if !bytes.Equal(before, now) {
				t.Errorf("%s is now\n%s\nand was\n%s", name, now, before)
			}
			continue
		}
		var want, got any
		failOn(t, json.Unmarshal(before, &want))
		failOn(t, json.Unmarshal(now, &got))
		for _, difference := range lostFromJSON("", want, got) {
			t.Errorf("%s: %s", name, difference)
		}
	}
}

// instalmentZeros matches the zeros that end an instalment, which is the last cell of a loan.
var instalmentZeros = regexp.MustCompile(`(?m)(\.\d*[1-9])0+$|\.0+$`)

// corrected returns a stored file with the one change that was made on purpose. The release copied
// a step's output as it was spelt, which could leak, and 841.60 is now published as 841.6.
func corrected(t *testing.T, stored fs.FS, name string) []byte {
	data, err := fs.ReadFile(stored, name)
	failOn(t, err)
	if bytes.Contains(data, []byte(",instalment\n")) {
		return instalmentZeros.ReplaceAll(data, []byte("$1"))
	}
	view, isCertificate := strings.CutSuffix(name, ".certificate.json")
	if !isCertificate {
		return data
	}
	released, err := fs.ReadFile(stored, view)
	failOn(t, err)
	digest := func(file []byte) []byte { return fmt.Appendf(nil, "%x", sha256.Sum256(file)) }
	return bytes.ReplaceAll(data, digest(released), digest(corrected(t, stored, view)))
}

// proseKeys hold sentences for people. They must stay, but may be reworded.
var proseKeys = []string{".message", ".hint", ".reason", ".refusal", ".next", ".statement"}

// lostFromJSON lists the keys and values of want that got lacks. New keys are allowed.
func lostFromJSON(path string, want, got any) []string {
	if reflect.TypeOf(want) != reflect.TypeOf(got) {
		return []string{fmt.Sprintf("%s is %v, was %v", path, got, want)}
	}
	var lost []string
	switch want := want.(type) {
	case map[string]any:
		for key, member := range want {
			now, ok := got.(map[string]any)[key]
			if !ok {
				lost = append(lost, path+"."+key+" is gone")
				continue
			}
			lost = append(lost, lostFromJSON(path+"."+key, member, now)...)
		}
	case []any:
		now := got.([]any)
		if path == ".warnings" {
			return lostWarnings(want, now)
		}
		if len(now) != len(want) {
			return []string{fmt.Sprintf("%s is %v, was %v", path, now, want)}
		}
		for i := range want {
			lost = append(lost, lostFromJSON(fmt.Sprintf("%s[%d]", path, i), want[i], now[i])...)
		}
	default:
		isProse := slices.ContainsFunc(proseKeys, func(key string) bool { return strings.HasSuffix(path, key) })
		if !isProse && want != got {
			lost = append(lost, fmt.Sprintf("%s is %v, was %v", path, got, want))
		}
	}
	return lost
}

// lostWarnings lists the warnings that are no longer given. New warnings are allowed.
func lostWarnings(want, got []any) []string {
	var lost []string
	for _, warning := range want {
		if !slices.ContainsFunc(got, func(now any) bool { return lostFromJSON("", warning, now) == nil }) {
			lost = append(lost, fmt.Sprintf("the warning %v is gone", warning))
		}
	}
	return lost
}

func copyPinnedInputs(t *testing.T) string {
	dir := t.TempDir()
	failOn(t, os.CopyFS(dir, os.DirFS(pinnedPath("inputs"))))
	failOn(t, os.Mkdir(filepath.Join(dir, "out"), 0o777))
	return dir
}

func runPinned(t *testing.T, program, dir, command string) (answer pinnedAnswer, stderr string) {
	var out, errs bytes.Buffer
	cmd := exec.Command(program, slices.Insert(strings.Fields(command), 1, "--json")...)
	cmd.Dir = dir
	cmd.Stdout = &out
	cmd.Stderr = &errs
	if err := cmd.Run(); err != nil {
		if _, ok := errors.AsType[*exec.ExitError](err); !ok {
			t.Fatal(err)
		}
	}
	answer = pinnedAnswer{Command: command, Exit: cmd.ProcessState.ExitCode()}
	if err := json.Unmarshal(out.Bytes(), &answer.JSON); err != nil {
		t.Errorf("scrim %s: the answer is not JSON: %v\n%s", command, err, &errs)
	}
	return answer, errs.String()
}

// recordRelease rewrites answers.jsonl and stored.zip.
func recordRelease(t *testing.T) {
	dir := copyPinnedInputs(t)
	out := filepath.Join(dir, "out")
	failOn(t, os.Symlink(out, filepath.Join(dir, "stored")))
	commands, err := os.ReadFile(pinnedPath("commands.txt"))
	failOn(t, err)

	var answers bytes.Buffer
	for command := range strings.SplitSeq(string(commands), "\n") {
		if command != "" && !strings.HasPrefix(command, "#") {
			answer, _ := runPinned(t, *releasedProgram, dir, command)
			failOn(t, json.NewEncoder(&answers).Encode(answer))
		}
	}
	failOn(t, os.WriteFile(pinnedPath("answers.jsonl"), answers.Bytes(), 0o666))

	pages, err := filepath.Glob(filepath.Join(out, "*.html")) // large, and never read back
	failOn(t, err)
	for _, page := range pages {
		failOn(t, os.Remove(page))
	}
	var stored bytes.Buffer
	archive := zip.NewWriter(&stored)
	failOn(t, archive.AddFS(os.DirFS(out)))
	failOn(t, archive.Close())
	failOn(t, os.WriteFile(pinnedPath("stored.zip"), stored.Bytes(), 0o666))
}

func failOn(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
