package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"time"
)

func (s *session) cadical() (string, error) {
	return s.peer("CaDiCaL", "cadical", "cadical", "--version")
}
func (s *session) cbc() (string, error)    { return s.peer("CBC", "coinor-cbc", "cbc", "-quit") }
func (s *session) miller() (string, error) { return s.peer("Miller", "miller", "mlr", "--version") }

var versionPattern = regexp.MustCompile(`[a-z]*\d[\d.]+`)

// peer finds a program, installing its Debian package if need be, and notes its version.
func (s *session) peer(name, debianPackage, program, versionFlag string) (string, error) {
	if _, err := exec.LookPath(program); err != nil && os.Geteuid() == 0 {
		if err := s.install("apt-get", "-qq", "update"); err != nil {
			return "", fmt.Errorf("%w\nhint: install %s, so that %s is on the PATH", err, name, program)
		}
		if err := s.install("apt-get", "-qq", "install", "--no-install-recommends", debianPackage); err != nil {
			return "", err
		}
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return "", fmt.Errorf("%w\nhint: install %s; on Debian, `sudo apt-get install %s`", err, name, debianPackage)
	}
	version, err := exec.CommandContext(s.ctx, path, versionFlag).Output()
	if err != nil {
		return "", fmt.Errorf("asking %s for its version: %w", name, err)
	}
	s.notePeer(name + " " + string(versionPattern.Find(version)))
	return path, nil
}

func (s *session) install(command ...string) error {
	s.logf("%s", command)
	cmd := exec.CommandContext(s.ctx, command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "DEBIAN_FRONTEND=noninteractive")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", command[0], err, out)
	}
	return nil
}

func (s *session) notePeer(nameAndVersion string) {
	if !slices.Contains(s.peers, nameAndVersion) {
		s.peers = append(s.peers, nameAndVersion)
	}
}

// moduleVersion returns the version of a module that this program was built with.
func moduleVersion(path string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == path {
				return strings.TrimPrefix(module.Version, "v")
			}
		}
	}
	return ""
}

const duckDBVersion = "1.5.6-r.1"

//go:embed duckdb.mjs
var duckDBScript []byte

// duckDB is a job that runs SQL on two threads. Its wall time is that of the SQL alone, so the
// start of Node is not held against DuckDB. Its output is the last statement's rows, as JSON arrays.
func (s *session) duckDB(sql string) job {
	return func() (sample, error) {
		script, err := s.installDuckDB()
		if err != nil {
			return sample{}, err
		}
		got, err := s.process("node", script, sql)()
		if err != nil {
			return got, err
		}
		elapsed, rows, _ := bytes.Cut(got.stdout, []byte("\n"))
		got.stdout = bytes.TrimSpace(rows)
		got.wall, err = time.ParseDuration(string(elapsed))
		return got, err
	}
}

// installDuckDB keeps the package in the user's cache folder, and returns the script beside it.
func (s *session) installDuckDB() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "scrim-bench", "duckdb-"+duckDBVersion)
	script := filepath.Join(dir, "duckdb.mjs")
	s.notePeer("DuckDB " + duckDBVersion)
	// The script is written last, so it also marks a finished installation.
	installed, _ := os.ReadFile(script)
	if bytes.Equal(installed, duckDBScript) {
		return script, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	const pkg = "@duckdb/node-api@" + duckDBVersion
	err = s.install("npm", "install", "--prefix", dir, "--ignore-scripts", "--no-audit", "--no-fund", pkg)
	if err != nil {
		return "", err
	}
	return script, os.WriteFile(script, duckDBScript, 0o644)
}
