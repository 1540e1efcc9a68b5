// Package testkit is what the project's tests share.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips a test for want of something outside the project. Under .ci/run, which
// installs everything and sets SCRIM_TEST_STRICT, it fails the test instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("SCRIM_TEST_STRICT") != "" {
		t.Fatalf("this test needs %s, which .ci/run must provide", what)
	}
	t.Skipf("this test needs %s", what)
}

// root is the top of the checkout. It is found at start-up, before any test changes directory.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for filepath.Dir(dir) != dir {
		if _, err := os.Stat(filepath.Join(dir, "internal", "testkit")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}

// Root returns the path of a file of the project.
func Root(path ...string) string {
	return filepath.Join(append([]string{root}, path...)...)
}

// Shared returns the path of a file in ../shared, beside the project.
func Shared(t testing.TB, path ...string) string {
	t.Helper()
	full := Root(append([]string{"..", "shared"}, path...)...)
	if _, err := os.Stat(full); err != nil {
		Missing(t, filepath.Join(append([]string{"..", "shared"}, path...)...))
	}
	return full
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Env returns an environment variable that says where a server or a tool is.
func Env(t testing.TB, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" {
		Missing(t, "$"+name+" (.ci/run sets it)")
	}
	return value
}
