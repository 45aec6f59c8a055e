package scenario

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// decode returns a file as UTF-8 with \n for line ends. Of a workbook it returns the wanted sheet as CSV.
func (r *reader) decode(data []byte, wanted func(sheet string) bool) (string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		r.isWorkbook = true
		return r.readWorkbook(data, wanted)
	}
	if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", r.fail(0, "this is an old .xls workbook, or one with a password: %s", saveAsWorkbook)
	}
	wide := wideEncoding(data)
	if wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // what cannot be decoded becomes U+FFFD
	}
	text := strings.ReplaceAll(strings.ReplaceAll(string(data), "\r\r\n", "\n"), "\r\n", "\n")
	text = strings.TrimRight(strings.ReplaceAll(text, "\r", "\n"), "\x1a\x00") // DOS's end of file, and padding
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", r.fail(lineAt(text, at), "there is a NUL byte here, so this is not a text file: a scenario is YAML, JSON, CSV or an .xlsx workbook")
	}
	if at := strings.Index(text, "\uFFFD"); at >= 0 && wide != nil {
		return "", r.fail(lineAt(text, at), "the file is in UTF-16 or UTF-32, but is damaged or cut short here")
	}
	if !utf8.ValidString(text) {
		at, mixed := firstInvalid(text)
		repaired, strays := repairStrays(text)
		switch accents := countAccents(repaired) - strays; {
		case accents > strays:
			r.notice(lineAt(text, at), "the file is in UTF-8 but for some stray bytes (%d in all), which are read as Windows-1252", strays)
			text = repaired
		case mixed:
			return "", r.fail(lineAt(text, at), "this line is not in UTF-8, though others are: save the whole file as UTF-8")
		default:
			r.notice(lineAt(text, at), "the file is not in UTF-8, so it is read as Windows-1252")
			text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning
		}
	}
	// Files that were joined have a byte-order mark at the start of each part.
	text = strings.ReplaceAll(strings.TrimLeft(text, "\uFEFF"), "\n\uFEFF", "\n")
	if text = withoutFence(text); strings.TrimSpace(text) == "" {
		return "", r.fail(0, "the file is empty")
	}
	return text, nil
}

// withoutFence empties the lines of ``` around a file that was copied from Markdown.
func withoutFence(text string) string {
	opening, rest, _ := strings.Cut(text, "\n")
	if !strings.HasPrefix(opening, "```") {
		return text
	}
	if inner, closed := strings.CutSuffix(strings.TrimRight(rest, " \n"), "\n```"); closed {
		return "\n" + inner + "\n"
	}
	return text
}

// wideEncoding recognises UTF-16 and UTF-32: by a byte-order mark, or by the zeros in a first Latin letter.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		data = append(bytes.Clone(data), 1, 1, 1, 1)
	}
	switch start := string(data[:4]); {
	case start == "\xff\xfe\x00\x00" || start[0] != 0 && start[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff" || start[3] != 0 && start[:3] == "\x00\x00\x00":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe" || start[0] != 0 && start[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff" || start[0] == 0 && start[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// firstInvalid finds the first byte that is not UTF-8, and says whether the text also has a line that
// is plainly in UTF-8. Within one line, a valid sequence could be two letters of Windows-1252.
func firstInvalid(text string) (at int, mixed bool) {
	at, offset := -1, 0
	for line := range strings.Lines(text) {
		switch {
		case utf8.ValidString(line):
			mixed = mixed || utf8.RuneCountInString(line) < len(line)
		case at < 0:
			at = offset
		}
		offset += len(line)
	}
	return at, mixed || strings.HasPrefix(text, "\uFEFF")
}

// repairStrays reads the bytes that are not UTF-8 as Windows-1252, and counts them.
func repairStrays(text string) (repaired string, strays int) {
	var b strings.Builder
	for i, c := range text {
		if c == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			c = charmap.Windows1252.DecodeByte(text[i])
			strays++
		}
		b.WriteRune(c)
	}
	return b.String(), strays
}

// countAccents counts the characters outside ASCII.
func countAccents(text string) (n int) {
	for _, c := range text {
		if c >= utf8.RuneSelf {
			n++
		}
	}
	return n
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(max(offset, 0), len(text))], "\n")
}

func isJSON(text string) bool {
	return strings.IndexAny(strings.TrimSpace(text), "{[") == 0 && json.Valid([]byte(text))
}

// startOfYAML matches a line that a scenario in YAML must have, and that no table has.
var startOfYAML = lazy.Regexp(`(?im)^\s*(["']?networks["']?\s*:(\s|\[|$)|-\s+(\{|[\w ]+:\s))|\A\s*(#.*\n\s*)*(\{|---|%YAML)`)

// guessFormat tells the format of a file that has no telling name.
func guessFormat(text string) Format {
	if isJSON(text) {
		return JSON
	}
	if _, row := findHeader(text); row > 0 && !startOfYAML().MatchString(text[:min(len(text), headerBytes)]) {
		return CSV
	}
	return YAML
}
