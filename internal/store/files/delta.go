package files

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table"
)

const deltaLog = "_delta_log"

// deltaTable is the latest version of a Delta Lake table: its last checkpoint, and the commits after it.
type deltaTable struct {
	folder   string
	version  int64
	live     map[string]*deltaFile // by path
	protocol deltaProtocol
	mapping  string // how columns are named in the files, if not by their names
}

// deltaAction is one entry of the log. It has just the fields that decide which rows the table has.
type deltaAction struct {
	Add      *deltaFile
	Remove   *deltaFile
	Protocol *deltaProtocol
	MetaData *struct{ Configuration map[string]string }
	Sidecar  *struct{}
}

type deltaProtocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

type deltaFile struct {
	Path            string
	PartitionValues map[string]string
	DeletionVector  *struct{}

	listed bool
}

func (f *deltaFile) partitions() []partition {
	var all []partition
	for _, column := range slices.Sorted(maps.Keys(f.PartitionValues)) {
		all = append(all, partition{column: column, value: f.PartitionValues[column]})
	}
	return all
}

// harmlessFeatures change nothing for a reader, or are refused only where the table makes use of them.
var harmlessFeatures = []string{"timestampNtz", "vacuumProtocolCheck", "deletionVectors", "columnMapping"}

func readDelta(ctx context.Context, folder string) (*deltaTable, error) {
	t := &deltaTable{folder: folder, live: map[string]*deltaFile{}}
	checkpoint, commits, err := t.logFiles()
	if err != nil {
		return nil, err
	}
	for _, path := range checkpoint {
		if err := t.readCheckpoint(ctx, path); err != nil {
			return nil, err
		}
	}
	for _, path := range commits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := t.readCommit(path); err != nil {
			return nil, err
		}
	}
	return t, t.checkFeatures()
}

var deltaLogName = regexp.MustCompile(`^(\d{20})\.(?:json|(checkpoint)(?:\.\d{10}\.(\d{10}))?\.parquet)$`)

// logFiles sets t.version, and returns the parts of the last whole checkpoint and every commit after it.
func (t *deltaTable) logFiles() (checkpoint, commits []string, err error) {
	log := filepath.Join(t.folder, deltaLog)
	entries, err := os.ReadDir(log)
	if err != nil {
		return nil, nil, unreadable(log, err)
	}
	t.version = -1
	parts := map[string][]string{} // of each checkpoint, by its version and number of parts
	next := int64(0)               // the version that the first of commits must have
	for _, entry := range entries {
		match := deltaLogName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		t.version, _ = strconv.ParseInt(match[1], 10, 64)
		if match[2] == "" {
			continue
		}
		key := match[1] + match[3]
		parts[key] = append(parts[key], filepath.Join(log, entry.Name()))
		total, _ := strconv.Atoi(match[3])
		if len(parts[key]) == max(total, 1) {
			checkpoint = parts[key]
			next = t.version + 1
		}
	}
	if t.version < 0 {
		return nil, nil, t.refuse("has no commit")
	}
	for version := next; version <= t.version && version >= 0; version++ {
		path := filepath.Join(log, fmt.Sprintf("%020d.json", version))
		if _, err := os.Stat(path); err != nil {
			return nil, nil, t.refuse(fmt.Sprintf("lacks version %d, and has no later checkpoint in Parquet", version))
		}
		commits = append(commits, path)
	}
	return checkpoint, commits, nil
}

func (t *deltaTable) refuse(why string) error {
	return diag.Place{File: t.folder}.Errorf("this Delta table cannot be read: its %s %s", deltaLog, why).
		Hint(exportHint)
}

func (t *deltaTable) readCommit(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return unreadable(path, err)
	}
	defer f.Close()
	var actions []deltaAction
	for decoder := json.NewDecoder(bufio.NewReader(f)); ; {
		var action deltaAction
		err := decoder.Decode(&action)
		if err == io.EOF && len(actions) > 0 {
			return t.apply(actions)
		}
		if err != nil {
			return t.refuse("has a damaged commit, " + filepath.Base(path))
		}
		actions = append(actions, action)
	}
}

// readCheckpoint reads each row as an action. Its columns are nested, so their cells come as JSON.
func (t *deltaTable) readCheckpoint(ctx context.Context, path string) error {
	f, err := lone(path, nil)
	if err != nil {
		return err
	}
	r, err := f.open(ctx, table.Options{Reading: table.Reading{Format: "parquet"}})
	if err != nil {
		return err
	}
	defer r.Close()
	for {
		cells, err := r.Next()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		var action deltaAction
		// A checkpoint's removals are only a record of files that it does not add.
		fields := map[string]any{
			"add": &action.Add, "protocol": &action.Protocol, "metaData": &action.MetaData, "sidecar": &action.Sidecar,
		}
		for c, column := range r.Columns() {
			field := fields[column.Name]
			if field != nil && !cells[c].Null && json.Unmarshal(cells[c].Text, field) != nil {
				return t.refuse("has a damaged checkpoint, " + filepath.Base(path))
			}
		}
		if err := t.apply([]deltaAction{action}); err != nil {
			return err
		}
	}
}

// apply makes one commit's changes. Removals come first, as a commit may remove a file and add it again.
func (t *deltaTable) apply(actions []deltaAction) error {
	for _, action := range actions {
		if action.Remove != nil {
			path, _ := t.locate(action.Remove)
			delete(t.live, path)
		}
	}
	for _, action := range actions {
		switch {
		case action.Add != nil:
			path, _ := t.locate(action.Add)
			t.live[path] = action.Add
		case action.Protocol != nil:
			t.protocol = *action.Protocol
		case action.MetaData != nil:
			t.mapping = action.MetaData.Configuration["delta.columnMapping.mode"]
		case action.Sidecar != nil:
			return t.refuse("has a checkpoint with sidecar files")
		}
	}
	return nil
}

// locate returns where a file is, and whether that is in the table's folder.
func (t *deltaTable) locate(f *deltaFile) (path string, inside bool) {
	location, err := url.Parse(f.Path)
	if err != nil || location.IsAbs() || !filepath.IsLocal(filepath.FromSlash(location.Path)) {
		return f.Path, false
	}
	return filepath.Join(t.folder, filepath.FromSlash(location.Path)), true
}

// checkFeatures refuses a table whose rows are not simply those of its live files.
func (t *deltaTable) checkFeatures() error {
	const newestProtocol = 3
	if t.protocol.MinReaderVersion > newestProtocol {
		return t.refuse(fmt.Sprintf("asks for version %d of the protocol", t.protocol.MinReaderVersion))
	}
	for _, feature := range t.protocol.ReaderFeatures {
		if !slices.Contains(harmlessFeatures, feature) {
			return t.refuse(fmt.Sprintf("asks for the feature %q", feature))
		}
	}
	if t.mapping != "" && t.mapping != "none" {
		return t.refuse("uses column mapping")
	}
	for _, f := range t.live {
		if f.DeletionVector != nil {
			return t.refuse("marks rows as deleted by deletion vectors")
		}
		if _, ok := t.locate(f); !ok {
			return t.refuse("names files by absolute paths, or outside its folder")
		}
	}
	return nil
}
