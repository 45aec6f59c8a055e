package source

import (
	"errors"
	"go/scanner"
	"go/token"
	"strings"
)

type lexeme struct {
	tok    token.Token
	lit    string
	offset int
	depth  int // brackets open around it; a bracket does not count itself
}

var closer = map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}

// lex returns the tokens of code, the brackets left open, and the first fault.
func (c *Cell) lex() (tokens, open []lexeme, fault *Error) {
	file := token.NewFileSet().AddFile("", -1, len(c.Code))
	var s scanner.Scanner
	s.Init(file, []byte(c.Code), func(at token.Position, message string) {
		if fault == nil {
			atEnd := message == "raw string literal not terminated" || message == "comment not terminated"
			fault = &Error{Place: c.place(at.Offset), Message: message, atEnd: atEnd}
		}
	}, 0)
	for {
		pos, tok, lit := s.Scan()
		if tok == token.EOF {
			return tokens, open, fault
		}
		l := lexeme{tok, lit, file.Offset(pos), len(open)}
		switch tok {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			open = append(open, l)
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if len(open) > 0 && closer[open[len(open)-1].tok] == tok {
				open = open[:len(open)-1]
				l.depth--
			} else if fault == nil {
				fault = &Error{Place: c.place(l.offset), Message: "unexpected " + tok.String()}
			}
		}
		tokens = append(tokens, l)
	}
}

func (c *Cell) scan() ([]lexeme, *Error) {
	tokens, open, fault := c.lex()
	if fault == nil && len(open) > 0 {
		last := open[len(open)-1]
		fault = &Error{Place: c.place(last.offset), Message: "this " + last.tok.String() + " is never closed", atEnd: true}
	}
	return tokens, fault
}

// split returns two copies of the code with every byte in its place: one with
// only the declarations, and one with only the statements.
func (c *Cell) split(tokens []lexeme) (decls, stmts []byte, err *Error) {
	decls, stmts = []byte(c.Code), []byte(c.Code)
	from := 0
	for len(tokens) > 0 {
		n := 0
		for n < len(tokens)-1 && (tokens[n].tok != token.SEMICOLON || tokens[n].depth > 0) {
			n++
		}
		chunk, to := tokens[:n+1], len(c.Code)
		if tokens = tokens[n+1:]; len(tokens) > 0 {
			to = tokens[0].offset
		}
		switch {
		case chunk[0].tok == token.PACKAGE:
			if from > 0 || len(chunk) != 3 || chunk[1].lit != "main" {
				return nil, nil, &Error{Place: c.place(chunk[0].offset), Message: "only a first line \"package main\" can name a package"}
			}
			blank(decls[from:to])
			blank(stmts[from:to])
		case declares(chunk):
			blank(stmts[from:to])
		default:
			blank(decls[from:to])
		}
		from = to
	}
	return decls, stmts, nil
}

func blank(text []byte) {
	for i, b := range text {
		if b != '\n' {
			text[i] = ' '
		}
	}
}

// declares tells a declaration from a statement, which may start with func too.
func declares(chunk []lexeme) bool {
	switch chunk[0].tok {
	case token.IMPORT, token.CONST, token.TYPE:
		return true
	case token.FUNC:
		var outer []token.Token
		for _, l := range chunk[1:] {
			if l.depth == 0 && len(outer) < 4 {
				outer = append(outer, l.tok)
			}
		}
		method := len(outer) == 4 && [4]token.Token(outer) == [4]token.Token{token.LPAREN, token.RPAREN, token.IDENT, token.LPAREN}
		return method || len(outer) > 0 && outer[0] == token.IDENT
	}
	return false
}

// Unfinished reports whether err is a syntax error that more input might mend.
func Unfinished(err error) bool {
	var e *Error
	return errors.As(err, &e) && e.atEnd
}

// Closers returns the brackets that would close those which code leaves open.
func Closers(code string) string {
	_, open, _ := (&Cell{Code: code}).lex()
	var b strings.Builder
	for i := len(open) - 1; i >= 0; i-- {
		b.WriteString(closer[open[i].tok].String())
	}
	return b.String()
}

// Indent returns the white space for the line that follows code: a tab for each
// line that has left a bracket open, and none inside a raw string.
func Indent(code string) string {
	c := &Cell{Code: code}
	_, open, fault := c.lex()
	if fault != nil {
		return ""
	}
	lines := map[int]bool{}
	for _, l := range open {
		lines[c.place(l.offset).Line] = true
	}
	return strings.Repeat("\t", len(lines))
}

// Callee returns the offset of the innermost parenthesis that code leaves open
// after a name, or -1.
func Callee(code string) int {
	tokens, open, _ := (&Cell{Code: code}).lex()
	afterName := map[int]bool{}
	for i := 1; i < len(tokens); i++ {
		afterName[tokens[i].offset] = tokens[i].tok == token.LPAREN && tokens[i-1].tok == token.IDENT
	}
	for i := len(open) - 1; i >= 0; i-- {
		if afterName[open[i].offset] {
			return open[i].offset
		}
	}
	return -1
}

// InText reports whether code ends inside a string, a rune or a comment.
func InText(code string) bool {
	tokens, _, _ := (&Cell{Code: code + " x"}).lex()
	for _, l := range tokens {
		if l.offset == len(code)+1 && l.tok == token.IDENT {
			return false
		}
	}
	return true
}
