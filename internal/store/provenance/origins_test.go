package provenance

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/scrim/scrim/internal/spec/draft"
	"github.com/scrim/scrim/internal/store/provenance/record"
)

func fault(name string) string { return must(filepath.Abs(filepath.Join("testdata", "faults", name))) }

// copyOf returns a copy of a package, for a test to change.
func copyOf(t *testing.T, dir string) string {
	copied := t.TempDir()
	ok(t, os.CopyFS(copied, os.DirFS(dir)))
	return copied
}

func wantOutline(t *testing.T, location, private, want string) {
	t.Helper()
	got := outline(newDraft(t, location, private))
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestActionsWithNoHowToStep(t *testing.T) {
	dir := fault("actions-without-howtostep")
	// Its two tools have one definition, so each gives the other away.
	for _, name := range []string{"score_step", "score"} {
		wantOutline(t, dir, name, "clean_step(in) private clean; score_step(clean_step.o) private clean")
	}
	dir = copyOf(t, dir)
	edit(t, filepath.Join(dir, "packed.cwl"), `"id": "#score",`, `"id": "#score", "arguments": ["HUSH"],`)
	wantOutline(t, dir, "score", "clean_step(in); score_step(clean_step.o) private")
	all := everything(t, mustPublish(t, drafted(t, dir, "score")))
	has(t, all, "in.txt", "mid.txt", `"baseCommand"`)
	lacks(t, all, "out.txt", "HUSH")

	// With two ports and nothing to say which a value was at, the links come from the values.
	edit(t, filepath.Join(dir, "packed.cwl"), `"id": "#score/o",`,
		`"id": "#score/log", "type": "File"}, {"id": "#score/o",`)
	wantOutline(t, dir, "score", "clean_step(input); score_step(clean_step.out) private")
	lacks(t, everything(t, mustPublish(t, drafted(t, dir, "score"))), "out.txt")
}

func TestALaunchersActionIsNoStep(t *testing.T) {
	dir := fault("helper-action-as-step")
	_, err := tryDraft(t, []string{dir}, "launcher")
	refused(t, err, `no step "launcher"`, "pipe")
	wantOutline(t, dir, "pipe", "pipe(input) private")
	all := everything(t, mustPublish(t, drafted(t, dir, "pipe")))
	has(t, all, "in.txt")
	lacks(t, all, "out.txt", "dag.", "main.nf")
}

func TestAWholeRunIsOneStep(t *testing.T) {
	files := []string{
		"in.txt", "the input", "out/HUSH.txt", "SECRET-1", "model.py", "SECRET-2", "flow/wf.cwl", "SECRET-3",
		"state.db", "SECRET-4",
	}
	for name, c := range map[string]struct{ graph, want string }{
		"several runs, packed by a launcher": {`./ Dataset mainEntity=flow/wf.cwl
			flow/wf.cwl ComputationalWorkflow name='flow/wf input=#param:table,#param:sep output=#output:dir
			src.cwl ComputationalWorkflow
			#pack CreateAction instrument=#cwltool object=src.cwl result=flow/wf.cwl
			#draw CreateAction instrument=#dot object=flow/wf.cwl result=wf.png
			#1 CreateAction instrument=flow/wf.cwl object=in.txt,#v result=out/
			#2 CreateAction instrument=flow/wf.cwl object=in.txt,#v result=out/
			in.txt File exampleOfWork=#param:table
			#v PropertyValue value='; exampleOfWork=#param:sep
			out/ Dataset exampleOfWork=#output:dir
			#param:table FormalParameter name='table
			#param:sep FormalParameter name='sep
			#output:dir FormalParameter name='dir`, "wf(sep table) private"},
		"the crate among the results, and a file changed in place": {`./ Dataset mainEntity=wf.py
			wf.py ComputationalWorkflow name='wf.py input=#a
			#1 CreateAction instrument=wf.py object=in.txt,state.db result=out/HUSH.txt,state.db,./
			in.txt File exampleOfWork=#a
			#a FormalParameter name='table`, "wf(input_2 table) private"},
		"code among the inputs, and a port named after its file": {`./ Dataset mainEntity=flow/wf.cwl
			flow/wf.cwl ComputationalWorkflow name='wf.cwl output=#/home/ann/HUSH.txt-param
			#1 CreateAction instrument=flow/wf.cwl object=in.txt,model.py,flow/wf.cwl result=out/HUSH.txt
			out/HUSH.txt File exampleOfWork=#/home/ann/HUSH.txt-param`, "wf(wf.definition input_1) private"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := crateOf(t, c.graph, files...)
			wantOutline(t, dir, "wf", c.want)
			out, _ := released(t, drafted(t, dir, "wf"))
			has(t, everything(t, out), "the input")
			lacks(t, everything(t, out), "SECRET", "HUSH", "model.py")
		})
	}
	_, err := tryDraft(t, []string{crateOf(t, "./ Dataset mainEntity=w\nw ComputationalWorkflow")})
	refused(t, err, "nor of a whole run")
}

