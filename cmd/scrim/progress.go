package main

// progress is the line that shows how far a long task has come.
type progress struct{}

// endProgress takes the line away, before anything else is printed.
func (con *console) endProgress() { con.progress = progress{} }
