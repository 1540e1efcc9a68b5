package store

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

var urlStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.:-]+://`) })

// mistyped matches what was meant as a database's address: a URL after a space or a quote, one
// that lacks a slash or its scheme, or settings such as "host=db password=secret".
var mistyped = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?is)^[\s"']+[a-z][a-z0-9+.:-]+://|^(postgres|postgresql|clickhouse)(:/|//)` +
		`|:.*@.*[?&](table|view)=|(^|[\s;?&])password\s*=`)
})

// IsURL reports whether a location is a URL rather than a path. A mistyped URL counts, as an
// error about a missing file would repeat its password.
func IsURL(location string) bool {
	return urlStart().MatchString(location) || mistyped().MatchString(location)
}

// Display returns a location as it may be printed. Of a URL, which can hold a
// password, it keeps the host, the database and the table or view.
func Display(location string) string {
	if !IsURL(location) {
		return location
	}
	start := urlStart().FindString(location)
	if start == "" {
		return "(address withheld)"
	}
	u, ok := ParseURL(location)
	if !ok {
		return start + "..."
	}
	kept := url.Values{}
	for _, key := range []string{"host", "table", "view"} {
		value := u.Query().Get(key)
		if value != "" {
			kept.Set(key, value)
		}
	}
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawQuery: kept.Encode()}).String()
}

// Withholding returns a replacer that prints the URLs among a program's arguments as
// Display does. It is for errors about an argument that was not expected to be one.
func Withholding(args []string) *strings.Replacer {
	var pairs []string
	for _, arg := range args {
		if _, value, ok := strings.Cut(arg, "="); ok && strings.HasPrefix(arg, "-") && IsURL(value) {
			arg = value
		}
		if IsURL(arg) {
			pairs = append(pairs, strconv.Quote(arg), strconv.Quote(Display(arg)), arg, Display(arg))
		}
	}
	return strings.NewReplacer(pairs...)
}

// A password with a bare /, ? or # ends the host part early, and its @ comes later.
// A password= after the wrong one of ? and & becomes part of the database's or the table's name.
var strayPassword = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?is)://[^/?#]*[/?#].*@|://[^/?#]*/[^?]*password=|\?.*[^&]password=`)
})

// ParseURL reads a URL, unless part of a password could be taken for another
// part of it. It gives no reason, as net/url's reasons quote the URL.
func ParseURL(location string) (*url.URL, bool) {
	u, err := url.Parse(location)
	if err != nil || u.Opaque != "" || u.Fragment != "" || strayPassword().MatchString(location) {
		return nil, false
	}
	if _, err := url.ParseQuery(u.RawQuery); err != nil {
		return nil, false
	}
	return u, true
}
