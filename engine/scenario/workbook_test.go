package scenario

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/hopskip-sim/hopskip/engine"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// formatted is a number with a custom format, or with a built-in one.
type formatted struct {
	number  float64
	custom  string
	builtIn int
}

func newWorkbook(t testing.TB, change func(*excelize.File), rows ...[]any) string {
	t.Helper()
	book := excelize.NewFile()
	for r, row := range rows {
		for c, cell := range row {
			at, _ := excelize.CoordinatesToCellName(c+1, r+1)
			if f, is := cell.(formatted); is {
				style := &excelize.Style{NumFmt: f.builtIn}
				if cell = f.number; f.custom != "" {
					style.CustomNumFmt = &f.custom
				}
				id, err := book.NewStyle(style)
				must(t, err, book.SetCellStyle("Sheet1", at, at, id))
			}
			must(t, book.SetCellValue("Sheet1", at, cell))
		}
	}
	if change != nil {
		change(book)
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	return data.String()
}

// withPart returns a workbook with one part changed.
func withPart(t testing.TB, book, name string, change func(string) string) string {
	t.Helper()
	from, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var out bytes.Buffer
	to := zip.NewWriter(&out)
	for _, part := range from.File {
		if part.Name != name {
			must(t, to.Copy(part))
			continue
		}
		r, err := part.Open()
		must(t, err)
		content, readErr := io.ReadAll(r)
		w, err := to.Create(name)
		must(t, readErr, err)
		_, err = io.WriteString(w, change(string(content)))
		must(t, err)
	}
	must(t, to.Close())
	return out.String()
}

const firstSheet = "xl/worksheets/sheet1.xml"

const officeScenario = `{duration: 10m, networks: [
  {name: "007", central: hub, interval: 1125us, offset: 300ns, encrypted: true, count: 1200},
  {name: b, central: hub, interval: 11.25ms, offset: 2ms},
  {name: c, interval: 7.5ms}]}`

func officeWorkbook(t testing.TB) string {
	tenth := 0.1
	return newWorkbook(t, func(book *excelize.File) {
		_, err := book.NewSheet("Cover")
		must(t, err, book.SetCellValue("Cover", "A1", "Our devices"), book.MergeCell("Sheet1", "B4", "B5"), book.MergeCell("Sheet1", "A1", "D1"),
			book.SetRowVisible("Sheet1", 6, false), book.MoveSheet("Cover", "Sheet1"))
	},
		[]any{"Office"}, nil,
		[]any{"Name", "Central", "Interval\n(ms)", "Offset (µs)", "Encrypted", "Qty", "Duration", "Bought"},
		[]any{"007", "hub", 1.125, tenth + 0.2, true, formatted{1200, "", 3}, formatted{10. / 1440, "h:mm:ss", 0}, formatted{45784, "", 14}},
		[]any{"b", nil, formatted{11.25, "0", 0}, formatted{2, `0.0 "ms"`, 0}, false},
		[]any{"c", nil, "7,5", nil, nil, nil, nil, nil, nil, "a remark"})
}

func TestWorkbooksGiveTheirCellsValues(t *testing.T) {
	f := mustParse(t, "office.xlsx", officeWorkbook(t))
	expectScenario(t, f, mustParse(t, "want.yaml", officeScenario).Scenario)
	for _, want := range []string{`the sheet "Sheet1" is read, and the others are passed over: "Cover"`, "office.xlsx:6: this row is hidden", `"Bought" is passed over`, "column J has no heading"} {
		if !strings.Contains(strings.Join(f.Notices, "\n"), want) {
			t.Errorf("got %q, want %s", f.Notices, want)
		}
	}
	if filled, err := f.Fill(f.Scenario, YAML); !strings.Contains(string(filled), "# Bought: 2025/05/07") {
		t.Errorf("got %s, %v", filled, err)
	}
	tasks, err := ReadTasks("stdin", strings.NewReader(newWorkbook(t, nil, []any{"Task", "Period (ms)", "Length (ms)"}, []any{"a", 10, 1.125})))
	if err != nil || tasks.Set.Tasks[0].Length != engine.Us(1125) {
		t.Errorf("got %+v, %v", tasks, err)
	}
	if err := Save(filepath.Join(t.TempDir(), "a.xlsx"), twoLinks()); err == nil {
		t.Error("text was saved under the name of a workbook")
	}
}

func TestFaultyWorkbooks(t *testing.T) {
	header := []any{"Interval (ms)", "Count"}
	plain := newWorkbook(t, nil, header, []any{10, 2}, []any{20, 3})
	withRows := func(book, rows string) string {
		return withPart(t, book, firstSheet, func(xml string) string { return strings.Replace(xml, "</sheetData>", rows+"</sheetData>", 1) })
	}
	padded := func(name string, size int) string {
		return withPart(t, plain, name, func(xml string) string { return xml + strings.Repeat(" ", size) })
	}
	expectFaults(t, []fault{
		{newWorkbook(t, nil, header, nil, []any{formatted{45784, "d.m", 0}}), "a.xlsx:3 (row 3)", `"2025`},
		{newWorkbook(t, nil, header, []any{10, formatted{1, "", 9}}), "a.xlsx:2 (row 2)", `"100%" is not a number`},
		{newWorkbook(t, nil, header, []any{7.5}, []any{"1,250"}), "a.xlsx:3 (row 3)", "could be 1250 or 1.25"},
		{newWorkbook(t, func(b *excelize.File) { must(t, b.SetCellFormula("Sheet1", "B2", "4*10")) }, header, []any{10}), "a.xlsx", "cell B2 has a formula without a value"},
		{newWorkbook(t, nil), "a.xlsx", "no visible sheet with any cells"},
		{plain[:len(plain)/2], "a.xlsx", "damaged or cut short"},
		{"\xd0\xcf\x11\xe0", "a.xls", "an old .xls workbook"},
		{withPart(t, plain, firstSheet, func(xml string) string { return strings.Split(xml, `<row r="3"`)[0] }), "a.xlsx", "it is damaged"},

		{padded(firstSheet, mostUnpackedBytes), "a.xlsx", "unpacks to more than the limit of 64 MB"},
		{padded("xl/styles.xml", mostTreeBytes), "a.xlsx", "unpacks to more than the limit of 8 MB"},
		{withRows(plain, "<row>"+strings.Repeat("<c/>", mostColumns+1)+"</row>"), "a.xlsx", "more cells than the limit of 16,384"},
		{withRows(plain, strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 700)), "a.xlsx", "more cells than the limit of 10,000,000"},
		{withRows(newWorkbook(t, nil, []any{strings.Repeat("a", 32_000)}), strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 2200)), "a.xlsx", "more text than the limit of 64 MB"},
	})
}