func TestANamelessInputIsOmittedByItsFile(t *testing.T) {
	dir := crateOf(t, `./ Dataset mainEntity=workflow/Snakefile
		workflow/Snakefile ComputationalWorkflow name='workflow/Snakefile
		#1 CreateAction instrument=workflow/Snakefile object=in.txt,user.sec result=out.txt`,
		"in.txt", "the input", "user.sec", "SECRET", "out.txt", "the result")
	text := requested(t, dir, draft.Request{Omit: []string{"user.sec"}})
	out, _ := released(t, parse(t, text))
	has(t, everything(t, out), "the input", "the result")
	lacks(t, text+everything(t, out), "SECRET", "user.sec")
}

func TestAFileOfUnknownOriginDependsOnAllBeforeIt(t *testing.T) {
	dir := fault("nfprov-collectfile")
	wantOutline(t, dir, "SCORE",
		"TRIM(input); SCORE(TRIM.out) private; REPORT.in.origin(input SCORE.out TRIM.out); REPORT(REPORT.in)")
	w := drafted(t, dir, "SCORE")
	out, hidden := released(t, w)
	wantItems(t, w.Names(hidden.List()), "REPORT.in", "REPORT.out", "SCORE.out")
	lacks(t, everything(t, out), "0.8312577", "all_scores", "report.html")

	// A workflow file that takes the file for an input no longer publishes.
	_, err := publish(t, parse(t, draftText(t, dir, "SCORE"), `(?s)  REPORT.in.origin:.*?outputs: \[REPORT.in\]`, ""))
	refused(t, err, `has a step "REPORT.in.origin"`)
}

// Either file may have been made from the other's reader, and a DAG can say only one of the two.
func TestTwoFilesOfUnknownOrigin(t *testing.T) {
	dir := crateOf(t, `./ Dataset mainEntity=w
		w File step=#p,#q
		#run CreateAction instrument=w object=in.txt
		#p HowToStep
		#q HowToStep
		#c1 ControlAction instrument=#p object=#1
		#c2 ControlAction instrument=#q object=#2
		#1 CreateAction object=in.txt,#tmp/a result=p.txt
		#2 CreateAction object=in.txt,#tmp/b result=q.txt`, "in.txt", "the input", "p.txt", "SECRET-P", "q.txt",
		"SECRET-Q")
	for _, private := range []string{"p", "q"} {
		out, _ := released(t, drafted(t, dir, private))
		has(t, everything(t, out), "the input")
		lacks(t, everything(t, out), "SECRET")
	}
}

func TestASecretThatNoStepIsRecordedToRead(t *testing.T) {
	text := requested(t, fault("nfprov-results-lost"), draft.Request{Secret: []string{"score_cutoff"}})
	w := parse(t, text)
	out, hidden := released(t, w)
	wantItems(t, w.Names(hidden.List()), "REPORT.out", "SCORE.out", "TRIM.out", "score_cutoff")
	lacks(t, everything(t, out), "0.4471", "0.8312577")

	w = parse(t, text, `, score_cutoff\]`, "]")
	_, err := publish(t, w)
	refusedAsUnsafe(t, err, `which steps read the secret "score_cutoff"`)
}

func TestGalaxysJobsAreSteps(t *testing.T) {
	dir := sample(t, "ro-crate/galaxy-collection")
	wantOutline(t, dir, "head", "MERGE_COLLECTION(input_1 input_2 MERGE_COLLECTION.settings); "+
		"cat_collection(MERGE_COLLECTION.output cat_collection.settings); head(cat_collection.out_file1 "+
		"head.settings) private")
	out, _ := released(t, drafted(t, dir, "head"))
	has(t, everything(t, out), "hello\nworld\nuniverse\n", "keep_first")
	lacks(t, everything(t, out), "lineNum", "Select", "head -n", "/home/", "peek")
}

// galaxyCrate writes a Galaxy export in which one job computes a parameter, and another follows.
func galaxyCrate(t *testing.T) string {
	job := func(tool, time, in, out string) record.Object {
		return record.Object{
			"tool_id":                "shed.example/repos/lab/kit/" + tool + "/1.0",
			"create_time":            time,
			"input_dataset_mapping":  record.Object{"input": []string{in}},
			"output_dataset_mapping": record.Object{"out": []string{out}},
			"params":                 record.Object{"lines": 7731},
		}
	}
	jobs := []any{job("cut", "2", "a", "c"), job("choose", "1", "a", "b")}
	const datasets = `[{"encoded_id": "a", "file_name": "in.txt"}, {"encoded_id": "c", "file_name": "c.txt"},
		{"encoded_id": "b", "file_name": "b.json", "extension": "expression.json"}]`
	return crateOf(t, "./ Dataset mainEntity=w\nw File\n#run CreateAction instrument=w object=in.txt result=c.txt",
		"jobs_attrs.txt", string(must(json.Marshal(jobs))), "datasets_attrs.txt", datasets,
		"in.txt", "the input", "b.json", "7731", "c.txt", "SECRET")
}

func TestAGalaxyJobMayComputeAParameter(t *testing.T) {
	dir := galaxyCrate(t)
	wantOutline(t, dir, "choose", "choose(input choose.settings) private; cut(input choose.out cut.settings)")
	out, _ := released(t, drafted(t, dir, "choose"))
	lacks(t, digests.ReplaceAllString(uuids.ReplaceAllString(everything(t, out), ""), ""), "SECRET", "7731")
}
