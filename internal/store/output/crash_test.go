//go:build unix

package output

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

func viewOf(cert string) string { return strings.Repeat(cert+"\n", 20_000) }

// TestMain lets the tests run a publisher as a process that they can kill or starve.
func TestMain(m *testing.M) {
	target := Target{Path: "view", Force: true}.Certified("")
	mode := os.Getenv("SCRIM_TEST_PUBLISHER")
	switch mode {
	case "":
		m.Run()
	case "endless":
		for i := range 100_000 {
			if err := publish(target, viewOf(fmt.Sprint(i)), fmt.Sprint(i)); err != nil {
				panic(err)
			} else if i == 0 {
				fmt.Println("started")
			}
		}
	default:
		// Past this limit a write fails part of the way, as on a full disk.
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1000, Max: 1000}); err != nil {
			panic(err)
		}
		if mode == "large view" {
			fmt.Println(publish(target, viewOf("new"), "new"))
		} else {
			fmt.Println(publish(target, "new", viewOf("new")))
		}
	}
}

func publisher(t *testing.T, mode string) *exec.Cmd {
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), "SCRIM_TEST_PUBLISHER="+mode)
	return cmd
}

func TestKillLeavesNoPartAndNoFalsePair(t *testing.T) {
	for trial := range 40 {
		t.Chdir(t.TempDir())
		cmd := publisher(t, "endless")
		out, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		_, err = bufio.NewReader(out).ReadString('\n')
		time.Sleep(time.Duration(trial) * 170 * time.Microsecond)
		must(t, cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
		must(t, err)

		files := contents(t)
		number, _, _ := strings.Cut(files["view"], "\n")
		if files["view"] != viewOf(number) {
			t.Fatalf("the view has %d bytes", len(files["view"]))
		}
		if cert, ok := files["view.certificate.json"]; ok && cert != number {
			t.Fatalf("view %s stands beside certificate %q", number, cert)
		}
	}
}

func TestFullDiskChangesNothing(t *testing.T) {
	for _, mode := range []string{"large view", "large certificate"} {
		t.Chdir(t.TempDir())
		must(t, publish(Target{Path: "view"}.Certified(""), "old", "old"))
		out, _ := publisher(t, mode).Output()
		if !strings.Contains(string(out), "cannot write") {
			t.Errorf("with a %s: %s", mode, out)
		}
		expect(t, pair("old", "old"))
	}
}