func TestWorkbooksSavedByLibreOffice(t *testing.T) {
	program, err := exec.LookPath("soffice")
	if err != nil {
		t.Skip("LibreOffice is not installed")
	}
	folder := t.TempDir()
	withFormula := newWorkbook(t, func(b *excelize.File) {
		must(t, b.SetCellFormula("Sheet1", "A2", "24*1.25"), b.SetCellFormula("Sheet1", "B2", `IF(A2>0,"",1)`))
	}, []any{"Interval (ms)", "Count"})
	must(t, os.WriteFile(filepath.Join(folder, "office.xlsx"), []byte(officeWorkbook(t)), 0o600), os.WriteFile(filepath.Join(folder, "formula.xlsx"), []byte(withFormula), 0o600))
	save := exec.CommandContext(t.Context(), program, "-env:UserInstallation=file://"+filepath.ToSlash(folder)+"/profile",
		"--headless", "--convert-to", "xlsx", "--outdir", "saved", "office.xlsx", "formula.xlsx")
	save.Dir = folder
	if out, err := save.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, want := range map[string]string{"office": officeScenario, "formula": "[{interval: 30ms}]"} {
		f, err := Open(filepath.Join(folder, "saved", name+".xlsx"))
		must(t, err)
		expectScenario(t, f, mustParse(t, "want.yaml", want).Scenario)
	}
}

// FuzzWorkbook changes the file's bytes, and also the XML within it, which those changes would seldom reach.
func FuzzWorkbook(f *testing.F) {
	book := officeWorkbook(f)
	parts := []string{"", firstSheet, "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
	f.Add(uint8(0), book)
	for i, name := range parts[1:] {
		withPart(f, book, name, func(xml string) string {
			f.Add(uint8(1+i), xml)
			return xml
		})
	}
	f.Fuzz(func(t *testing.T, part uint8, content string) {
		data := content
		if name := parts[int(part)%len(parts)]; name != "" {
			data = withPart(t, book, name, func(string) string { return content })
		}
		file, err := Parse("a.xlsx", []byte(data), "")
		if err == nil {
			checkWriting(t, file)
		} else if e, located := errors.AsType[*Error](err); !located || e.File != "a.xlsx" {
			t.Fatal(err)
		}
	})
}
