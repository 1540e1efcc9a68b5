package store

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

var urlStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.:-]+://`) })

// IsURL reports whether a location is a URL rather than a path.
func IsURL(location string) bool { return urlStart().MatchString(location) }

// Display returns a location as it may be printed. Of a URL, which can hold a
// password, it keeps the host, the database and the table or view.
func Display(location string) string {
	start := urlStart().FindString(location)
	if start == "" {
		return location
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
var strayPassword = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`://[^/?#]*[/?#](?s:.*)@`) })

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
