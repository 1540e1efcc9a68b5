package xlsx

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/scrim/scrim/internal/diag"
	"github.com/scrim/scrim/internal/table/typed"
)

// Limits, which docs/formats.md states.
const (
	freeExpansion = 64 << 20 // bytes that any part may expand to
	maxExpansion  = 200      // times its size, past that
	maxShared     = 1 << 30  // bytes of the strings that cells share
)

// book is what the sheets of a workbook have in common.
type book struct {
	ctx    context.Context
	at     diag.Place
	files  map[string]*zip.File // by name in lower case
	sheets []typed.Candidate
	paths  []string // by sheet

	epoch  epoch
	styles []style
	shared []byte
	ends   []uint32 // of the strings in shared, after a leading 0
}

func readBook(ctx context.Context, at diag.Place, archive *zip.Reader) (*book, error) {
	b := &book{ctx: ctx, at: at, files: map[string]*zip.File{}, ends: []uint32{0}}
	for _, f := range archive.File {
		b.files[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))] = f
	}
	top, err := b.relations("")
	if err != nil {
		return nil, err
	}
	workbook := top.byKind["officeDocument"]
	if b.files[workbook] == nil || strings.HasSuffix(workbook, ".bin") {
		return nil, at.Errorf("this archive is not an xlsx workbook").
			Hint("save it as .xlsx or CSV; or, if it holds a table file, unpack it")
	}
	related, err := b.relations(workbook)
	if err != nil {
		return nil, err
	}
	err = b.each(workbook, func(_ *part, e xml.StartElement) error {
		target := related.sheets[attribute(e, "id")]
		switch {
		case e.Name.Local == "workbookPr" && isSet(e, "date1904"):
			b.epoch = epoch1904
		case e.Name.Local == "sheet" && target != "":
			state := attribute(e, "state")
			b.sheets = append(b.sheets,
				typed.Candidate{Name: attribute(e, "name"), Secondary: state != "" && state != "visible"})
			b.paths = append(b.paths, target)
		}
		return nil
	})
	if err == nil {
		err = b.readStyles(related.byKind["styles"])
	}
	if err == nil {
		err = b.each(related.byKind["sharedStrings"], b.addShared)
	}
	return b, err
}

// unpack opens a file of the archive, which never gives more than its stated size.
func (b *book) unpack(name string) (io.ReadCloser, error) {
	f := b.files[name]
	switch {
	case f == nil:
		return nil, errDamaged
	case f.UncompressedSize64 > freeExpansion && f.UncompressedSize64/maxExpansion > f.CompressedSize64:
		return nil, b.at.Errorf("the workbook expands past the limit of %d times its size", maxExpansion).
			Hint("if it is sound, save it as CSV")
	}
	return f.Open()
}

// each calls f with the elements of a part, if there is one of that name.
func (b *book) each(name string, f func(*part, xml.StartElement) error) error {
	if b.files[name] == nil {
		return nil
	}
	file, err := b.unpack(name)
	if err != nil {
		return err
	}
	defer file.Close()
	for p := newPart(b.ctx, file); err == nil; {
		var e xml.StartElement
		e, err = p.next()
		if err == io.EOF {
			return nil
		} else if err == nil {
			err = f(p, e)
		}
	}
	return err
}

// relations are the parts that one part refers to.
type relations struct {
	byKind map[string]string
	sheets map[string]string // by id
}

func (b *book) relations(from string) (relations, error) {
	r := relations{byKind: map[string]string{}, sheets: map[string]string{}}
	folder, name := path.Split(from)
	return r, b.each(folder+"_rels/"+name+".rels", func(_ *part, e xml.StartElement) error {
		kind := path.Base(attribute(e, "Type"))
		target := strings.ToLower(attribute(e, "Target"))
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		r.byKind[kind] = target[1:]
		if kind == "worksheet" {
			r.sheets[attribute(e, "Id")] = target[1:]
		}
		return nil
	})
}

func (b *book) readStyles(name string) error {
	codes := map[string]string{}
	return b.each(name, func(p *part, list xml.StartElement) error {
		if list.Name.Local != "numFmts" && list.Name.Local != "cellXfs" {
			return nil
		}
		return p.children(func(e xml.StartElement) error {
			id := attribute(e, "numFmtId")
			switch {
			case e.Name.Local == "numFmt":
				codes[id] = attribute(e, "formatCode")
			case codes[id] != "":
				b.styles = append(b.styles, styleOf(codes[id]))
			default:
				n, _ := strconv.Atoi(id)
				b.styles = append(b.styles, builtInStyle(n))
			}
			return nil
		})
	})
}

func (b *book) addShared(p *part, e xml.StartElement) (err error) {
	if e.Name.Local != "si" {
		return nil
	}
	b.shared, err = p.appendString(b.shared)
	if len(b.shared)+4*len(b.ends) > maxShared {
		return b.at.Errorf("the workbook has more than the limit of %d MB of distinct text", maxShared>>20).
			Hint("save it as CSV")
	}
	b.ends = append(b.ends, uint32(len(b.shared)))
	return err
}
