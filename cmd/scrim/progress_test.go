package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		con := newConsole(&screen, &screen)
		if con.startProgress() != nil {
			t.Fatal("progress is on, with no terminal")
		}
		p := &con.progress
		p.start(&screen)
		defer p.timer.Stop()
		after := func(d time.Duration, want string) {
			t.Helper()
			time.Sleep(d)
			p.mu.Lock()
			defer p.mu.Unlock()
			got := screen.String()
			if !strings.HasSuffix(got, want) || want == "" && got != "" {
				t.Errorf("the terminal got %q, want %q", got, want)
			}
			screen.Reset()
		}
		after(900*time.Millisecond, "")
		p.report("checking", 1, 4)
		after(redraw, "\rchecking: 25% (1s)")
		p.report("checking", 5000, 0)
		after(redraw, "\rchecking: 5,000 rows (1s)")
		after(2*time.Second, "\rworking (3s)             ")
		con.notice("hello")
		after(800*time.Millisecond, "\r"+strings.Repeat(" ", 25)+"\rnote: hello\n")
	})
}
