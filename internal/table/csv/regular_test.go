package csv

import (
	"bytes"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/table"
)

func TestTheAssemblyAgreesWithThePortableCode(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for blocks := range 40 {
		data := make([]byte, blocks*blockSize)
		for i := range data {
			data[i] = []byte{',', '\n', '"', '\r', ' ', '\t', byte(r.Uint32()), byte(r.Uint32())}[r.IntN(8)]
		}
		got := make([]masks, blocks)
		want := make([]masks, blocks)
		delimiter := ",;\t|"[blocks%4]
		classify(got, data, delimiter)
		classifyPortable(want, data, delimiter)
		if !slices.Equal(got, want) {
			t.Fatalf("the masks of %q differ", data)
		}

		words := make([]uint64, blocks)
		count := 0
		for i := range words {
			words[i] = []uint64{0, 1<<64 - 1, r.Uint64(), r.Uint64() & r.Uint64() & r.Uint64()}[r.IntN(4)]
			count += bits.OnesCount64(words[i])
		}
		found := make([]uint32, count+positionSlack+1)
		expected := make([]uint32, count)
		findPositions(found[:count+positionSlack], words)
		positionsPortable(expected, words)
		if !slices.Equal(found[:count], expected) || found[count+positionSlack] != 0 {
			t.Fatalf("the positions in %x differ", words)
		}
	}
}

// transcript reads a file of three columns, and describes its rows and some views of them.
// It also counts the chunks that were regular.
func transcript(file string, chunk int, scanOnly bool) (text string, regular int) {
	o := table.Options{Expect: []string{"a", "b", "c"}}
	opened, err := open(table.Input{Stream: strings.NewReader(file)}, ',', chunk, o)
	if err != nil {
		return err.Error(), 0
	}
	opened.(*reader).scanOnly = scanOnly
	d := opened.(*reader).NewDecoder(nil).(*decoder)
	var rows, broken []byte
	views := make([][]byte, 4)
	for {
		var b *table.Batch
		err := d.Claim()
		if err == nil {
			b, err = d.Decode()
		}
		if err == io.EOF {
			return fmt.Sprintf("%s%s%q", rows, broken, views), regular
		} else if err != nil {
			return err.Error(), regular
		}
		if d.regular {
			regular++
		}
		for row, number := range b.Rows {
			for _, v := range b.Columns {
				rows = fmt.Appendf(rows, "%d %q\n", number, v.Text(row))
			}
		}
		for _, one := range b.Broken {
			broken = fmt.Appendln(broken, one)
		}
		for i, columns := range [][]int{{0, 1, 2}, {0, 2}, {2, 1}, {1}} {
			columns = slices.DeleteFunc(columns, func(c int) bool { return c >= len(b.Columns) })
			views[i] = create(io.Discard, nil, ',', o).Encode(views[i], b, columns, nil)
		}
	}
}

func requireOneReading(t *testing.T, file string, chunk int) (regular int) {
	got, regular := transcript(file, chunk, false)
	want, _ := transcript(file, chunk, true)
	if got != want {
		t.Fatalf("%q in chunks of %d:\ngot  %s\nwant %s", file, chunk, got, want)
	}
	return regular
}

func TestRegularChunksAreReadAsTheScannerReadsThem(t *testing.T) {
	usual := []string{
		"", "7", "-1", "two words", "=1+1", "é", `""`, `"x"`, `"x,y"`, `"say ""hi"""`, `""""`, `" x"`, `"=x,y"`,
		strings.Repeat("long", 17),
	}
	odd := []string{" x", "x ", "x\t", `x"y`, `"x"y`, `"x" `, "\"x\ny\"", "\"x\ry\"", "x\r", ",", "\n", `"`, "\xff"}
	r := rand.New(rand.NewPCG(2, 2))
	regular := 0
	for range 500 {
		file := bytes.NewBufferString("a,b,c\n")
		end := []string{"\n", "\r\n"}[r.IntN(2)]
		for range r.IntN(40) {
			for _, after := range []string{",", ",", end} {
				cell := usual[r.IntN(len(usual))]
				if r.IntN(80) == 0 {
					cell = odd[r.IntN(len(odd))]
				}
				file.WriteString(cell + after)
			}
		}
		regular += requireOneReading(t, file.String(), 1+r.IntN(400))
	}
	if regular < 300 {
		t.Errorf("only %d chunks were regular", regular)
	}
}

func FuzzRegularChunks(f *testing.F) {
	f.Add("1,\"x,\"\"\",3\r\n,=a,\"\"\n")
	f.Fuzz(func(t *testing.T, rows string) { requireOneReading(t, "a,b,c\n1,2,3\n"+rows, chunkSize) })
}
