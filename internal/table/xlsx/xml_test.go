package xlsx

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"testing"
)

// standardTokens describes a document as encoding/xml reads it.
func standardTokens(document string) (string, error) {
	var out strings.Builder
	d := xml.NewDecoder(strings.NewReader(document))
	for {
		token, err := d.Token()
		if err == io.EOF {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			fmt.Fprintf(&out, "<%s", token.Name.Local)
			for _, a := range token.Attr {
				fmt.Fprintf(&out, " %s=%q", a.Name.Local, a.Value)
			}
		case xml.EndElement:
			out.WriteString("/>")
		case xml.CharData:
			fmt.Fprintf(&out, "%q", token)
		case xml.Directive:
			return "", errDamaged
		}
	}
}

// ownTokens is standardTokens with a part.
func ownTokens(t *testing.T, document string) (string, error) {
	var out strings.Builder
	p := newPart(t.Context(), strings.NewReader(document))
	p.left = maxElement
	for {
		if err := p.advance(); err == io.EOF {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
		switch p.kind {
		case startToken:
			fmt.Fprintf(&out, "<%s", p.tag.name)
			for _, a := range p.tag.attributes {
				text, _ := appendCharacters(nil, a.value, true)
				fmt.Fprintf(&out, " %s=%q", a.name, text)
			}
		case endToken:
			out.WriteString("/>")
		case textToken, literalToken:
			text, ok := appendCharacters(nil, p.text, p.kind == textToken)
			if !ok {
				return "", errDamaged
			}
			fmt.Fprintf(&out, "%q", text)
		}
	}
}

const everyToken = `<?pi x?><x:c xmlns:x="u" r = 'A"1' t="a&amp;>b"><!-- <v> --><v >1&lt;&#x41;&#66;é` + "\r\n\r" +
	`</v ><![CDATA[<&]]><e/><e a="" /></x:c>`

func FuzzTokensAgreeWithTheStandardLibrary(f *testing.F) {
	f.Add(everyToken)
	f.Fuzz(func(t *testing.T, inner string) {
		document := "<root>" + inner + "</root>"
		got, ownErr := ownTokens(t, document)
		want, err := standardTokens(document)
		if err != nil || strings.Contains(want, ":") { // a name with an odd prefix is read otherwise
			return
		}
		if got != want || ownErr != nil {
			t.Fatalf("got %s (%v), want %s", got, ownErr, want)
		}
	})
}

func TestATokenMayCrossTheEndOfTheBuffer(t *testing.T) {
	for shift := range len(everyToken) {
		document := "<root><!--" + strings.Repeat(" ", readSize-13-shift) + "-->" + everyToken + "</root>"
		got, err := ownTokens(t, document)
		want, _ := standardTokens("<root>" + everyToken + "</root>")
		if got != want || err != nil {
			t.Fatalf("shifted by %d: got %s (%v), want %s", shift, got, err, want)
		}
	}
}

func TestMalformedXMLIsRefused(t *testing.T) {
	for _, document := range []string{
		`<a b></a>`, `<a b=c></a>`, `<a b="<"></a>`, `<a b="&x;"></a>`, `<a>&</a>`, `<a>&#0;</a>`, "<a>\xff</a>",
		"<a>\x01</a>", `<a><></a>`, `<a></a`, `<a>`, `<a><!-- </a>`, `<!DOCTYPE a [<!ENTITY b "c">]><a/>`,
	} {
		if _, err := ownTokens(t, document); err != errDamaged {
			t.Errorf("%q gives %v", document, err)
		}
	}
}

func TestSkippingFindsATagAcrossTheEndOfTheBuffer(t *testing.T) {
	for shift := range 24 {
		document := append(bytes.Repeat([]byte("<c/>"), readSize/4-6), strings.Repeat(" ", shift)+`<x:goal/>`...)
		p := newPart(t.Context(), bytes.NewReader(document))
		if err := p.skipTo("goal"); err != nil {
			t.Fatal(err)
		}
		if found, err := p.next(); err != nil || !found.is("goal") {
			t.Fatalf("shifted by %d: %v, %v", shift, found, err)
		}
	}
}
