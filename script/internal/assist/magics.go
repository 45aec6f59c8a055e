package assist

import (
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

var (
	timeMagic = lazy.Regexp(`(?m)^[ \t]*%%?time\b`)
	// These two match the end of the code.
	typedMagic   = lazy.Regexp(`(?:^|\n)[ \t]*(%%?\w*)$`)
	typedCommand = lazy.Regexp(`(?:^|\n)[ \t]*!\pL[\w.-]*(?: [^\n&]*)? (\S*)$`)

	shellSign = lazy.Regexp(`[^\pL\pN._+,@:=-]`)
)

// withoutTiming puts spaces in place of %time, which leaves Go.
func withoutTiming(code string) string {
	return timeMagic().ReplaceAllStringFunc(code, func(magic string) string { return strings.Repeat(" ", len(magic)) })
}

// completeMagic completes the name of a magic, or a path in a shell command, if the code ends in one.
func completeMagic(code string) (start int, list []Candidate, ok bool) {
	if m := typedCommand().FindStringSubmatch(code); m != nil {
		start, list = Paths(code, m[1], func(name string) string { return shellSign().ReplaceAllString(name, `\$0`) })
		return start, list, true
	}
	m := typedMagic().FindStringSubmatch(code)
	if m == nil {
		return 0, nil, false
	}
	for _, name := range []string{"%%time", "%%yaml", "%time"} {
		if strings.HasPrefix(name, m[1]) {
			list = append(list, Candidate{name, "magic"})
		}
	}
	return len(code) - len(m[1]), list, true
}
