package main

import (
	"bytes"
	"errors"
	"os"
)

func init() { register(benchmark{name: "report", order: 80, run: benchReport}) }

// benchReport times the owner's page of the largest real workflow, with all its planning,
// and then a browser's opening of it, beside that of an empty page.
func benchReport(s *session) error {
	workflow, err := s.shared("workflows/science-montage/workflow.yaml")
	if err != nil {
		return err
	}
	path := s.scratch("report.html")
	var page []byte
	got, err := s.measure(func([]sample) (err error) {
		page, err = os.ReadFile(path)
		steps := bytes.Count(page, []byte(`<g class="private">`)) + bytes.Count(page, []byte(`<g class="public">`))
		if err == nil && (steps != 1312 || bytes.Contains(page, []byte(`id="unproved"`))) {
			err = errors.New("the page does not draw 1,312 steps, or leaves something unproved")
		}
		return err
	}, s.process(s.scrim, "report", workflow[0], "-o", path, "--force"))
	if err != nil {
		return err
	}
	s.report(row{
		work:   "`report` on `science-montage` (1,312 steps): plans, layout and page",
		scrim:  timeAndMemory(got[0]),
		result: formatTime(got[0].wall) + ", a page of " + formatBytes(int64(len(page))),
	})
	return benchOpening(s, path)
}

func benchOpening(s *session, page string) error {
	chromium, err := s.peer("Chromium", "chromium", "chromium", "--version")
	if err != nil {
		return err
	}
	empty := s.scratch("empty.html")
	if err := os.WriteFile(empty, []byte("<!doctype html>"), 0o600); err != nil {
		return err
	}
	open := func(path string) job {
		return s.process(chromium, "--headless", "--no-sandbox", "--disable-background-networking",
			"--user-data-dir="+s.scratch("profile"),
			"--window-size=1280,2000", "--screenshot="+path+".png", "file://"+path)
	}
	got, err := s.measure(func([]sample) error {
		drawn, err := os.ReadFile(page + ".png")
		blank, _ := os.ReadFile(empty + ".png")
		if err == nil && len(drawn) <= len(blank) {
			err = errors.New("the page is blank")
		}
		return err
	}, open(page), open(empty))
	if err != nil {
		return err
	}
	opening := max(got[0].wall-got[1].wall, 0)
	s.report(row{
		work:  "Chromium opens and paints that page",
		scrim: formatTime(got[0].wall), beside: "an empty page " + formatTime(got[1].wall),
		result: formatTime(opening) + " more",
	})
	return nil
}
