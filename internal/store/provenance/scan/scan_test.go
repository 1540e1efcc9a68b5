package scan

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func scanFile(t *testing.T, s *Scanner, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	what, err := s.File(path)
	if err != nil && err != ErrTooLarge {
		t.Fatal(err)
	}
	return what
}

// Texts of two letters share many anchors, and often hold each other by chance.
func TestAgainstPlainSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func(n int) []byte {
		data := make([]byte, n)
		for i := range data {
			data[i] = "aaaaab"[random.IntN(6)]
		}
		return data
	}
	hits := 0
	for range 300 {
		s := New()
		secrets := [][]byte{}
		for range 5 {
			secrets = append(secrets, text(Shortest+random.IntN(12)))
			s.Add("secret", secrets[len(secrets)-1])
		}
		for range 5 {
			data := text(random.IntN(200))
			want := slices.ContainsFunc(secrets, func(secret []byte) bool { return bytes.Contains(data, secret) })
			got := s.Text(string(data)) != ""
			if got != want {
				t.Fatalf("searching %s for %s gives %v", data, secrets, got)
			} else if got {
				hits++
			}
		}
	}
	if hits < 100 || hits > 1400 {
		t.Errorf("%d of 1,500 texts held a secret, which tests little", hits)
	}
}

func TestACopyIsFoundWhereverItLies(t *testing.T) {
	for _, size := range []int{Shortest, maxPattern, maxPattern + 1, 2 * bufferSize} {
		secret := noise(1, size)
		s := New()
		s.Add("secret", secret)
		for _, offset := range []int{
			0, bufferSize - 1, bufferSize + maxPattern - size%maxPattern/2 - 1, 2*bufferSize + maxPattern - 1,
		} {
			if scanFile(t, s, slices.Concat(noise(2, offset), secret)) != "secret" {
				t.Errorf("%d bytes at %d were missed", size, offset)
			}
			if scanFile(t, s, slices.Concat(noise(2, offset), secret[:size-1], []byte{^secret[size-1]})) != "" {
				t.Errorf("%d bytes at %d were found, though their last differs", size, offset)
			}
		}
	}
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write(data)
	w.Close()
	return b.Bytes()
}

func zipped(data []byte) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	w, _ := z.Create("member")
	w.Write(data)
	z.Close()
	return b.Bytes()
}

func tarred(data []byte) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	w.WriteHeader(&tar.Header{Name: "member", Size: int64(len(data))})
	w.Write(data)
	w.Close()
	return b.Bytes()
}

var sentence = bytes.Repeat([]byte("a hidden sentence. "), 20)

// bzipped is the sentence in bzip2, for which Go has no writer.
var bzipped, _ = hex.DecodeString("425a683931415926535922bc0f72000031918040012e610c002000508069a680a54419" +
	"34c1324d93d2764c9364d1344c1384e13d2709b2ac9364fc5dc914e142408af03dc8")

func packed() map[string][]byte {
	z, _ := zstd.NewWriter(nil)
	return map[string][]byte{
		"gzip":                gzipped(sentence),
		"zip":                 zipped(sentence),
		"zstd":                z.EncodeAll(sentence, nil),
		"zip in zip":          zipped(zipped(sentence)),
		"gzip in tar in gzip": gzipped(tarred(gzipped(sentence))),
		"gzip cut short":      gzipped(slices.Concat(sentence, noise(3, 1<<17)))[:1<<16],
		"bzip2":               bzipped,
		"bzip2 in tar":        tarred(bzipped),
		"bzip2 before noise":  slices.Concat(bzipped, noise(5, 100)),
	}
}

func TestPackedCopies(t *testing.T) {
	s := New()
	s.Add("secret", sentence)
	for name, data := range packed() {
		if scanFile(t, s, data) != "secret" {
			t.Errorf("missed in %s", name)
		}
	}
	what := scanFile(t, s, zipped(gzipped(noise(4, 1000))))
	if what != "" {
		t.Errorf("found %s in noise", what)
	}
}

func FuzzFile(f *testing.F) {
	for _, data := range packed() {
		f.Add(data)
	}
	s := New()
	s.Add("secret", sentence)
	f.Fuzz(func(t *testing.T, data []byte) {
		if scanFile(t, s, slices.Concat(data, sentence)) != "secret" {
			t.Error("a plain copy was missed")
		}
		scanFile(t, s, data)
	})
}
