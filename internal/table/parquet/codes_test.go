package parquet

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/rle"

	"github.com/scrim/scrim/internal/table/tabletest"
)

func TestAnotherDecoderReadsTheCodes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for width := range 16 {
		for range 20 {
			entries := 1 + r.IntN(1<<width)
			var codes []uint16
			for range 1 + r.IntN(60) {
				run := []int{1, 1, 1, 1, 1 + r.IntN(100)}[r.IntN(5)]
				codes = append(codes, slices.Repeat([]uint16{uint16(r.IntN(entries))}, run)...)
			}
			got, err := new(rle.DictionaryEncoding).DecodeInt32(nil, appendCodes(nil, codes, entries))
			tabletest.Must(t, err)
			same := func(a int32, b uint16) bool { return a == int32(b) }
			if len(got) >= len(codes)+codeGroup || !slices.EqualFunc(got[:len(codes)], codes, same) {
				t.Fatalf("%v came back as %v", codes, got)
			}
		}
	}
}

func TestEightDigits(t *testing.T) {
	for half := range uint64(10000) {
		for _, n := range []uint64{half, half * 1e4, half*1e4 + 9999 - half} {
			digits, length := eightDigits(n)
			got := string(le.AppendUint64(nil, digits)[:length])
			if got != strconv.FormatUint(n, 10) {
				t.Fatalf("%d is spelt %q", n, got)
			}
		}
	}
}

func TestAllBelow(t *testing.T) {
	for place := range 7 {
		for code, want := range map[uint32]bool{4: true, 5: false, 1 << 31: false, 1<<32 - 1: false} {
			codes := make([]uint32, 7)
			codes[place] = code
			if allBelow(codes, 5) != want {
				t.Errorf("wrong for %v", codes)
			}
		}
	}
}
