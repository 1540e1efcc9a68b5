// Pack puts a folder in a .tar.gz or .zip archive and prints the archive's line for sha256sum.
// Unlike tar and zip, it gives the same bytes on every system: owners, modes and times are fixed.
//
//	pack ARCHIVE FOLDER UNIX-TIME
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "pack:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 3 {
		return errors.New("usage: pack ARCHIVE FOLDER UNIX-TIME")
	}
	archive, folder := args[0], args[1]
	seconds, err := strconv.ParseInt(args[2], 10, 64)
	if err != nil {
		return err
	}
	files, err := readFolder(folder)
	if err != nil {
		return err
	}
	write := writeTarGz
	if strings.HasSuffix(archive, ".zip") {
		write = writeZip
	}
	var packed bytes.Buffer
	if err := write(&packed, files, time.Unix(seconds, 0).UTC()); err != nil {
		return err
	}
	if err := os.WriteFile(archive, packed.Bytes(), 0o644); err != nil {
		return err
	}
	_, err = fmt.Printf("%x  %s\n", sha256.Sum256(packed.Bytes()), filepath.Base(archive))
	return err
}

type file struct {
	name    string // begins with the folder's own name
	mode    fs.FileMode
	content []byte
}

// readFolder returns the files in the order of their names.
func readFolder(folder string) (files []file, err error) {
	parent := os.DirFS(filepath.Dir(folder))
	err = fs.WalkDir(parent, filepath.Base(folder), func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := fs.Stat(parent, name)
		if err != nil {
			return err
		}
		f := file{name: name, mode: 0o644}
		if info.Mode()&0o100 != 0 {
			f.mode = 0o755
		}
		f.content, err = fs.ReadFile(parent, name)
		files = append(files, f)
		return err
	})
	return files, err
}

func writeTarGz(w io.Writer, files []file, modified time.Time) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := &tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: modified}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, files []file, modified time.Time) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
