package parquet

import (
	"bytes"
	"encoding/base64"
	"math/rand/v2"
	"os"
	"regexp"
	"testing"

	"github.com/scrim/scrim/internal/table/tabletest"
	"github.com/scrim/scrim/internal/testkit"
)

func TestADamagedArrowSchemaIsReadWithinBounds(t *testing.T) {
	file, err := os.ReadFile(testkit.Root("formats", "testdata", "ordinary", "polars-durations", "runs.parquet"))
	tabletest.Must(t, err)
	encoded := regexp.MustCompile(`/////[A-Za-z0-9+/]{100,}=*`).Find(file)
	schema, err := base64.StdEncoding.AppendDecode(nil, encoded)
	if err != nil || len(readArrowSchema(encoded)) != 7 {
		t.Fatalf("the sample's schema has the leaves %v (%v)", readArrowSchema(encoded), err)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		damaged := bytes.Clone(schema[:len(schema)-r.IntN(2)*r.IntN(len(schema))])
		for range 1 + r.IntN(4) {
			damaged[r.IntN(len(damaged))] = byte(r.Uint32())
		}
		leaves := readArrowSchema(base64.StdEncoding.AppendEncode(nil, damaged))
		if len(leaves) > len(damaged) {
			t.Fatalf("%d bytes gave %d leaves", len(damaged), len(leaves))
		}
	}
}
