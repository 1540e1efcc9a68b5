package format

import "github.com/scrim/scrim/internal/store/provenance/record"

// TraceReader returns the Reader of a format in which every input holds whole runs.
func TraceReader(read func(in Input) ([]*record.Trace, error)) Reader {
	return &traceReader{read: read}
}

type traceReader struct {
	read   func(in Input) ([]*record.Trace, error)
	traces []*record.Trace
}

func (r *traceReader) Add(in Input) (int, error) {
	traces, err := r.read(in)
	if err != nil {
		return 0, err
	}
	for _, t := range traces {
		r.traces = append(r.traces, t)
		// Thousands of runs may define one workflow. One copy of the definition serves for all.
		first := r.traces[0].Process
		if t.Process != nil && first != nil && t.Process.ID == first.ID {
			t.Process = first
		}
	}
	return len(traces), nil
}

func (r *traceReader) Finish() (*record.Set, error) { return record.Join(r.traces) }
