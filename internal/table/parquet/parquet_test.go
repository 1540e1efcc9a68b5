package parquet

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	peer "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/scrim/scrim/internal/table"
	"github.com/scrim/scrim/internal/table/tabletest"
)

// written returns rows as parquet-go writes them.
func written[T any](t testing.TB, rows []T, options ...peer.WriterOption) []byte {
	var out bytes.Buffer
	tabletest.Must(t, peer.Write(&out, rows, options...))
	return out.Bytes()
}

func fromBytes(t testing.TB, data []byte) (*reader, error) {
	return newReader(t.Context(), "runs", io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))),
		table.Options{})
}

// projected returns some columns of a file, as a projection writes them.
func projected(t testing.TB, data []byte, from ...int) ([]byte, error) {
	r, err := fromBytes(t, data)
	if err != nil || len(r.columns) <= slices.Max(from) {
		return nil, err
	}
	var out bytes.Buffer
	var to []table.Column
	for _, c := range from {
		to = append(to, r.columns[c])
	}
	wait := r.Project(formatName, from, to, &out)
	if wait == nil {
		return nil, nil
	}
	for d := r.NewDecoder(make([]bool, len(r.columns))); err == nil && r.claimed.Load() < 1<<20; {
		err = d.Claim()
	}
	err = cmp.Or(wait(), err)
	return out.Bytes(), err
}

type run struct {
	ID     int64    `parquet:"id,delta"`
	Small  *int32   `parquet:"small,dict"`
	Rate   float64  `parquet:"rate,split"`
	Word   string   `parquet:"word,dict"`
	Prefix string   `parquet:"prefix,delta"`
	Note   *string  `parquet:"note"`
	Flag   *bool    `parquet:"flag"`
	Weight *float32 `parquet:"weight,plain"`
}

func randomRuns(n int) ([]run, tabletest.Table) {
	r := rand.New(rand.NewPCG(3, 4))
	rows := make([]run, n)
	content := tabletest.New(strings.Fields("id small rate word prefix note flag weight"))
	for i := range rows {
		x := run{
			ID:     r.Int64() >> r.IntN(64),
			Rate:   float64(r.IntN(40000)) + 0.5,
			Word:   fmt.Sprint("w", r.IntN(5+i/50)),
			Prefix: fmt.Sprint("run-", i),
		}
		row := []string{
			fmt.Sprint("Integer:", x.ID), "", fmt.Sprint("Float:", x.Rate), "String:" + x.Word, "String:" + x.Prefix,
			"", "", "",
		}
		if r.IntN(3) > 0 || i%5000 > 4000 {
			x.Small = new(r.Int32N(9) - 4)
			x.Note = new(strings.Repeat("é", r.IntN(70)))
			x.Flag = new(r.IntN(2) == 0)
			x.Weight = new(float32(r.IntN(9)) / 10)
			row[1] = fmt.Sprint("Integer:", *x.Small)
			row[5] = "String:" + *x.Note
			row[6] = fmt.Sprint("Bool:", *x.Flag)
			row[7] = fmt.Sprint("Float:", *x.Weight)
		}
		rows[i] = x
		content.Rows = append(content.Rows, row)
	}
	return rows, content
}

func TestEveryCodecAndPageVersionIsRead(t *testing.T) {
	rows, want := randomRuns(3000)
	for _, codec := range []compress.Codec{
		&peer.Uncompressed, &peer.Snappy, &peer.Gzip, &peer.Brotli, &peer.Zstd, &peer.Lz4Raw,
	} {
		for version := 1; version <= 2; version++ {
			data := written(t, rows, peer.Compression(codec), peer.DataPageVersion(version),
				peer.PageBufferSize(2000), peer.MaxRowsPerRowGroup(1100))
			tabletest.Holds(t, formatName, data, table.Options{}, want)
		}
	}
}

// So nothing of a source's pages, dictionaries, row groups or metadata is in a view.
func TestAViewFollowsFromItsVisibleValuesAlone(t *testing.T) {
	rows, content := randomRuns(groupRows + 5000)
	all := []int{0, 1, 2, 3, 4, 5, 6, 7}
	source := written(t, rows, peer.KeyValueMetadata("owner", "secret"), peer.MaxRowsPerRowGroup(50_001),
		peer.PageBufferSize(30_000))
	r, err := tabletest.Open(t, formatName, source, table.Options{})
	tabletest.Must(t, err)
	content.Columns = r.Columns()
	want := tabletest.File(t, formatName, content)
	for _, data := range [][]byte{source, want} {
		if got, err := projected(t, data, all...); err != io.EOF || !bytes.Equal(got, want) {
			t.Fatalf("the projection differs from the view that is written row by row (%v)", err)
		}
	}

	back, err := peer.Read[run](bytes.NewReader(want), int64(len(want)))
	if err != nil || !reflect.DeepEqual(back, rows) {
		t.Fatalf("parquet-go does not read the view back equal (%v)", err)
	}
}

