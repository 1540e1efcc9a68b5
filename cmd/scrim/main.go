// Scrim publishes a workflow's provenance without giving away its proprietary steps.
//
// Run scrim --help for the commands, or see docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/scrim/scrim"
	_ "github.com/scrim/scrim/databases"
	_ "github.com/scrim/scrim/formats"
	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/release/bridge"
	"github.com/scrim/scrim/internal/store"
	_ "github.com/scrim/scrim/provenance"
)

// version is set when a release is built.
var version string

// commands has a function for each command, by name. Each file adds its own from init.
var commands = map[string]func(*console) *cobra.Command{}

func register(name string, command func(*console) *cobra.Command) { commands[name] = command }

func init() { bridge.KeepFlags = true }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], newConsole(os.Stdout, os.Stderr)))
}

func run(ctx context.Context, args []string, con *console) int {
	root := newRoot(con, args...)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	con.endProgress()
	if err == nil && con.out.err != nil {
		err = diag.New("cannot write the result: %v", con.out.err)
	}
	if err == nil {
		return 0
	}
	if code, ok := errors.AsType[exitStatus](err); ok {
		return int(code)
	}
	if ctx.Err() != nil && !errors.Is(err, scrim.ErrUndecided) {
		fmt.Fprintln(con.err, "scrim: interrupted; nothing was written")
		return exitInterrupted
	}
	if !con.started {
		err = diag.New("%s", strings.TrimSpace(err.Error())).Hint("see %s --help", cmd.CommandPath())
	}
	return con.fail(err, store.Withholding(args))
}

// newRoot returns the program. If args start with a command it has only that one, as making
// the flags of all would take a tenth of the time of a small plan.
func newRoot(con *console, args ...string) *cobra.Command {
	root := &cobra.Command{
		Use:   "scrim",
		Short: "Publish a workflow's runs without giving away its proprietary steps",
		Long: `Scrim publishes a workflow's runs without giving away its proprietary steps.

It finds the cheapest set of items to hide, proves that every private step keeps
at least Γ (gamma) possible outputs for each input, and writes the view.

Exit codes: 0 done, or safe; 1 unsafe, or no safe view exists; 2 bad input or
usage; 3 undecided within the limits.`,
		Example: `  scrim init runs.csv -o workflow.yaml --private scorecard
  scrim plan workflow.yaml
  scrim publish workflow.yaml -o view.csv
  scrim verify workflow.yaml view.csv`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("scrim {{.Version}}\n")
	root.SetOut(con.out)
	root.SetErr(con.err)
	root.PersistentFlags().BoolVar(&con.json, "json", false, "print the result as JSON")
	for name, command := range commands {
		if len(args) > 0 && commands[args[0]] != nil && name != args[0] {
			continue
		}
		cmd := command(con)
		work := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			con.started = true
			return work(cmd, args)
		}
		root.AddCommand(cmd)
	}
	return root
}

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// takes checks the arguments against the command's usage line, where those in
// brackets may be left out and one with dots may be repeated.
func takes(cmd *cobra.Command, args []string) error {
	var names []string
	for _, word := range strings.Fields(cmd.Use)[1:] {
		if strings.HasPrefix(strings.TrimPrefix(word, "["), "-") {
			break
		}
		names = append(names, word)
	}
	switch {
	case len(args) < len(names) && !strings.HasPrefix(names[len(args)], "["):
		return fmt.Errorf("%s is missing: scrim %s", strings.TrimSuffix(names[len(args)], "..."), cmd.Use)
	case len(args) > len(names) && !strings.HasSuffix(names[len(names)-1], "..."):
		return fmt.Errorf("there are too many arguments: scrim %s", cmd.Use)
	}
	return nil
}
