package capture

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine"
)

func timeText(d time.Duration) string { return engine.FromDuration(d).String() }

func numberText(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// exactly writes a time for a table, with all its digits.
func exactly(t engine.Time) string {
	text := strings.Replace(t.String(), "us", "µs", 1)
	unitAt := strings.IndexFunc(text, unicode.IsLetter)
	return text[:max(0, unitAt)] + " " + text[max(0, unitAt):]
}

// about writes the length of a recording, in the seconds that Wireshark shows.
func about(t engine.Time) string {
	return numberText(significant(t.Seconds(), max(3, len(strconv.Itoa(int(t.Seconds())))))) + " s"
}

func listText(numbers []int) string { return strings.ReplaceAll(fmt.Sprint(numbers), " ", ", ") }

// channelsText writes ascending channels as in "[0..10, 20]".
func channelsText(channels []int) string {
	var parts []string
	for from := 0; from < len(channels); {
		to := from
		for to+1 < len(channels) && channels[to+1] == channels[to]+1 {
			to++
		}
		if to == from {
			parts = append(parts, strconv.Itoa(channels[from]))
		} else {
			parts = append(parts, fmt.Sprintf("%d..%d", channels[from], channels[to]))
		}
		from = to + 1
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// plainText replaces all that could end a line or steer a terminal.
func plainText(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) || r == unicode.ReplacementChar {
			return '?'
		}
		return r
	}, s)
}

// sentences returns the notes, with what is left open in front.
func (s *Seen) sentences() []string {
	keys, reasons := map[string][]string{}, []string{}
	for _, key := range slices.Sorted(maps.Keys(s.Open)) {
		reason := s.Open[key]
		if keys[reason] == nil {
			reasons = append(reasons, reason)
		}
		keys[reason] = append(keys[reason], key)
	}
	for i, reason := range reasons {
		reasons[i] = fmt.Sprintf("Left open: %s (%s).", strings.Join(keys[reason], ", "), reason)
	}
	return append(reasons, s.Notes...)
}

// history returns a sentence for each key that had several values.
func (l *Link) history() (sentences []string) {
	for _, key := range []string{"interval", "latency", "supervision_timeout", "phy", "channel_map"} {
		var values []string
		for _, c := range l.Changes {
			switch {
			case c.Key != key:
			case values == nil:
				values = append(values, c.Value)
			case c.Event != nil:
				values = append(values, fmt.Sprintf("%s from event %d", c.Value, *c.Event))
			default:
				values = append(values, fmt.Sprintf("%s from %.1f s", c.Value, c.At.Seconds()))
			}
		}
		const most = 6
		if len(values) > most {
			values = append(values[:most], "others")
		}
		if len(values) > 1 {
			sentences = append(sentences, fmt.Sprintf("Its %s was %s.", key, strings.Join(values, ", then ")))
		}
	}
	return sentences
}

// history returns a sentence on the settings, if there were several.
func (s *Scanner) history() []string {
	if len(s.Scans) < 2 {
		return nil
	}
	var settings []string
	for _, scan := range s.Scans {
		settings = append(settings, fmt.Sprintf("%s/%s ms for %.1f s", numberText(scan.Window.Ms()), numberText(scan.Interval.Ms()), scan.Used.Seconds()))
	}
	return []string{"Its window/interval was " + strings.Join(settings, ", ") + "."}
}
