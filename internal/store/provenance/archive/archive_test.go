package archive

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// zipOf returns a zip whose entries are empty, whatever their headers say.
func zipOf(headers ...zip.FileHeader) []byte {
	var data bytes.Buffer
	z := zip.NewWriter(&data)
	for _, h := range headers {
		z.CreateRaw(&h)
	}
	z.Close()
	return data.Bytes()
}

func open(t *testing.T, data []byte) (*Archive, error) {
	path := filepath.Join(t.TempDir(), "package.zip")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	a, err := Open(path)
	if err == nil {
		t.Cleanup(func() { a.Close() })
	}
	return a, err
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want an error with %q and without the entry's name", err, want)
	}
}

func TestRefusedZips(t *testing.T) {
	link := zip.FileHeader{Name: "secret"}
	link.SetMode(fs.ModeSymlink)
	for _, c := range []struct {
		want    string
		headers []zip.FileHeader
	}{
		{"leaves the package", []zip.FileHeader{{Name: "../secret"}}},
		{"leaves the package", []zip.FileHeader{{Name: "a/../../secret"}}},
		{"leaves the package", []zip.FileHeader{{Name: "/secret"}}},
		{"leaves the package", []zip.FileHeader{{Name: `..\secret`}}},
		{"leaves the package", []zip.FileHeader{{Name: "C:/secret"}}},
		{"is a link", []zip.FileHeader{link}},
		{"path of an earlier one", []zip.FileHeader{{Name: "secret"}, {Name: "./secret"}}},
		{
			"unpacks to more than",
			[]zip.FileHeader{
				{Name: "a", UncompressedSize64: 600 << 20}, {Name: "secret", UncompressedSize64: 600 << 20},
			},
		},
	} {
		_, err := open(t, zipOf(c.headers...))
		refused(t, err, c.want)
	}
	_, err := open(t, []byte("PK, but no zip"))
	refused(t, err, "not a readable zip")
}

func TestALargeDocumentIsNotRead(t *testing.T) {
	a, err := open(t, zipOf(zip.FileHeader{Name: "run.json", UncompressedSize64: MaxDocument + 1}))
	if err != nil {
		t.Fatal(err)
	}
	_, err = a.Document("run.json")
	refused(t, err, "larger than 512 MiB")
}

func TestLinksInAFolder(t *testing.T) {
	top := t.TempDir()
	dir := filepath.Join(top, "package")
	for _, err := range []error{
		os.Mkdir(dir, 0o777), os.WriteFile(filepath.Join(top, "secret"), nil, 0o666),
		os.WriteFile(filepath.Join(dir, "file"), []byte("bytes"), 0o666),
		os.Symlink("file", filepath.Join(dir, "inside")), os.Symlink("../secret", filepath.Join(dir, "outside")),
		os.Symlink(top, filepath.Join(dir, "up")),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	a, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()
	if data, err := a.Document("inside"); string(data) != "bytes" {
		t.Errorf("a link within the package gives %q, %v", data, err)
	}
	for _, name := range []string{"outside", "up/secret", "../secret", filepath.Join(top, "secret")} {
		refused(t, a.Copy(io.Discard, name), "leaves the package")
	}
}

func FuzzZip(f *testing.F) {
	f.Add(zipOf(zip.FileHeader{Name: "crate/a"}, zip.FileHeader{Name: "crate/b/c"}))
	f.Add(zipOf(zip.FileHeader{Name: "a"}, zip.FileHeader{Name: "a/b"}))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := open(t, data)
		if err != nil {
			return
		}
		a.Walk(func(name string, _ bool) error {
			if !filepath.IsLocal(name) {
				t.Errorf("%q is outside the package", name)
			}
			return a.Copy(io.Discard, name)
		})
	})
}
