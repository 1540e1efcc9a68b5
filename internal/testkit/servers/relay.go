package servers

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Relay passes connections on to a server, counts what comes back, and can cut them.
type Relay struct {
	net.Listener
	Received atomic.Int64 // bytes from the server
	// CutAt is the count at which the line goes dead, for every connection from then on.
	CutAt atomic.Int64
}

// NewRelay relays from a listener to an address until the test ends.
func NewRelay(t testing.TB, from net.Listener, to string) *Relay {
	r := &Relay{Listener: from}
	r.CutAt.Store(1 << 62)
	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := from.Accept()
			if err != nil {
				return
			}
			running.Go(func() { r.serve(t, client, to) })
		}
	})
	t.Cleanup(func() { from.Close(); running.Wait() })
	return r
}

// Listen listens on a loopback address, whose port may be 0.
func Listen(t testing.TB, address string) net.Listener { return must(net.Listen("tcp", address))(t) }

func (r *Relay) serve(t testing.TB, client net.Conn, to string) {
	defer client.Close()
	server, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	defer server.Close()
	done := make(chan struct{}, 2)
	go func() { _, _ = io.Copy(server, client); done <- struct{}{} }()
	go func() { _, _ = io.Copy(meter{r, client}, server); done <- struct{}{} }()
	select {
	case <-done:
	case <-t.Context().Done():
	}
}

type meter struct {
	*Relay
	to io.Writer
}

func (m meter) Write(p []byte) (int, error) {
	room := max(0, m.CutAt.Load()-m.Received.Load())
	if room < int64(len(p)) {
		m.Received.Add(room)
		n, _ := m.to.Write(p[:room])
		return n, io.ErrClosedPipe
	}
	m.Received.Add(int64(len(p)))
	return m.to.Write(p)
}
