// Launch runs a command, and writes its wall time, CPU time (both in nanoseconds) and peak
// memory (in bytes) to file descriptor 3.
//
// On Linux a process inherits the peak memory of the one that started it. Starting commands
// from this small program keeps the benchmarks' own memory out of their figures.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: launch COMMAND [ARGUMENT]...")
		os.Exit(2)
	}
	syscall.CloseOnExec(3)
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr
	start := time.Now()
	err := cmd.Run()
	wall := time.Since(start)
	state := cmd.ProcessState
	if state == nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(127)
	}
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	fmt.Fprintln(os.NewFile(3, "usage"), int64(wall), int64(state.UserTime()+state.SystemTime()), peak)
	os.Exit(state.ExitCode())
}
