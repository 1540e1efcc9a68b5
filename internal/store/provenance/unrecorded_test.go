package provenance

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store"
)

// nextflowCrate writes a run in nf-prov's shape, in which the workflow calls qc, score and report in that
// order. The run has some more inputs, and report reads some files.
func nextflowCrate(t *testing.T, inputs, reportReads, more string, files ...string) string {
	return crateOf(t, `./ Dataset mainEntity=main.nf
		main.nf File step=#report,#score,#qc input=#param/outdir
		#run CreateAction instrument=main.nf object=in.txt,#outdir`+inputs+` result=qc.txt,score.txt,report.txt
		#outdir PropertyValue exampleOfWork=#param/outdir value='final
		#qc HowToStep position='1
		#score HowToStep position='2
		#report HowToStep position='10
		#c1 ControlAction instrument=#qc object=#1
		#c2 ControlAction instrument=#score object=#2
		#c3 ControlAction instrument=#report object=#3
		#1 CreateAction object=in.txt result=qc.txt
		#2 CreateAction object=in.txt result=score.txt
		#3 CreateAction object=`+reportReads+" result=report.txt\n"+more,
		append(files, "in.txt", "the input", "qc.txt", "its quality", "score.txt", "HUSH-1", "report.txt", "HUSH-2")...)
}

func TestNextflowMayPassAValueToAnyLaterProcess(t *testing.T) {
	dir := nextflowCrate(t, "", "in.txt", "")
	text := draftText(t, dir, "score")
	out, _ := released(t, parse(t, text))
	has(t, everything(t, out), "the input", "its quality")
	lacks(t, everything(t, out), "HUSH")

	_, err := publish(t, parse(t, text, ", show: never", ""))
	refusedAsUnsafe(t, err, "Nextflow's values", "report.out")
	has(t, everything(t, mustPublish(t, parse(t, text, "show: never", "show: always"))), "HUSH-2")

	// An item that is only omitted takes nothing with it.
	out, _ = released(t, parse(t, requested(t, dir, draft.Request{Omit: []string{"qc.out"}})))
	has(t, everything(t, out), "HUSH-2")
}

func TestWhatARunMadeIsNoInputOfIt(t *testing.T) {
	for name, dir := range map[string]string{
		"an output among the objects": nextflowCrate(t, ",#best", "in.txt",
			"#best PropertyValue exampleOfWork=#output/best value='HUSH-3"),
		"stored with the results": nextflowCrate(t, "", "final/all.txt", "", "final/all.txt", "HUSH-3"),
		"stored there and listed": nextflowCrate(t, ",final/all.txt", "final/all.txt", "", "final/all.txt", "HUSH-3"),
		"in the work folder":      nextflowCrate(t, ",work/all.txt", "work/all.txt", "", "work/all.txt", "HUSH-3"),
		"a run that lists no inputs": crateOf(t, `./ Dataset mainEntity=w
			w File step=#score,#report
			#run CreateAction instrument=w
			#score HowToStep
			#report HowToStep
			#c1 ControlAction instrument=#score object=#1
			#c2 ControlAction instrument=#report object=#2
			#1 CreateAction object=https://example.org/in result=score.txt
			#2 CreateAction object=all.txt result=report.txt`,
			"score.txt", "HUSH-1", "all.txt", "HUSH-2", "report.txt", "HUSH-3"),
	} {
		t.Run(name, func(t *testing.T) {
			out, _ := released(t, drafted(t, dir, "score"))
			lacks(t, everything(t, out), "HUSH", "all.txt")
		})
	}
}

func TestAPrivateStepsScriptIsNoPublicInput(t *testing.T) {
	for script, kind := range map[string]string{"model.py": "File", "Model.java": "File", "run": "SoftwareSourceCode"} {
		dir := crateOf(t, `./ Dataset
			#1 CreateAction instrument=#p object=in.txt result=mid.txt
			#2 CreateAction instrument=#q object=mid.txt,`+script+` result=end.txt
			#p SoftwareApplication
			#q SoftwareApplication
			`+script+" "+kind, "in.txt", "the input", "mid.txt", "half done", "end.txt", "HUSH-1", script, "HUSH-2")
		text := draftText(t, dir, "q")
		out, _ := released(t, parse(t, text))
		has(t, everything(t, out), "the input", "half done")
		lacks(t, everything(t, out), "HUSH")
		_, err := publish(t, parse(t, text, ", show: never", ""))
		refusedAsUnsafe(t, err, `code that the private step "q" reads`)
	}
}

func TestAllOfAVisibleFileIsSearchedForKeys(t *testing.T) {
	const line = "password: HUSH\n"
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipped)
	ok(t, archive.WriteHeader(&tar.Header{Name: "settings", Size: int64(len(line))}))
	must(archive.Write([]byte(line)))
	ok(t, archive.Close())
	ok(t, zipped.Close())
	for name, text := range map[string]string{
		"far in": strings.Repeat("a line\n", 200_000) + line,
		"packed": packed.String(),
		"UTF-16": "\xff\xfe" + strings.Join(strings.Split(line, ""), "\x00") + "\x00",
	} {
		t.Run(name, func(t *testing.T) {
			dir := nextflowCrate(t, "", "in.txt", "")
			put(t, filepath.Join(dir, "qc.txt"), text)
			_, err := publish(t, drafted(t, dir, "score"))
			refusedAsUnsafe(t, err, `(of "qc.out") looks as if it holds a password`)
		})
	}
}

func TestAShortTokenThatAStepEchoes(t *testing.T) {
	dir := nextflowCrate(t, ",#pin", "in.txt", "#pin PropertyValue name='pin exampleOfWork=#param/pin value='hush2024x")
	edit(t, filepath.Join(dir, "ro-crate-metadata.json"), `"input":{"@id":"#param/outdir"}`,
		`"input":[{"@id":"#param/outdir"},{"@id":"#param/pin"}]`)
	put(t, filepath.Join(dir, "qc.txt"), "logged in with hush2024x")
	w := parse(t, requested(t, dir, draft.Request{Omit: []string{"pin"}}))
	_, err := publish(t, w)
	refusedAsUnsafe(t, err, `the value of the hidden "pin"`)
	lacks(t, err.Error(), "hush2024x")
	_, _, err = publishWith(t, w, store.PackageOptions{FalseAlarms: []string{"qc.out"}})
	ok(t, err)
}

func TestOneStatementInAnotherSpelling(t *testing.T) {
	private := []string{"INSERT INTO t2 SELECT a * 7919 AS s FROM t1"}
	for code, want := range map[string]bool{
		"insert into `t2`\n  select a*7919 as s from t1;": true,
		"SELECT a * 7919 AS s FROM t1":                    true,
		"SELECT a AS s FROM t1 WHERE a > 0":               false,
	} {
		if sharesCode([]string{code}, private) != want {
			t.Errorf("%q is taken wrongly", code)
		}
	}
}