func TestLongRowsEndARowGroupAtTheSameRowEitherWay(t *testing.T) {
	type long struct{ C string }
	var rows []long
	content := tabletest.New([]string{"C"})
	for i := range 40 {
		rows = append(rows, long{C: fmt.Sprint(i, strings.Repeat("x", 1<<20))})
		content.Rows = append(content.Rows, []string{"String:" + rows[i].C})
	}
	want := tabletest.File(t, formatName, content)
	if got, err := projected(t, written(t, rows), 0); err != io.EOF || !bytes.Equal(got, want) ||
		len(footerOf(t, want).Groups) != 2 {
		t.Fatal("the row groups differ", err)
	}
}

func footerOf(t testing.TB, data []byte) (f footer) {
	_, err := unmarshal(data[len(data)-8-int(le.Uint32(data[len(data)-8:])):], &f)
	tabletest.Must(t, err)
	return f
}

// onePage returns a file of one column that is made of the given pages.
func onePage(t leafType, rows int, pages func(e *encoder)) []byte {
	e := &encoder{}
	pages(e)
	place := chunkPlace{
		Type:      t.physical,
		Codec:     format.Snappy,
		Values:    int64(rows),
		Size:      int64(len(e.chunk)),
		Data:      int64(len(magic)),
		Encodings: []format.Encoding{},
		Path:      []string{"c"},
	}
	stored := marshal(footer{
		Schema: []format.SchemaElement{{NumChildren: thrift.New[int32](1)}, t.element("c")},
		Groups: []rowGroup{{Rows: int64(rows), Chunks: []columnChunk{{Place: place}}}},
	})
	return slices.Concat([]byte(magic), e.chunk, le.AppendUint32(stored, uint32(len(stored))), []byte(magic))
}

func withDictionary(code byte, entries ...string) []byte {
	return onePage(textType, 1, func(e *encoder) {
		v := newValues(0)
		for _, entry := range entries {
			v.add([]byte(entry))
		}
		e.add(pageHeader{
			Type:       format.DictionaryPage,
			Dictionary: &format.DictionaryPageHeader{NumValues: int32(v.n)},
		}, v.data)
		e.addData(format.RLEDictionary, []byte{1}, append([]byte{8, 2, code}, "left over"...))
	})
}

func TestNothingRidesAlong(t *testing.T) {
	type float struct {
		C float64 `parquet:"c"`
	}
	for _, c := range []struct {
		source []byte
		cells  []string
	}{
		{withDictionary(1, "of a row that was removed", "shown"), []string{"String:shown"}},
		{
			written(t, []float{{math.Copysign(0, -1)}, {math.Float64frombits(0x7ff8<<48 | 12345)}}),
			[]string{"Float:0", "Float:NaN"},
		},
	} {
		if got, err := projected(t, c.source,
			0); err != io.EOF || !bytes.Equal(got, tabletest.File(t, formatName, tabletest.Column(c.cells...))) {
			t.Errorf("the view of %q is %q (%v)", c.cells, got, err)
		}
	}
}

type nested struct {
	List  []int32            `parquet:"list,list"`
	Bare  []string           `parquet:"bare"`
	Map   map[string]float64 `parquet:"map"`
	Inner *struct {
		B bool
		A [][]int32 `parquet:"A,list"`
	} `parquet:"inner"`
}

func nestedRuns(t testing.TB, pairs int) []byte {
	var rows []nested
	tabletest.Must(t,
		json.Unmarshal([]byte(
			`[{"List":[1,2],"Bare":["x"],"Map":{"z":1.5,"a":2},"Inner":{"B":true,"A":[[1],[],[2,3]]}},{}]`), &rows))
	return written(t, slices.Repeat(rows, pairs), peer.MaxRowsPerRowGroup(70), peer.PageBufferSize(1))
}

func TestNestedColumnsAreJSON(t *testing.T) {
	tabletest.Holds(t, formatName, nestedRuns(t, 40), table.Options{},
		tabletest.New(strings.Fields("list bare map inner"), slices.Repeat([][]string{
			{"JSON:[1,2]", `JSON:["x"]`, `JSON:{"a":2,"z":1.5}`, `JSON:{"A":[[1],[],[2,3]],"B":true}`},
			{"JSON:[]", "JSON:[]", "JSON:{}", ""},
		}, 40)...))
}

func TestBytesThatAreTextAreText(t *testing.T) {
	type blob struct {
		C []byte `parquet:"c"`
	}
	tabletest.Holds(t, formatName, written(t, []blob{{}, {[]byte("north")}}, peer.MaxRowsPerRowGroup(1)),
		table.Options{}, tabletest.Column("String:", "String:north"))
	tabletest.Holds(t, formatName, written(t, []blob{{[]byte("ab")}, {[]byte{0}}}), table.Options{},
		tabletest.Column("Bytes:6162", "Bytes:00"))
}

