package database

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"syscall"
)

// Cause is an engine's account of an error code.
type Cause struct{ Message, Remedy string }

// Refused returns the error for a code that the server answered with. The
// server's own text is never passed on, as it may quote a cell.
func (at *Location) Refused(code string, cause Cause) error {
	if cause.Message == "" {
		cause = Cause{
			Message: "the server refused a statement",
			Remedy:  "its message may quote a cell, so it is withheld; read it in the server's log",
		}
	}
	return at.Place.Errorf("%s (%s error %s)", cause.Message, at.engine.Name, code).Hint("%s", cause.Remedy)
}

// Unreachable returns the error for a connection that could not be made.
func (at *Location) Unreachable(ctx context.Context, err error, remedy string) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	why := "the server does not answer as " + at.engine.Name + " does with these settings"
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		why = "the host is not known"
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		why = "the server's TLS certificate is not trusted"
	} else if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		why = "there was no answer in time"
	} else if errno, ok := errors.AsType[syscall.Errno](err); ok {
		why = errno.Error()
	}
	return at.Place.Errorf("cannot connect to port %s: %s", at.Port, why).Hint("%s", remedy)
}

// Lost returns the error for a connection that broke before an answer was whole.
func (at *Location) Lost(ctx context.Context) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return at.Place.Errorf("the connection was lost before the server's answer was complete").
		Hint("see that the server is up, and try again")
}
