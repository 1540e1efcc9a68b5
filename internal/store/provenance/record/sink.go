package record

// Sink is where a writer puts one package. Paths have slashes.
type Sink interface {
	// Write adds a file.
	Write(path string, data []byte) (Digests, error)
	// Copy adds the bytes of a visible file that has a Path.
	Copy(path string, v *Value) (Digests, error)
}

// Digests describes a file that was written.
type Digests struct {
	Size                 int64
	SHA1, SHA256, SHA512 string // in hex
}

// Certificate is the name of the certificate in a published package.
const Certificate = "scrim.certificate.json"
