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
	target string // "2× its speed"; empty for a row that only informs
	met    bool
}

func (s *session) report(r row) { s.rows = append(s.rows, r) }

func (s *session) printTable(w io.Writer) {
	fmt.Fprintln(w, "| Work | Scrim | Beside | Result | Target | Met |\n|---|---|---|---|---|---|")
	for _, r := range s.rows {
		verdict := "**no**"
		if r.target == "" || s.quick {
			verdict = ""
		} else if r.met {
			verdict = "yes"
		}
		fmt.Fprintf(w, "| %s |\n", strings.Join([]string{r.work, r.scrim, r.beside, r.result, r.target, verdict}, " | "))
	}
	fmt.Fprintln(w)
	if s.quick {
		fmt.Fprint(w, "Small inputs (`-quick`): no target is judged. ")
	}
	fmt.Fprintf(w, "Medians of %d, unless a row says otherwise. %s. %s.\n",
		s.runs, hardware(), strings.Join(append([]string{"Go " + strings.TrimPrefix(runtime.Version(), "go")}, s.peers...), ", "))
}

func hardware() string {
	text := fmt.Sprintf("%s/%s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	if model := systemFact("/proc/cpuinfo", `model name\s*: (.*\S)`); model != "" {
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
	if match := regexp.MustCompile(pattern).FindSubmatch(content); match != nil {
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
