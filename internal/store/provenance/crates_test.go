package provenance

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scrim/scrim/internal/store/provenance/crate"
	"github.com/scrim/scrim/internal/store/provenance/record"
	"github.com/scrim/scrim/internal/testkit"
	made "github.com/scrim/scrim/internal/testkit/packages"
)

// crateOf writes a crate. Each line of graph is an id, a type and properties such
// as key=a,b, whose values are references unless they start with a quote.
func crateOf(t *testing.T, graph string, files ...string) string {
	var entities []any
	for line := range strings.Lines(crate.Metadata + " CreativeWork about=./\n" + strings.TrimSpace(graph)) {
		words := strings.Fields(line)
		e := record.Object{"@id": words[0], "@type": words[1]}
		for _, property := range words[2:] {
			key, list, _ := strings.Cut(property, "=")
			var values []any
			for v := range strings.SplitSeq(list, ",") {
				text, literal := strings.CutPrefix(v, "'")
				if literal {
					values = append(values, text)
				} else {
					values = append(values, record.Object{"@id": v})
				}
			}
			e[key] = values
			if len(values) == 1 {
				e[key] = values[0]
			}
		}
		entities = append(entities, e)
	}
	return folderOf(t, append(files, crate.Metadata, string(must(json.Marshal(record.Object{"@graph": entities}))))...)
}

func TestShapesOfCrates(t *testing.T) {
	files := []string{
		"in.txt", "the input", "in.idx", "its index", "in/a/b.txt", "a member", "mid.txt", "SECRET-1", "mid.idx",
		"SECRET-2",
		"work/c.txt", "SECRET-3", "work/d.txt", "beside it", "end.txt", "SECRET-4", "copy.txt", "SECRET-1", "main.nf",
		"SECRET-5",
	}
	const process, workflow = "./ Dataset\n", `./ Dataset mainEntity=main.nf
#run CreateAction instrument=main.nf object=in.txt result=end.txt
`
	for _, c := range []struct{ name, graph, outline, shown string }{
		{"a Process Run Crate", process + `#1 CreateAction instrument=#p object=in.txt result=mid.txt
			#2 CreateAction instrument=#q object=mid.txt result=end.txt
			#p SoftwareApplication
			#q SoftwareApplication`, "p(p.in) private; q(p.out)", "the input"},
		{"secondary files", process + `#1 CreateAction instrument=#p object=#in result=#mid
			#in Collection mainEntity=in.txt hasPart=in.txt,in.idx
			#mid Collection mainEntity=mid.txt hasPart=mid.txt,mid.idx
			#2 CreateAction instrument=#q object=mid.idx result=end.txt
			#p SoftwareApplication
			#q SoftwareApplication`, "p(p.in) private; q(p.out)", "its index"},
		{"folders and records", process + `#1 CreateAction instrument=#p object=#options result=work/c.txt
			#options PropertyValue value=#where,#level
			#where PropertyValue name='where value=in/
			#level PropertyValue name='level value='7
			#2 CreateAction instrument=#q object=work/ result=end.txt
			#p SoftwareApplication
			#q SoftwareApplication`, "p(p.in) private; q(p.out q.in)", "a member"},
		{"a copy under another id", process + `#1 CreateAction instrument=#p object=in.txt result=mid.txt
			#2 CreateAction instrument=#q object=copy.txt result=end.txt
			#p SoftwareApplication
			#q SoftwareApplication`, "p(p.in) private; q(p.out)", "the input"},
		{"a short output in an input folder", `./ Dataset mainEntity=main.nf
			main.nf File
			#run CreateAction instrument=main.nf object=work/ result=work/c.txt
			#1 CreateAction instrument=#p object=in.txt result=work/c.txt
			#p SoftwareApplication`, "p(p.in) private", "the input"},
		{"tasks without ports or tools", workflow + `main.nf File step=#p,#q
			#p HowToStep
			#q HowToStep
			#c1 ControlAction instrument=#p object=#1
			#c2 ControlAction instrument=#q object=#2
			#1 CreateAction object=in.txt result=mid.txt,work/c.txt
			#2 CreateAction object=copy.txt result=end.txt
			#publish CreateAction object=mid.txt result=copy.txt
			#draw CreateAction object=main.nf result=mid.idx`, "p(input) private; action(p.out); q(action.out)",
			"the input"},
		{"a nested workflow", workflow + `main.nf File step=#n,#r input=#w/x output=#w/y connection=#k4
			#n HowToStep workExample=#sub connection=#k0
			#sub ComputationalWorkflow step=#p input=#sub/a output=#sub/b connection=#k2
			#p HowToStep workExample=#P connection=#k1
			#r HowToStep workExample=#R connection=#k3
			#P SoftwareApplication input=#P/i output=#P/o
			#R SoftwareApplication input=#R/i output=#R/o
			#k0 ParameterConnection sourceParameter=#w/x targetParameter=#sub/a
			#k1 ParameterConnection sourceParameter=#sub/a targetParameter=#P/i
			#k2 ParameterConnection sourceParameter=#P/o targetParameter=#sub/b
			#k3 ParameterConnection sourceParameter=#sub/b targetParameter=#R/i
			#k4 ParameterConnection sourceParameter=#R/o targetParameter=#w/y
			#0 CreateAction instrument=#sub object=in.txt result=mid.txt
			#1 CreateAction instrument=#P object=in.txt result=mid.txt
			#2 CreateAction instrument=#R object=mid.txt result=end.txt
			in.txt File exampleOfWork=#w/x,#sub/a,#P/i
			mid.txt File exampleOfWork=#P/o,#sub/b,#R/i
			end.txt File exampleOfWork=#R/o,#w/y`, "p(x) private; r(p.o)", "the input"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := crateOf(t, c.graph, files...)
			got := outline(newDraft(t, dir, "p"))
			if got != c.outline {
				t.Errorf("got %s, want %s", got, c.outline)
			}
			out := mustPublish(t, drafted(t, dir, "p"))
			has(t, everything(t, out), c.shown)
			lacks(t, everything(t, out), "SECRET", "mid.", "c.txt", "end.txt")
		})
	}
}

