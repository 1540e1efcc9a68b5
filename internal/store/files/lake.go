package files

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

// The folder of a Delta Lake, Iceberg or Hudi table still holds the rows that were deleted from it.
// Only the table's log says which files count. Scrim follows a Delta log, and refuses the others.

// lakes finds the table that a file belongs to, however the file was named.
type lakes struct {
	ctx    context.Context
	known  map[string]*deltaTable // by real folder; nil for one that is in no table
	tables []*deltaTable
}

var icebergMetadata = regexp.MustCompile(`^(v\d+|\d+-[0-9a-f-]+)(\.gz)?\.metadata\.json(\.gz)?$`)

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isIceberg(folder string) bool {
	entries, _ := os.ReadDir(filepath.Join(folder, "metadata"))
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return icebergMetadata.MatchString(e.Name()) })
}

// realPath returns an absolute path with no links, as far as it can be found.
func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	return path
}

// around returns the Delta table that a folder is in, or nil.
func (k *lakes) around(folder string) (*deltaTable, error) {
	if t, ok := k.known[folder]; ok {
		return t, nil
	}
	var t *deltaTable
	var err error
	switch {
	case isFolder(filepath.Join(folder, deltaLog)):
		t, err = readDelta(k.ctx, folder)
		k.tables = append(k.tables, t)
	case isFolder(filepath.Join(folder, ".hoodie")):
		err = unreadLake(folder, "Hudi")
	case isIceberg(folder):
		err = unreadLake(folder, "Iceberg")
	case filepath.Dir(folder) != folder:
		t, err = k.around(filepath.Dir(folder))
	}
	k.known[folder] = t
	return t, err
}

func unreadLake(folder, kind string) error {
	return diag.Place{File: folder}.
		Errorf("this is an Apache %s table, whose files may hold deleted rows, and Scrim does not read its log", kind).
		Hint(exportHint)
}

const exportHint = "export the table's current rows to Parquet or CSV in another folder, and name that"

// mayBeInLake reports whether a file could hold a table's rows. An export to CSV could not.
func mayBeInLake(f *file) bool {
	format, _ := table.ByExtension(f.path)
	return format == nil || format.Name == "parquet"
}

// followLogs drops the files that are no longer part of their table, and gives the others their partitions.
func (l *listing) followLogs(ctx context.Context, o table.Options) error {
	k := &lakes{ctx: ctx, known: map[string]*deltaTable{}}
	var kept []*file
	for _, f := range l.files {
		if f.stream == nil {
			f.partitions = partitionsOf(f.path)
		}
		if f.size < 0 || f.named && !mayBeInLake(f) {
			kept = append(kept, f)
			continue
		}
		folder := realPath(filepath.Dir(f.path))
		t, err := k.around(folder)
		if err != nil {
			return err
		}
		if t == nil {
			kept = append(kept, f)
			continue
		}
		live := t.live[filepath.Join(folder, filepath.Base(f.path))]
		if live != nil {
			live.listed = true
			f.partitions = live.partitions()
			kept = append(kept, f)
		}
	}
	for _, t := range k.tables {
		if err := t.checkListed(l.paths); err != nil {
			return err
		}
		o.Notify("%s: reading version %d of the Delta table, as its %s says", t.folder, t.version, deltaLog)
	}
	if len(kept) == 0 && len(k.tables) > 0 {
		return diag.Place{File: k.tables[0].folder}.
			Errorf("by its %s, none of these files is part of the Delta table now", deltaLog).
			Hint("name the table's folder, and check that the table has rows")
	}
	l.files = kept
	labelPartitions(kept)
	return nil
}

// checkListed requires every file of the table that lies in a folder among paths to have been found.
func (t *deltaTable) checkListed(paths []string) error {
	for _, path := range paths {
		if !isFolder(path) {
			continue
		}
		folder := realPath(path) + string(filepath.Separator)
		for name, live := range t.live {
			if !live.listed && strings.HasPrefix(name, folder) {
				return diag.Place{File: withoutValues(name)}.
					Errorf("the table's %s lists this file, but it is missing", deltaLog).
					Hint("copy the whole of the table's folder")
			}
		}
	}
	return nil
}
