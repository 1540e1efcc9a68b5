package report

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/scrim/scrim/internal/testkit"
)

// browser is one headless Chromium for all the tests, started by the first that needs it.
var browser context.Context

func TestMain(m *testing.M) {
	m.Run()
	if browser != nil {
		_ = chromedp.Cancel(browser) // it only waits for the process to end
	}
}

// A tab is a page open in the browser. When its test ends, it fails the test
// if the page wrote to the console or asked for anything but itself.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu         sync.Mutex
	complaints []string
}

func openTab(t *testing.T, page []byte, width int64) *tab {
	t.Helper()
	if browser == nil {
		// Chromium has no sandbox to offer to root, which CI runs as.
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testkit.Program(t, "chromium")),
			chromedp.NoSandbox)
		browser, _ = chromedp.NewContext(context.Background(), chromedp.WithAllocatorOptions(options...))
		if err := chromedp.Do(browser); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, page, 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()

	ctx, closeTab := chromedp.NewContext(browser)
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute)
	b := &tab{t: t, ctx: ctx}
	t.Cleanup(func() {
		cancel()
		closeTab()
		for _, complaint := range b.takeComplaints() {
			t.Error(complaint)
		}
	})
	if err := chromedp.Listen(ctx, func(event any) { b.note(event, address) }); err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate(address))
	return b
}

func (b *tab) note(event any, address string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if e.Request.URL != address {
			b.complaints = append(b.complaints, "request: "+e.Request.URL)
		}
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprintf("console: %v", e.Type))
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, "exception: "+e.ExceptionDetails.Exception.Description)
	case *log.EventEntryAdded:
		if e.Entry.Level != "verbose" { // remarks on speed, which a busy machine draws
			b.complaints = append(b.complaints, "log: "+e.Entry.Text)
		}
	}
}

func (b *tab) takeComplaints() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	complaints := b.complaints
	b.complaints = nil
	return complaints
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// eval calls a JavaScript function in the page.
func eval[T any](b *tab, function string, args ...any) T {
	b.t.Helper()
	list, _ := json.Marshal(append([]any{}, args...))
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf("(%s)(...%s)", function, list)))
	if err != nil {
		b.t.Fatalf("%s: %v", function, err)
	}
	return result
}

// texts returns the text of each element that a selector finds.
func (b *tab) texts(selector string) []string {
	b.t.Helper()
	return eval[[]string](b, `s => [...document.querySelectorAll(s)].map(e => e.textContent)`, selector)
}

// drawn returns the labels of the drawing's nodes that match a selector, such as ".hidden".
func (b *tab) drawn(selector string) []string {
	b.t.Helper()
	return eval[[]string](b, `s => [...document.querySelectorAll(".canvas .nodes > " + s)]
		.map(g => [...g.querySelectorAll("text:not(.note)")].map(e => e.textContent).join(""))`, selector)
}

// click presses the mouse on the first element of a selector whose text starts with text.
func (b *tab) click(selector, text string) {
	b.t.Helper()
	at := eval[[2]float64](b, `(s, text) => {
		const element = [...document.querySelectorAll(s)].find(e => e.textContent.startsWith(text));
		element.scrollIntoView({block: "center"});
		const r = element.getBoundingClientRect();
		return [r.x + r.width / 2, r.y + r.height / 2];
	}`, selector, text)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b *tab) press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// viewBox returns the part of the drawing that is in sight: x, y, width and height.
func (b *tab) viewBox() [4]float64 {
	b.t.Helper()
	return eval[[4]float64](b, `() => document.querySelector(".canvas > svg")
		.getAttribute("viewBox").split(" ").map(Number)`)
}