func TestRefusals(t *testing.T) {
	rows, _ := randomRuns(10)
	flipped := written(t, rows, peer.Compression(&peer.Uncompressed))
	flipped[footerOf(t, flipped).Groups[0].Chunks[3].Place.start()-1]++ // only the checksum shows it
	claiming := func(h pageHeader) []byte {
		return onePage(textType, math.MaxInt32, func(e *encoder) { e.chunk = marshal(h) })
	}
	withFooter := func(stored string) []byte {
		return append(le.AppendUint32([]byte(magic+stored), uint32(len(stored))), magic...)
	}
	for _, c := range []struct {
		data  []byte
		words string
	}{
		{flipped, `column "rate" is damaged`},
		{withDictionary(1, "only"), `column "c" is damaged`},
		{withDictionary(0, "caf\xe9"), "not UTF-8"},
		{withDictionary(0, strings.Repeat("x", table.MaxRow+1)), "the row is longer"},
		{claiming(pageHeader{RawSize: maxPageBytes + 1, Data: &dataHeader{Values: 1}}), "pages past the limit"},
		{claiming(pageHeader{Data: &dataHeader{Values: maxPageValues + 1}}), "pages past the limit"},
		{withFooter("\x29\xfc\xff\xff\xff\xff\x07"), "damaged"}, // a list of two billion
		{withFooter(strings.Repeat("\xfc", 4<<20)), "damaged"},  // structures within structures
		{[]byte("PARE\x00\x00\x00\x00PARE"), "encrypted"},
	} {
		_, err := tabletest.Read(t, formatName, c.data, table.Options{})
		tabletest.Refused(t, err, c.words)
	}
	_, err := projected(t, withDictionary(0, "caf\xe9"), 0)
	tabletest.Refused(t, err, "not UTF-8")
	_, err = tabletest.Read(t, formatName, written(t, rows), table.Options{Published: true})
	tabletest.Refused(t, err, "more than the rows of a view")
}

func TestNoChangedByteCausesAPanic(t *testing.T) {
	data := nestedRuns(t, 2)
	for i := range data {
		for _, change := range []byte{1, 2, 0x40} {
			changed := slices.Clone(data)
			changed[i] += change
			r, err := fromBytes(t, changed)
			for err == nil {
				_, err = r.Next()
			}
			if err != io.EOF {
				tabletest.Refused(t, err, "")
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	rows, content := randomRuns(12)
	f.Add(written(f, rows, peer.DataPageVersion(1)))
	f.Add(written(f, rows, peer.Compression(&peer.Lz4Raw)))
	f.Add(nestedRuns(f, 2))
	f.Add(tabletest.File(f, formatName, content))
	f.Add(tabletest.File(f, formatName, tabletest.New(strings.Fields("a b c"),
		[]string{"Decimal:1.5", "2024-01-31T10:00:00Z", "Decimal:-12345678901234567890"})))
	f.Fuzz(func(t *testing.T, data []byte) {
		tabletest.Survives(t, formatName, data)
		if view, err := projected(t, data, 0); err == io.EOF {
			_, err := tabletest.Read(t, formatName, view, table.Options{Published: true})
			tabletest.Must(t, err)
		}
	})
}

// A checksum or a compressor would stop most changes to a whole file before they reach a page's decoder.
func FuzzPage(f *testing.F) {
	f.Add(uint8(format.Int64), uint8(format.DeltaBinaryPacked), uint8(3),
		[]byte("\x80\x01\x04\x03\x02\x02\x01\x00\x00\x00\x02\x00\x00\x00"))
	f.Add(uint8(format.ByteArray), uint8(format.DeltaByteArray), uint8(1),
		[]byte("\x80\x01\x04\x01\x00\x80\x01\x04\x01\x02a"))
	f.Add(uint8(format.Boolean), uint8(format.RLE), uint8(9), []byte("\x04\x00\x00\x00\x03\xaa\x02\x01"))
	f.Add(uint8(format.Int96), uint8(format.Plain), uint8(1), []byte("123456789012"))
	f.Fuzz(func(t *testing.T, physical, encoding, n uint8, page []byte) {
		leaf, _ := leafType{physical: format.Type(physical % 8), length: 3}.checked()
		if v, err := leaf.decode(format.Encoding(encoding), slices.Clone(page), int(n)); err == nil {
			for i := range int(n) {
				leaf.appendText(nil, v.at(i))
			}
		}
		decodeRuns(make([]uint32, n), page, uint(encoding))
		decompress(format.CompressionCodec(physical), make([]byte, n), page)
	})
}
