package provenance

import (
	"path/filepath"
	"testing"

	made "github.com/scrim/scrim/internal/testkit/packages"
)

// However a package comes to record a private tool's default, it is not published.
func TestAPrivateDefaultStaysOut(t *testing.T) {
	const tool = `{cwlVersion: v1.2, class: CommandLineTool, baseCommand: x,
inputs: {a: File, cut: {type: {type: enum, symbols: [hush]}, default: hush}}, outputs: {out: File}}`
	for name, graph := range map[string]string{
		"a lone tool": `./ Dataset mainEntity=p.cwl
			p.cwl File input=#P/a,#P/cut output=#P/out
			#run CreateAction instrument=p.cwl object=in.txt,#v result=out.txt
			#P/cut FormalParameter`,
		"no links": `./ Dataset
			#1 CreateAction instrument=#p object=in.txt,#v result=out.txt
			#p SoftwareApplication input=#P/a,#P/cut output=#P/out
			#P/cut FormalParameter defaultValue='hush`,
		"an input left out": `./ Dataset mainEntity=w
			w File step=#p input=#w/a,#w/cut
			#run CreateAction instrument=w object=in.txt
			#p HowToStep workExample=#P connection=#k1,#k2
			#k1 ParameterConnection sourceParameter=#w/a targetParameter=#P/a
			#k2 ParameterConnection sourceParameter=#w/cut targetParameter=#P/cut
			#P SoftwareApplication input=#P/a,#P/cut output=#P/out
			#w/cut FormalParameter valueRequired='false
			#1 CreateAction instrument=#P object=in.txt,#v result=out.txt`,
	} {
		t.Run(name, func(t *testing.T) {
			dir := crateOf(t, graph+`
				in.txt File exampleOfWork=#w/a,#P/a
				out.txt File exampleOfWork=#P/out
				#v PropertyValue value='hush exampleOfWork=#P/cut`, "p.cwl", tool, "in.txt", "the input", "out.txt",
				"SECRET")
			all := everything(t, mustPublish(t, drafted(t, dir, "p")))
			has(t, all, "the input")
			lacks(t, all, "hush", "SECRET")
		})
	}
}

func TestWhatAnActivitySaysOfAHiddenValueStaysOut(t *testing.T) {
	file := provFile(t, "wasGeneratedBy e0 first", "used p e0", "wasGeneratedBy e1 p", "used q e1",
		"wasGeneratedBy e2 q")
	edit(t, file, `{"prefix"`,
		`{"activity": {"ex:first": {"ex:mode": "fast"}, "ex:q": {"ex:command": "report --score 4471"}}, "prefix"`)
	text := draftText(t, file, "p")
	all := everything(t, mustPublish(t, parse(t, text)))
	has(t, all, "fast")
	lacks(t, all, "--score")
	_, err := publish(t, parse(t, text, `show: never`, ""))
	refusedAsUnsafe(t, err, "may quote it: q.settings")
	has(t, everything(t, mustPublish(t, parse(t, text, `show: never`, "show: always"))), "--score")
}

// Engines record a scalar anew at each use, and only its value ties the copies.
func TestAShortValueUnderTwoNames(t *testing.T) {
	text := draftText(t,
		provFile(t, "value a 4471", "value b 4471", "used p a", "used q b", "wasGeneratedBy e1 p",
			"wasGeneratedBy e2 q"), "p")
	hide := []string{`p.in: +\{\}`, "p.in: {show: never}"}
	_, err := publish(t, parse(t, text, hide...))
	refusedAsUnsafe(t, err, `the visible "q.in"`, `the hidden "p.in"`)
	mustPublish(t, parse(t, text, append(hide, `q.in: +\{\}`, "q.in: {show: always}")...))

	// A link from both would say that the hidden output is the visible one.
	text = draftText(t,
		provFile(t, "value a 7", "value b 7", "value c 7", "wasGeneratedBy a p", "wasGeneratedBy b r", "used q c",
			"wasGeneratedBy e2 q"), "p")
	_, err = publish(t, parse(t, text, `r.out: +\{\}`, "r.out: {show: always}"))
	refusedAsUnsafe(t, err, `the visible "r.out"`, `the hidden "p.out"`)
}

