package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// A row is one line of the table.
type row struct {
	work   string // "`publish`, CSV to CSV, 300 MB"
	scrim  string // "612 ms"
	beside string // "DuckDB 1.90 s"
	result string // "3.10× its speed"
}

func (s *session) report(r row) { s.rows = append(s.rows, r) }

func (s *session) printTable(w io.Writer) {
	fmt.Fprintln(w, "| Work | Scrim | Beside | Result |\n|---|---|---|---|")
	for _, r := range s.rows {
		fmt.Fprintf(w, "| %s | %s | %s | %s |\n", r.work, r.scrim, r.beside, r.result)
	}
	fmt.Fprintln(w)
	if s.quick {
		fmt.Fprint(w, "Small inputs (`-quick`). ")
	}
	software := append([]string{"Go " + strings.TrimPrefix(runtime.Version(), "go")}, s.peers...)
	fmt.Fprintf(w, "Medians of %d, unless a row says otherwise. %s. %s.\n",
		s.runs, hardware(), strings.Join(software, ", "))
}

// A comparison is one scrim command, timed with both builds.
type comparison struct {
	benchmark string
	ours      sample
	theirs    *sample // nil if the other build failed, as it does at a flag that it lacks
}

func (s *session) printComparisons(w io.Writer) {
	if len(s.comparisons) == 0 {
		return
	}
	fmt.Fprintf(w, "\n| Benchmark | Command | Scrim | %s | Time | CPU time |\n|---|---|---|---|---|---|\n", s.against)
	for _, c := range s.comparisons {
		fmt.Fprintf(w, "| %s | `%s` | %s | ", c.benchmark, c.ours.command, timeAndMemory(c.ours))
		if c.theirs == nil {
			fmt.Fprintln(w, "failed | | |")
			continue
		}
		fmt.Fprintf(w, "%s | %s | %s |\n", timeAndMemory(*c.theirs),
			formatRatio(ratio(c.ours.wall, c.theirs.wall)), formatRatio(ratio(c.ours.cpu, c.theirs.cpu)))
	}
}

func timeAndMemory(got sample) string { return formatTime(got.wall) + ", " + formatBytes(got.peak) }

func hardware() string {
	text := fmt.Sprintf("%s/%s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	model := systemFact("/proc/cpuinfo", `model name\s*: (.*\S)`)
	if model != "" {
		text += " (" + model + ")"
	}
	if kib, err := strconv.ParseFloat(systemFact("/proc/meminfo", `MemTotal:\s*(\d+)`), 64); err == nil {
		text += fmt.Sprintf(", %.0f GiB of memory", kib/(1<<20))
	}
	return text
}

// systemFact returns the pattern's group from a file that only some systems have.
func systemFact(path, pattern string) string {
	content, _ := os.ReadFile(path)
	match := regexp.MustCompile(pattern).FindSubmatch(content)
	if match != nil {
		return string(match[1])
	}
	return ""
}

func formatTime(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return threeDigits(d.Seconds()*1e6) + " µs"
	case d < time.Second:
		return threeDigits(d.Seconds()*1e3) + " ms"
	}
	return threeDigits(d.Seconds()) + " s"
}

func formatBytes(n int64) string {
	if n < 1e9 {
		return threeDigits(float64(n)/1e6) + " MB"
	}
	return threeDigits(float64(n)/1e9) + " GB"
}

func formatRatio(r float64) string { return threeDigits(r) + "×" }

func threeDigits(x float64) string {
	switch {
	case x < 10:
		return fmt.Sprintf("%.2f", x)
	case x < 100:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.0f", x)
}
