package assist

import (
	"cmp"
	"go/scanner"
	"go/token"
	"os"
	"strconv"
	"strings"
)

// openString returns the string literal, with its opening quote, in which code ends, or "".
func openString(code string) (literal string) {
	// With a letter after it, a string that is closed is no longer the last token.
	code += "x"
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	s.Init(file, []byte(code), nil, 0)
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		if tok == token.STRING && file.Offset(pos)+len(text) == len(code) {
			literal = strings.TrimSuffix(text, "x")
		}
	}
	return literal
}

// pathsInString completes the path with which a string that is being typed starts.
func pathsInString(code string) (start int, list []Candidate) {
	switch literal := openString(code); {
	case literal == "":
		return len(code), nil
	case literal[0] == '`':
		return Paths(code, literal[1:], func(name string) string { return name })
	default:
		return Paths(code, literal[1:], func(name string) string { quoted := strconv.Quote(name); return quoted[1 : len(quoted)-1] })
	}
}

// Paths lists the files and folders that could complete the path with which code ends. They replace its last element,
// and spell says how to write one. Hidden files are listed only after a dot.
func Paths(code, path string, spell func(name string) string) (start int, list []Candidate) {
	cut := strings.LastIndexByte(path, '/') + 1
	folder, stem := path[:cut], path[cut:]
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // Where there is no folder, nothing completes.
	for _, entry := range entries {
		name := spell(entry.Name())
		if !strings.HasPrefix(name, stem) || stem == "" && name[0] == '.' {
			continue
		}
		if info, err := os.Stat(folder + entry.Name()); err == nil && info.IsDir() {
			name += "/"
		}
		list = append(list, Candidate{name, "path"})
	}
	return len(code) - len(stem), list
}