func TestAShortFileInTwoPlaces(t *testing.T) {
	for _, c := range []struct {
		name, text string
		same       bool
	}{{"verdict.txt", "pass\n", true}, {"total.txt", "pass\n", false}, {"verdict.txt", "", false}} {
		r := made.New(1, motif)
		r.Values["report"] = &made.Value{Name: "verdict.txt", Text: c.text}
		r.Values["total"] = &made.Value{Name: c.name, Text: c.text}
		if _, err := publish(t, drafted(t, generate(t, made.Run.Bag, r), "classify")); c.same {
			refusedAsUnsafe(t, err, `the hidden "report" holds the same value as the visible "total"`)
		} else {
			ok(t, err)
		}
	}

	// A crate has one entity for equal files, with the name of either.
	const empty = "da39a3ee5e6b4b0d3255bfef95601890afd80709"
	dir := crateOf(t, `./ Dataset
		#1 CreateAction instrument=#p object=in.txt result=`+empty+`
		#2 CreateAction instrument=#q object=in.txt result=`+empty+`
		`+empty+` File alternateName='no-positives.txt
		#p SoftwareApplication
		#q SoftwareApplication`, "in.txt", "the input", empty, "")
	_, err := publish(t, drafted(t, dir, "p"))
	refusedAsUnsafe(t, err, `the hidden "p.out" holds the same value as the visible "q.out"`)
}

func TestABagsSnapshotIsADefinition(t *testing.T) {
	const tool = "class: CommandLineTool\nbaseCommand: [model, --cutoff, '0.8137']\n"
	r := made.New(1, motif)
	r.Values["reads"].Text = tool
	dir := generate(t, made.Run.Bag, r)
	put(t, filepath.Join(dir, "batch-1", "snapshot", "motif-model.cwl"), tool)
	_, err := publish(t, drafted(t, dir, "classify"))
	refusedAsUnsafe(t, err, "a file that defines the workflow's steps")
}

// A crate's one entity for equal files may have the name that a private nested workflow gave.
func TestANameFromInsideAPrivateWorkflow(t *testing.T) {
	const empty = "da39a3ee5e6b4b0d3255bfef95601890afd80709"
	nested := func(inside string) string {
		return draftText(t, crateOf(t, `./ Dataset mainEntity=w
			w File step=#n,#q input=#w/a
			#run CreateAction instrument=w object=in.txt
			#n HowToStep workExample=#N connection=#k1
			#N ComputationalWorkflow step=#f,#s input=#N/a output=#N/out connection=#k4
			#f HowToStep workExample=#F connection=#k2
			#s HowToStep workExample=#S connection=#k3
			#q HowToStep workExample=#Q connection=#k5
			#F SoftwareApplication input=#F/a output=#F/out
			#S SoftwareApplication input=#S/a output=#S/out
			#Q SoftwareApplication input=#Q/a output=#Q/out
			#k1 ParameterConnection sourceParameter=#w/a targetParameter=#N/a
			#k2 ParameterConnection sourceParameter=#N/a targetParameter=#F/a
			#k3 ParameterConnection sourceParameter=#F/out targetParameter=#S/a
			#k4 ParameterConnection sourceParameter=#S/out targetParameter=#N/out
			#k5 ParameterConnection sourceParameter=#w/a targetParameter=#Q/a
			#1 CreateAction instrument=#F object=in.txt result=`+inside+`
			#2 CreateAction instrument=#S object=`+inside+` result=out.txt
			#3 CreateAction instrument=#Q object=in.txt result=`+empty+`
			in.txt File exampleOfWork=#w/a,#F/a,#Q/a
			mid.txt File exampleOfWork=#F/out,#S/a
			out.txt File exampleOfWork=#S/out
			`+empty+` File alternateName='no-positives.txt exampleOfWork=#F/out,#S/a,#Q/out`,
			"in.txt", "the input", "mid.txt", "", "out.txt", "SECRET", empty, ""), "n")
	}
	mustPublish(t, parse(t, nested("mid.txt")))

	text := nested(empty)
	_, err := publish(t, parse(t, text))
	refusedAsUnsafe(t, err, "inside a private nested workflow", "q.out")
	lacks(t, everything(t, mustPublish(t, parse(t, text, `(q\.out: +\{)`, "${1}show: never, "))), "no-positives")
	has(t, everything(t, mustPublish(t, parse(t, text, `(q\.out: +\{)`, "${1}show: always, "))), "no-positives")
}
