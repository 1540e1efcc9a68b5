package database

import (
	"context"
	"crypto/tls"
	"crypto/x509"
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
	timeout, isNetError := errors.AsType[net.Error](err)
	errno, isErrno := errors.AsType[syscall.Errno](err)
	switch {
	case isA[*net.DNSError](err):
		why = "the host is not known"
	case isA[x509.HostnameError](err):
		why = "the server's TLS certificate is for another host"
		remedy = "write the host as the certificate names it"
	case isA[*tls.CertificateVerificationError](err), isA[x509.UnknownAuthorityError](err),
		isA[x509.CertificateInvalidError](err):
		why = "the server's TLS certificate is not trusted"
		remedy = "give the certificate of the authority that signed it as sslrootcert=FILE, " +
			"and see that neither has expired"
	case isTLSAlert(err):
		why = "the server ended the TLS handshake"
		remedy = "if it asks for a client certificate, give one as sslcert=FILE and sslkey=FILE"
	case isNetError && timeout.Timeout():
		why = "there was no answer in time"
	case isErrno:
		why = errno.Error()
	}
	return at.Place.Errorf("cannot connect to port %s: %s", at.Port, why).Hint("%s", remedy)
}

func isA[T error](err error) bool {
	_, ok := errors.AsType[T](err)
	return ok
}

// isTLSAlert reports whether the other side sent a TLS alert, which crypto/tls gives no type of its own.
func isTLSAlert(err error) bool {
	operation, ok := errors.AsType[*net.OpError](err)
	return ok && operation.Op == "remote error"
}

// Lost returns the error for a connection that broke before an answer was whole.
func (at *Location) Lost(ctx context.Context) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return at.Place.Errorf("the connection was lost before the server's answer was complete").
		Hint("see that the server is up, and try again")
}
