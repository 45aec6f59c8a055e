package scenario

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

// This file turns a sheet of an .xlsx workbook into CSV, with a line for each row.

const (
	mostUnpackedBytes = 64 << 20 // of all parts
	// mostTreeBytes is for the parts other than sheets, such as the shared texts, which are held as trees.
	mostTreeBytes  = 8 << 20
	mostSheetCells = 10_000_000 // with the empty ones between them

	saveAsWorkbook = "save the sheet as CSV, or as a plain .xlsx workbook"
)

// readWorkbook returns the first visible sheet that is wanted, or failing that the first that has any cells.
func (r *reader) readWorkbook(data []byte, wanted func(sheet string) bool) (text string, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts some of the indices in a file
			text, err = "", r.fail(0, "the workbook is damaged: %v", cause)
		}
	}()
	book, err := openWorkbook(data)
	if err != nil {
		return "", r.fail(0, "%v", err)
	}
	defer func() { _ = book.Close() }() // it was only read
	var chosen *sheet
	var others []string
	found := false
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); found || !visible {
			others = append(others, name)
			continue
		}
		s, err := book.readSheet(name)
		if err != nil {
			return "", r.fail(0, "sheet %s: %v", quote(name), err)
		}
		if strings.TrimSpace(s.text) == "" {
			continue
		}
		if found = wanted(s.text); found || chosen == nil {
			s, chosen = chosen, s
		}
		if s != nil {
			others = append(others, s.name)
		}
	}
	if chosen == nil {
		return "", r.fail(0, "the workbook has no visible sheet with any cells")
	}
	if chosen.uncomputed != "" {
		return "", r.fail(0, "sheet %s: cell %s has a formula without a value: open the workbook in a spreadsheet program, and save it", quote(chosen.name), chosen.uncomputed)
	}
	if others != nil {
		r.notice(0, "the sheet %s is read, and the others are passed over: %s", quote(chosen.name), quote(strings.Join(others, ", ")))
	}
	if chosen.hiddenRow > 0 {
		r.notice(chosen.hiddenRow, "this row is hidden, but hidden rows are read like all others")
	}
	return chosen.text, nil
}

type workbook struct {
	*excelize.File
	cells   int // read so far, in all sheets
	formats map[int]numberFormat
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("this workbook or archive is damaged or cut short: %s", saveAsWorkbook)
	}
	// Unpacking stops at the size that a part declares, so these sizes can be trusted.
	var total uint64
	isWorkbook := false
	for _, part := range archive.File {
		name, size := strings.ToLower(part.Name), part.UncompressedSize64
		isWorkbook = isWorkbook || path.Base(name) == "workbook.xml"
		if total += min(size, mostUnpackedBytes+1); total > mostUnpackedBytes {
			return nil, errors.New("the workbook unpacks to more than the limit of 64 MB: save the sheet as CSV")
		}
		isXML := path.Ext(name) == ".xml" || path.Ext(name) == ".rels"
		if size > mostTreeBytes && isXML && path.Dir(name) != "xl/worksheets" {
			return nil, fmt.Errorf("the workbook's part %s unpacks to more than the limit of 8 MB: save the sheet as CSV", quote(part.Name))
		}
	}
	if !isWorkbook {
		return nil, fmt.Errorf("this is an archive or a document, such as .ods, but no .xlsx workbook: %s", saveAsWorkbook)
	}
	// With equal limits, nothing is unpacked to the disk.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: mostUnpackedBytes, UnzipXMLSizeLimit: mostUnpackedBytes})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %.200s", err.Error())
	}
	return &workbook{File: file, formats: map[int]numberFormat{}}, nil
}

// sheetXML returns the part that holds a sheet's cells, or nil for a sheet that is a chart.
func (b *workbook) sheetXML(name string) ([]byte, error) {
	part := func(name string) []byte {
		content, _ := b.Pkg.Load(name)
		data, _ := content.([]byte)
		return data
	}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	if err := xml.Unmarshal(part("xl/_rels/workbook.xml.rels"), &links); err != nil {
		return nil, err
	}
	for _, s := range b.WorkBook.Sheets.Sheet {
		for _, link := range links.Relationship {
			switch target := path.Join("xl", strings.TrimPrefix(link.Target, "/xl/")); {
			case s.Name != name || link.ID != s.ID:
			case strings.Contains(target, "chartsheets/"):
				return nil, nil
			case part(target) != nil:
				return part(target), nil
			}
		}
	}
	return nil, errors.New("its cells are missing")
}

// A sheet is one of a workbook, as CSV.
type sheet struct {
	name, text string
	hiddenRow  int    // the first that has cells, or 0
	uncomputed string // the first cell whose formula has no stored value
}

func (b *workbook) readSheet(name string) (*sheet, error) {
	source, err := b.sheetXML(name)
	if source == nil && err == nil {
		return &sheet{name: name}, nil
	}
	var layout *sheetLayout
	if err == nil {
		layout, err = b.readLayout(source)
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %.200s", err.Error())
	}
	rows, err := b.Rows(name)
	if err != nil {
		return nil, err
	}
	s := &sheet{name: name, uncomputed: layout.uncomputed}
	var text strings.Builder
	for row := 1; rows.Next(); row++ {
		hidden := rows.GetRowOpts().Hidden
		cells, err := rows.Columns()
		if err != nil {
			return nil, fmt.Errorf("row %d is damaged: %.200s", row, err.Error())
		}
		cells = layout.complete(row, cells)
		if b.cells += 1 + len(cells); b.cells > mostSheetCells {
			return nil, errors.New("the workbook has more cells than the limit of 10,000,000")
		}
		if hidden && cells != nil && s.hiddenRow == 0 {
			s.hiddenRow = row
		}
		for i, cell := range cells {
			if i > 0 {
				text.WriteByte(',')
			}
			if cell != "" {
				text.WriteString(`"` + cellEscapes.Replace(cell) + `"`)
			}
			if text.Len() > MaxFileBytes {
				return nil, errors.New("its cells hold more text than the limit of 64 MB")
			}
		}
		text.WriteByte('\n')
	}
	s.text = text.String()
	return s, rows.Close()
}

var cellEscapes = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")
