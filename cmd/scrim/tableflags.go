package main

import (
	"github.com/spf13/cobra"

	"github.com/scrim/scrim/internal/model/value"
	"github.com/scrim/scrim/internal/release"
	"github.com/scrim/scrim/internal/store"
)

// addReadingFlags adds the flags that say how to read runs.
func addReadingFlags(cmd *cobra.Command, o *store.Options) {
	f := cmd.Flags()
	f.StringVar(&o.Format, "format", "", "`format` of the runs, where neither extension nor content settles it")
	f.StringVar(&o.Table, "table", "", "`name` of the sheet or table that has the runs")
	f.StringVar(&o.Encoding, "encoding", "", "`name` of the encoding of text that is not UTF-8, such as windows-1252")
	f.StringVar(&o.Delimiter, "delimiter", "", "`character` between the cells of CSV")
	f.StringVar(&o.Decimal, "decimal", "", "decimal `mark` of numbers: point or comma")
	f.StringVar(&o.Dates, "dates", "", "`order` of dates such as 01/02/2024: dmy or mdy")
	f.BoolVar(&o.TrailingSeparator, "trailing-separator", false, "take an empty last cell that only the rows or only the header have for a separator")
	f.BoolVar(&o.TrustQuotes, "trust-quotes", false, "take a quoted cell as it is, even if it seems to hold other rows")
	f.BoolVar(&o.SkipBadRows, "skip-bad-rows", false, "leave out rows that break the model, from both the proof and the view")
	offer(cmd, "decimal", value.Point, value.Comma)
	offer(cmd, "dates", value.DayFirst, value.MonthFirst)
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
	err := release.Settle(&o.Options)
	o.Notice, o.Progress = con.notice, con.startProgress()
	return o, err
}
