// Package testkit is what the project's tests share.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips a test for want of something outside the project. In CI, where
// everything is installed, it fails the test instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("this test needs %s, which CI must provide", what)
	}
	t.Skipf("this test needs %s", what)
}

// Root returns the path of a file of the project.
func Root(path ...string) string {
	_, self, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(self), "..", ".."}, path...)...)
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
