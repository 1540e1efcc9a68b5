package xlsx

import (
	"archive/zip"
	"context"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"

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

	stale  bool // the workbook says that the saved results of its formulas may be out of date
	epoch  epoch
	styles []style
	shared []byte
	ends   []uint32 // of the strings in shared, after a leading 0
}

func readBook(ctx context.Context, at diag.Place, archive *zip.Reader) (*book, error) {
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	b := &book{ctx: ctx, at: at, files: map[string]*zip.File{}, ends: []uint32{0}}
	for _, f := range archive.File {
		name := strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/")
		b.files[strings.ToLower(name)] = f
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
	if err := b.readWorkbook(workbook, related); err != nil {
		return nil, err
	}
	if err := b.readStyles(related.byKind["styles"]); err != nil {
		return nil, err
	}
	return b, b.each(related.byKind["sharedStrings"], b.addShared)
}

// readWorkbook reads the list of sheets, and the settings that hold for all of them.
func (b *book) readWorkbook(name string, related relations) error {
	return b.each(name, func(_ *part, t *tag) error {
		target := related.sheets[t.attribute("id")]
		switch {
		case t.is("workbookPr") && t.isSet("date1904"):
			b.epoch = epoch1904
		case t.is("calcPr"):
			b.stale = t.isSet("fullCalcOnLoad") || t.attribute("calcMode") == "manual"
		case t.is("sheet") && target != "":
			state := t.attribute("state")
			hidden := state != "" && state != "visible"
			b.sheets = append(b.sheets, typed.Candidate{Name: t.attribute("name"), Secondary: hidden})
			b.paths = append(b.paths, target)
		}
		return nil
	})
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
func (b *book) each(name string, f func(*part, *tag) error) error {
	if b.files[name] == nil {
		return nil
	}
	file, err := b.unpack(name)
	if err != nil {
		return err
	}
	defer file.Close()
	return newPart(b.ctx, file).each(f)
}

// relations are the parts that one part refers to.
type relations struct {
	byKind map[string]string
	sheets map[string]string // by id
}

func (b *book) relations(from string) (relations, error) {
	r := relations{byKind: map[string]string{}, sheets: map[string]string{}}
	folder, name := path.Split(from)
	return r, b.each(folder+"_rels/"+name+".rels", func(_ *part, t *tag) error {
		kind := path.Base(t.attribute("Type"))
		target := strings.ToLower(t.attribute("Target"))
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		r.byKind[kind] = target[1:]
		if kind == "worksheet" {
			r.sheets[t.attribute("Id")] = target[1:]
		}
		return nil
	})
}

func (b *book) readStyles(name string) error {
	codes := map[string]string{} // the workbook's own number formats, by id
	return b.each(name, func(p *part, list *tag) error {
		if !list.is("numFmts") && !list.is("cellXfs") {
			return nil
		}
		return p.children(func(t *tag) error {
			id := t.attribute("numFmtId")
			switch {
			case t.is("numFmt"):
				codes[id] = t.attribute("formatCode")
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

func (b *book) addShared(p *part, t *tag) (err error) {
	if !t.is("si") {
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
