package table

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
)

// Named returns the format with a name, or with that extension.
func Named(name string) (*Format, error) {
	name = strings.ToLower(name)
	var known []string
	for _, f := range formats {
		if f.Name == name || slices.Contains(f.Extensions, "."+name) {
			return f, nil
		}
		known = append(known, f.Name)
	}
	return nil, diag.New("there is no format %q", name).Hint("%s", diag.Suggest(name, known))
}

// ByExtension returns the format that a file's name stands for, or nil, and
// the extension of its compression, or "".
func ByExtension(path string) (format *Format, compression string) {
	path = strings.ToLower(path)
	ext := filepath.Ext(path)
	switch ext {
	case ".gz", ".gzip":
		path = strings.TrimSuffix(path, ext)
		compression = ".gz"
	case ".zst", ".zstd":
		path = strings.TrimSuffix(path, ext)
		compression = ".zst"
	}
	for _, f := range formats {
		if slices.Contains(f.Extensions, filepath.Ext(path)) {
			return f, compression
		}
	}
	return nil, compression
}
