package output

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// contents returns the ordinary files below the working folder.
func contents(t *testing.T) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			var data []byte
			data, err = os.ReadFile(path)
			files[filepath.ToSlash(path)] = string(data)
		}
		return err
	}))
	return files
}

func expect(t *testing.T, want map[string]string) {
	t.Helper()
	got := contents(t)
	if !maps.Equal(got, want) {
		t.Fatalf("the folder has %.40q, want %.40q", got, want)
	}
}

func publish(target Target, view, cert string) error {
	f, err := Create(target)
	if err != nil {
		return err
	}
	defer f.Discard()
	_, _ = f.Write([]byte(view)) // Commit must notice a failure by itself
	return f.Commit([]byte(cert))
}

func pair(view, cert string) map[string]string {
	return map[string]string{"view": view, "view.certificate.json": cert}
}

func TestReplacesOnlyByForce(t *testing.T) {
	t.Chdir(t.TempDir())
	target := Target{Path: "view"}.Certified("")
	must(t, publish(target, "one", "1"))
	if err := publish(target, "two", "2"); err == nil || !strings.Contains(err.Error(), "--force") {
		t.Errorf("without force: %v", err)
	}
	expect(t, pair("one", "1"))
	target.Force = true
	must(t, publish(target, "two", "2"))
	expect(t, pair("two", "2"))
}

func TestFileThatAppearsMeanwhileIsKept(t *testing.T) {
	for _, name := range []string{"view", "view.certificate.json"} {
		t.Chdir(t.TempDir())
		f, err := Create(Target{Path: "view"}.Certified(""))
		must(t, err)
		must(t, os.WriteFile(name, []byte("theirs"), 0o644))
		if f.Commit(nil) == nil {
			t.Errorf("%s was replaced", name)
		}
		f.Discard()
		expect(t, map[string]string{name: "theirs"})
	}
}

// A draft has a name where the system has no files without one.
func TestNamedDraft(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, step := range []struct {
		text    string
		replace bool
		want    string
	}{{"one", false, "one"}, {"two", false, "one"}, {"three", true, "three"}} {
		d, err := newNamedDraft(".", 0o666)
		must(t, err)
		_, err = d.WriteString(step.text)
		must(t, err)
		if err := d.publish("view", step.replace); (err == nil) != (step.text == step.want) {
			t.Errorf("publishing %q: %v", step.text, err)
		}
		d.discard()
		expect(t, map[string]string{"view": step.want})
	}
}

func TestInputsAreNeverReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("data/parts", 0o777))
	must(t, os.WriteFile("data/runs.csv", []byte("runs"), 0o644))
	must(t, os.WriteFile("x.certificate.json", []byte("input"), 0o644))
	must(t, os.Link("data/runs.csv", "hard"))
	paths := []string{"data/runs.csv", "./data/parts/../runs.csv", "hard", "data/parts/new.csv", "data", "x"}
	if os.Symlink("data/runs.csv", "soft") == nil && os.Symlink("data/parts", "door") == nil {
		paths = append(paths, "soft", "door/new.csv", "door/../runs.csv")
	}
	before := contents(t)
	for _, path := range paths {
		inputs := []string{"data/runs.csv", "data/parts", "x.certificate.json"}
		target := Target{Path: path, Force: true, Protect: inputs}.Certified("")
		_, asFolder := CreateFolder(target)
		for _, err := range []error{publish(target, "view", "cert"), asFolder} {
			if err == nil || !strings.Contains(err.Error(), "the input") {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	expect(t, before)
}

func TestBadTargets(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, target := range map[string]Target{
		"no output":         {},
		"a file of its own": Target{Path: Stdout}.Certified(""),
		"over the view":     Target{Path: "view"}.Certified("./view"),
		"create its folder": Target{Path: "view"}.Certified("nowhere/cert"),
		"this is a folder":  {Path: ".", Force: true},
	} {
		if err := publish(target, "view", "cert"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", target, err, want)
		}
	}
	expect(t, map[string]string{})
}

func TestFolderIsReplacedWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"old", "new"} {
		f, err := CreateFolder(Target{Path: "view/", Force: true}.Certified(""))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(f.Dir(), name), []byte(name), 0o644))
		must(t, f.Commit([]byte(name)))
		f.Discard()
		expect(t, map[string]string{"view/" + name: name, "view.certificate.json": name})
	}
}
