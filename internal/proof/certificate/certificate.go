// Package certificate is the public record that goes with a published view.
//
// Its types are the allow-list of what may be said: names from the workflow
// file, and digests of what was published. Nothing here is computed from a
// hidden value or a private function.
package certificate

import (
	"bytes"
	"encoding/json"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/model"
)

// These are the formats that this program writes and reads. A certificate has the
// first that can describe its proof, so that as many programs as possible can check it.
const (
	Version = 1
	// ExtendedVersion adds demands on items, side inputs, cuts, bands, and steps that are no function of one row.
	ExtendedVersion = 2
)

// Suffix is added to the name of a published file to name its certificate.
const Suffix = ".certificate.json"

// Guarantee returns the Statement of a certificate in plain words. Verifying compares it, so
// the words are part of the format.
func (c *Certificate) Guarantee() string {
	guarantee := "each private step keeps at least its required number of possible outputs " +
		"for every input that it was run on."
	switch {
	case c.Version < ExtendedVersion:
	case len(c.Steps) == 0 && len(c.Items) == 0:
		return "The hidden items were left out. Nothing is claimed of what the visible ones give away."
	default:
		guarantee = "each step and item listed here keeps at least its required number of possible values, " +
			"and its required spread, in every run. Where the workflow says that an empty cell is no secret, " +
			"this holds for the cells that are not empty."
	}
	if c.Scope == model.Recorded {
		return "For these runs only, and not for any that are added, removed or changed: " + guarantee
	}
	return "For any runs over the workflow's domains, those not yet made included: " + guarantee
}

// Certificate says what was published, and why it is safe.
type Certificate struct {
	Version   int              `json:"version"`
	Workflow  string           `json:"workflow"`
	Scope     model.Scope      `json:"scope"`
	Statement string           `json:"statement"` // the guarantee in plain words
	Hidden    []string         `json:"hidden"`
	Banded    map[string]Bands `json:"banded,omitempty"` // the hidden items that are published in bands
	Steps     map[string]Step  `json:"steps"`
	Items     map[string]Item  `json:"items,omitempty"`
	View      View             `json:"view"`
}

// Bands says how an item is published in place of its exact value.
type Bands struct {
	Column string `json:"column"`
	Bands  int    `json:"bands"`  // how many there are
	SHA256 string `json:"sha256"` // of the bands' labels and members, as the workflow file gives them
}

// Step is a demand for a number of candidates, and its proof.
type Step struct {
	Required int64 `json:"required"`
	Proof
}

// Item is the demands on one item, with their proofs.
type Item struct {
	// Secret says that the item is a secret input, which no step writes.
	Secret bool    `json:"secret,omitempty"`
	Gamma  *Step   `json:"gamma,omitempty"`
	Spread *Spread `json:"spread,omitempty"`
}

// Spread is a demand for a spread, and its proof.
type Spread struct {
	Required float64 `json:"required"`
	Relative bool    `json:"relative,omitempty"` // Required is a percentage
	Proof
}

// Proof is a cover, by name.
type Proof struct {
	Rule string `json:"rule"`
	// Base is the items that the rule starts from. The cover follows from them.
	Base []string `json:"base,omitempty"`
	// Sealed is the hidden items of the sealed parts, under the closure rule.
	Sealed []string `json:"sealed,omitempty"`
	// Cuts has the numbers at which the ranges of some outputs are divided, under the coarsening
	// rule. They follow from the domains and the public steps alone.
	Cuts map[string][]float64 `json:"cuts,omitempty"`
}

// View identifies what was published.
type View struct {
	Format  string   `json:"format"`
	SHA256  string   `json:"sha256,omitempty"`  // of the file, or of a database view's definition
	Rows    int64    `json:"rows"`              // runs published; for a live view, those it had when made
	Skipped int64    `json:"skipped,omitempty"` // rows left out for breaking the model
	Columns []string `json:"columns"`           // the visible items' columns, in the order published
	// Files has the SHA-256 of each file of a package, by path.
	Files map[string]string `json:"files,omitempty"`
	// Reading has the options needed to read the view back, by flag name.
	Reading map[string]string `json:"reading,omitempty"`
}

// Encode returns the certificate's file.
func (c *Certificate) Encode() []byte {
	var buf bytes.Buffer
	enc := json.NewEncoder(&buf)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	_ = enc.Encode(c) // strings, numbers, lists and maps cannot fail
	return buf.Bytes()
}

// Decode reads a certificate. name is for messages.
func Decode(name string, data []byte) (*Certificate, error) {
	at := diag.Place{File: name}
	var c Certificate
	err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &c)
	if err != nil || c.Version < 1 || c.View.Format == "" {
		return nil, at.Errorf("this is not a Scrim certificate").
			Hint("use the %s file that scrim publish wrote", Suffix)
	}
	if c.Version > ExtendedVersion {
		const message = "the certificate has format version %d, and this program reads up to %d"
		return nil, at.Errorf(message, c.Version, ExtendedVersion).Hint("upgrade scrim")
	}
	if c.Scope != model.Future && c.Scope != model.Recorded {
		return nil, at.Errorf("the certificate's scope is neither future nor recorded").
			Hint("use the file as scrim publish wrote it")
	}
	return &c, nil
}
