// Package report writes the page from which a release is decided, and the page
// that is handed out with it.
//
// A page is one file that works offline. Its content security policy lets only
// its own style and script run and forbids every request, so that even a name
// that escaped its quoting could do nothing.
package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"strings"
	"sync"

	"github.com/scrim/scrim/internal/model"
	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/report/drawing"
)

//go:embed assets/*.html assets/*.css assets/*.js
var assets embed.FS

// templates are parsed on first use, so that other commands do not pay for them.
var templates = sync.OnceValue(func() *template.Template {
	style := plainLines(drawing.CSS) + bundle("page.css", "learning.css", "explorer.css")
	script := bundle("camera.js", "scene.js", "panel.js", "explorer.js")
	policy := fmt.Sprintf("default-src 'none'; style-src '%s'; script-src '%s'; "+
		"img-src data:; base-uri 'none'; form-action 'none'",
		digest(style), digest(script))
	return template.Must(template.New("").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(style) },
		"script": func() template.JS { return template.JS(script) },
		"policy": func() string { return policy },
		"kinds":  func() []drawing.Kind { return drawing.Kinds },
		"words":  func(name string) []string { return strings.SplitAfter(name, "_") },
		"join":   strings.Join,
		"count":  count,
		"plural": plural,
	}).ParseFS(assets, "assets/*.html"))
})

func bundle(names ...string) string {
	var all []byte
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the file is embedded
		}
		all = append(all, text...)
	}
	return plainLines(string(all))
}

// plainLines undoes a Windows checkout: a browser hashes the text without its carriage returns.
func plainLines(s string) string { return strings.ReplaceAll(s, "\r", "") }

func digest(s string) string {
	sum := sha256.Sum256([]byte(s))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

func render(name string, page any) ([]byte, error) {
	var b bytes.Buffer
	if err := templates().ExecuteTemplate(&b, name, page); err != nil {
		return nil, fmt.Errorf("cannot write the report: %w", err)
	}
	return b.Bytes(), nil
}

func count(n int) string { return value.Count(n).String() }

// plural counts a noun whose plural ends in s: "1 item", "1,200 items".
func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// A fact is one of the few figures under a page's headline.
type fact struct{ Label, Value, Note string }

func scopeFact(scope model.Scope) fact {
	const label = "The guarantee holds for"
	if scope == model.Recorded {
		return fact{Label: label, Value: "These runs only", Note: "Not if a run is added, removed or changed."}
	}
	return fact{
		Label: label,
		Value: "These runs and future ones",
		Note:  "Any runs within the workflow’s declared ranges.",
	}
}
