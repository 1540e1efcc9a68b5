package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/store"
)

// addReadingFlags adds the flags that say how to read runs.
func addReadingFlags(cmd *cobra.Command, o *store.Options) {
	for _, s := range o.Settings() {
		if s.Switch != nil {
			cmd.Flags().BoolVar(s.Switch, s.Name, false, s.Usage)
			continue
		}
		cmd.Flags().StringVar(s.Text, s.Name, "", s.Usage)
		if s.Choices != nil {
			offer(cmd, s.Name, s.Choices...)
		}
	}
}

// addWritingFlags adds the flags that say how to write a view.
func addWritingFlags(cmd *cobra.Command, o *store.Options) {
	f := cmd.Flags()
	f.StringVar(&o.OutFormat, "out-format", "", "`format` of the view, where its extension does not settle it")
	f.BoolVar(&o.Verbatim, "verbatim", false, "do not escape cells that a spreadsheet would run")
	f.BoolVar(&o.Shuffle, "shuffle", false, "publish the rows in an order that says nothing about them")
}

// reading returns the options that the flags gave, with notices and progress going to the console.
func (con *console) reading(o store.Options) (store.Options, error) {
	err := o.Validate()
	o.Notice, o.Progress = con.notice, con.startProgress()
	return o, err
}