func TestRefusedCrates(t *testing.T) {
	const action = "./ Dataset\n#1 CreateAction instrument=#p "
	for want, graph := range map[string]string{
		"holds itself":        action + "object=#a\n#a Collection hasPart=#a",
		"is the crate itself": action + "object=./",
		"leaves the package":  action + "object=/etc/hostname",
		"no root dataset":     "#1 CreateAction",
		"which output of step": action + "result=x\n#p Tool output=#a,#b\nx File exampleOfWork=#a,#b\n#a " +
			"FormalParameter valueRequired='false",
		"which of them each": "./ Dataset mainEntity=w\nw File\n#r1 CreateAction instrument=w\n#r2 " +
			"CreateAction instrument=w\n#1 CreateAction",
		"several steps run one": "./ Dataset mainEntity=w\nw File step=#s,#t\n#s HowToStep workExample=#p\n#t " +
			"HowToStep workExample=#p\n#p Tool\n#1 CreateAction instrument=#p",
		"at several places": "./ Dataset mainEntity=w\nw File step=#s,#t\n#s HowToStep workExample=#n\n#t " +
			"HowToStep workExample=#n\n#n Workflow step=#u\n#u HowToStep",
	} {
		_, err := tryDraft(t, []string{crateOf(t, graph)})
		refused(t, err, want)
	}
}

func TestTheExampleIsWhatTheGeneratorWrites(t *testing.T) {
	for name, r := range map[string]made.Run{"run-1": made.New(1, motif), "run-2": made.New(2, motif)} {
		if everything(t,
			testkit.Root("examples", "screening", "crates",
				name)) != everything(t, filepath.Join(generate(t, made.Run.Crate, r), "batch-1")) {
			t.Errorf("%s differs", name)
		}
	}
}
