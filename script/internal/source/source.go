// Package source parses cells. Go's parser wants declarations in a file and
// statements in a function, and a cell mixes them, so a cell is parsed twice:
// once with its statements blanked out, and once with its declarations.
package source

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"
)

const (
	declHead = "package main\n"
	stmtHead = "package main; func _() {\n"
)

// Cell is a parsed cell.
type Cell struct {
	Name, Code string
	Imports    []*ast.ImportSpec
	Decls      []ast.Decl     // constants, types, functions and methods
	Body       *ast.BlockStmt // statements, which include var declarations
	Package    token.Pos      // of "package main", if the cell starts so
	Quiet      bool           // the cell ends in a semicolon

	files []*token.File
}

// Place is a position in a cell. Line and Column count from 1.
type Place struct {
	Cell         string
	Line, Column int
	Func, Source string
}

// Error is a fault in a cell, found before it runs.
type Error struct {
	Place       Place
	Message     string
	Unsupported bool // the code is valid Go
	atEnd       bool // more input might mend it
}

func (e *Error) Error() string { return e.Message }

// Set maps positions back to the cells that it has parsed.
type Set struct {
	Files *token.FileSet
	cells map[*token.File]origin
}

type origin struct {
	cell *Cell
	head int
}

// NewSet returns an empty set.
func NewSet() *Set { return &Set{token.NewFileSet(), map[*token.File]origin{}} }

// Place finds pos. It returns false if pos is in no cell.
func (s *Set) Place(pos token.Pos) (Place, bool) {
	file := s.Files.File(pos)
	o, ok := s.cells[file]
	if !ok {
		return Place{}, false
	}
	return o.cell.place(file.Offset(pos) - o.head), true
}

// Comment returns the text of the // comment on the lines just above pos.
func (s *Set) Comment(pos token.Pos) string {
	at, ok := s.Place(pos)
	if !ok {
		return ""
	}
	lines, doc := strings.Split(s.cells[s.Files.File(pos)].cell.Code, "\n"), ""
	for i := at.Line - 2; i >= 0; i-- {
		text, ok := strings.CutPrefix(strings.TrimSpace(lines[i]), "//")
		if !ok {
			break
		}
		doc = strings.TrimPrefix(text, " ") + "\n" + doc
	}
	return strings.TrimSpace(doc)
}

// Forget drops a cell to which nothing refers.
func (s *Set) Forget(c *Cell) {
	for _, file := range c.files {
		delete(s.cells, file)
		s.Files.RemoveFile(file)
	}
	c.files = nil
}

func (c *Cell) place(offset int) Place {
	offset = max(0, min(offset, len(strings.TrimRight(c.Code, " \t\r\n"))))
	start := strings.LastIndexByte(c.Code[:offset], '\n') + 1
	line, _, _ := strings.Cut(c.Code[start:], "\n")
	return Place{Cell: c.Name, Line: 1 + strings.Count(c.Code[:start], "\n"), Column: 1 + offset - start, Source: strings.TrimRight(line, "\r")}
}

// Parse parses a cell. The error is an [*Error].
func (s *Set) Parse(name, code string) (*Cell, error) {
	code = strings.TrimPrefix(code, "\uFEFF")
	if strings.HasPrefix(code, "#!") {
		code = "//" + code[2:]
	}
	c := &Cell{Name: name, Code: code}
	tokens, err := c.scan()
	if err != nil {
		return nil, err
	}
	decls, stmts, err := c.split(tokens)
	if err != nil {
		return nil, err
	}
	declFile, declErr := s.parse(c, declHead, decls, "")
	stmtFile, err := s.parse(c, stmtHead, stmts, "\n}")
	if err == nil || declErr != nil && declErr.Place.Line <= err.Place.Line {
		err = declErr
	}
	if err != nil {
		s.Forget(c)
		return nil, err
	}
	for _, d := range declFile.Decls {
		if g, ok := d.(*ast.GenDecl); !ok || g.Tok != token.IMPORT {
			c.Decls = append(c.Decls, d)
		}
	}
	if c.Imports = declFile.Imports; len(tokens) > 0 && tokens[0].tok == token.PACKAGE {
		c.Package = c.files[0].Pos(len(declHead) + tokens[0].offset)
	}
	c.Body = stmtFile.Decls[0].(*ast.FuncDecl).Body
	c.Quiet = len(tokens) > 0 && tokens[len(tokens)-1].tok == token.SEMICOLON && tokens[len(tokens)-1].lit == ";"
	return c, nil
}

func (s *Set) parse(c *Cell, head string, text []byte, tail string) (*ast.File, *Error) {
	// With AllErrors the parser does not give up, so it returns the whole file.
	file, err := parser.ParseFile(s.Files, c.Name, head+string(text)+tail, parser.SkipObjectResolution|parser.AllErrors)
	c.files = append(c.files, s.Files.File(file.FileStart))
	s.cells[c.files[len(c.files)-1]] = origin{c, len(head)}
	var list scanner.ErrorList
	errors.As(err, &list)
	var first *scanner.Error
	for _, e := range list {
		if e.Msg != "imports must appear before other declarations" && (first == nil || e.Pos.Offset < first.Pos.Offset) {
			first = e
		}
	}
	if first == nil {
		return file, nil
	}
	offset := first.Pos.Offset - len(head)
	e := &Error{Place: c.place(offset), Message: first.Msg, atEnd: offset >= len(strings.TrimRight(c.Code, " \t\r\n"))}
	if e.atEnd {
		e.Message = "the code ends too soon: " + strings.NewReplacer(", found '}'", "", ", found 'EOF'", "").Replace(e.Message)
	}
	return nil, e
}

// Offset returns the offset of pos in its cell's code.
func (s *Set) Offset(pos token.Pos) int {
	file := s.Files.File(pos)
	return file.Offset(pos) - s.cells[file].head
}
