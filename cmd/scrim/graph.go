package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/report/drawing"
	"github.com/scrim/scrim/internal/store/output"
)

func init() { register("graph", graphCommand) }

var (
	graphFormats    = []string{"svg", "dot", "mermaid"}
	graphExtensions = map[string]string{
		".svg": "svg", ".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid",
	}
)

func graphCommand(con *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph WORKFLOW [-o FILE]",
		Short: "Draw the workflow and its view as SVG, DOT or Mermaid",
		Long: `Draw the workflow with the cheapest safe view, or with one that --hide or --plan
names and that is proved safe. The drawing has only names, the DAG, the hidden
items and the Γ asked, so it can be handed out.

The format follows from the file's extension: .svg, .dot or .gv, .mmd or .mermaid.
With no file, the drawing goes to standard output.`,
		Example: `  scrim graph workflow.yaml -o workflow.svg
  scrim graph workflow.yaml --out-format dot | dot -Tpdf -o workflow.pdf`,
		Args: takes,
	}
	var path, format string
	cmd.Flags().StringVarP(&path, "output", "o", output.Stdout, "`file` to write the drawing to")
	cmd.Flags().StringVar(&format, "out-format", "", "`format` of the drawing: svg, dot or mermaid")
	offer(cmd, "out-format", graphFormats...)
	vf := addViewFlags(cmd)
	wf := addWorkflowFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// No runs come in these formats, so --format can only mean the drawing's.
		if slices.Contains(graphFormats, wf.reading.Format) {
			format = cmp.Or(format, wf.reading.Format)
			wf.reading.Format = ""
		}
		format, err := graphFormat(format, path)
		if err != nil {
			return err
		}
		job, target, err := openToShow(cmd, con, args[0], path, wf, vf)
		if err != nil {
			return err
		}
		defer job.Close()
		v, err := job.Choose(cmd.Context(), vf.choice(cmd))
		if err != nil {
			return err
		}
		text, err := draw(drawing.Of(job.W, v.Hidden), format)
		if err != nil {
			return err
		}
		if err := output.WriteFile(target, []byte(text)); err != nil {
			return err
		}
		con.printShown(job, v, path, "the drawing")
		return nil
	}
	return cmd
}

func graphFormat(named, path string) (string, error) {
	format := cmp.Or(named, graphExtensions[strings.ToLower(filepath.Ext(path))])
	switch {
	case slices.Contains(graphFormats, format):
		return format, nil
	case named != "":
		return "", diag.New("a drawing has no format %q", named).Hint("choose svg, dot or mermaid")
	case path == output.Stdout:
		return "svg", nil
	}
	return "", diag.New("the name %q does not say which format to draw in", path).
		Hint("end it in .svg, .dot or .mmd, or add --out-format")
}

func draw(g *drawing.Graph, format string) (string, error) {
	switch format {
	case "dot":
		return g.DOT(), nil
	case "mermaid":
		return g.Mermaid(), nil
	}
	picture, err := g.Arrange()
	if err != nil {
		return "", err
	}
	return picture.SVG(), nil
}
