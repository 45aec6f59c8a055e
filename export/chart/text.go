package chart

import (
	"strings"
	"unicode"
)

// Font sizes in pixels.
const (
	titleSize = 16
	axisSize  = 13
	labelSize = 12
	noteSize  = 11
)

const fontFamily = "Arial, Helvetica, Liberation Sans, sans-serif"

// plain returns text as one line that XML can hold and that cannot reorder its neighbours.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == 0xFFFE, r == 0xFFFF:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// tip returns the lines of a tooltip as draw.js wants them.
func tip(lines ...string) string {
	for i := range lines {
		lines[i] = plain(lines[i])
	}
	return strings.Join(lines, "\n")
}

// textWidth estimates the width of text in pixels, rather too high than too low.
// The layout is fixed in Go so that a page and a picture agree. The widths are those of DejaVu Sans,
// which is about a seventh wider than Arial, and takes its place on many machines that lack it.
func textWidth(text string, size float64) float64 {
	ems := 0.0
	for _, r := range text {
		switch {
		case strings.ContainsRune(" ijlI.,'·", r):
			ems += 0.32
		case strings.ContainsRune("ftr:;!|/()[]-", r):
			ems += 0.41
		case strings.ContainsRune("mMW%@", r), r > 0x2000:
			ems++
		case unicode.IsUpper(r), strings.ContainsRune("w#&+<=>^~", r), r > unicode.MaxASCII:
			ems += 0.84
		default:
			ems += 0.64
		}
	}
	return ems * size
}

func widest(texts []string, size float64) (width float64) {
	for _, text := range texts {
		width = max(width, textWidth(text, size))
	}
	return width
}

// shorten cuts the middle out of text that is too wide, since names often differ only in their ends.
func shorten(text string, size, width float64) string {
	text = plain(text)
	if textWidth(text, size) <= width {
		return text
	}
	runes := []rune(text)
	for keep := min(len(runes)-1, int(width/size*4)); keep > 0; keep-- {
		short := string(runes[:keep-keep/3]) + "…" + string(runes[len(runes)-keep/3:])
		if textWidth(short, size) <= width {
			return short
		}
	}
	return "…"
}

// wrap breaks text between words.
func wrap(text string, size, width float64) (lines []string) {
	for _, word := range strings.Fields(plain(text)) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word, size) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, size, width))
		}
	}
	return lines
}
