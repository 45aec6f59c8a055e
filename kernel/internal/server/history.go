package server

import (
	"context"
	"regexp"
	"slices"
	"strings"
)

const (
	// historySession numbers this run of the kernel, the only one remembered.
	historySession = 1
	// Past maxHistoryBytes the oldest cells are forgotten.
	maxHistoryBytes = 16 << 20
)

type entry struct {
	number       int
	code, result string
}

func (e entry) size() int { return len(e.code) + len(e.result) + 64 }

type history struct {
	entries []entry
	bytes   int
}

func (h *history) add(e entry) {
	h.entries = append(h.entries, e)
	h.bytes += e.size()
	for h.bytes > maxHistoryBytes && len(h.entries) > 1 {
		h.bytes -= h.entries[0].size()
		h.entries[0] = entry{}
		h.entries = h.entries[1:]
	}
}

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"` // range: 0 is the current one
	Start   int    `json:"start"`
	Stop    int    `json:"stop"` // exclusive; 0 is no end
	N       *int   `json:"n"`    // tail and search: how many of the last
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

func (q *historyRequest) do(_ context.Context, s *Server, r *request) {
	rows := [][3]any{}
	for _, e := range q.pick(s.history.entries) {
		row := [3]any{historySession, e.number, e.code}
		if q.Output && e.result != "" {
			row[2] = [2]any{e.code, e.result}
		} else if q.Output {
			row[2] = [2]any{e.code, nil}
		}
		rows = append(rows, row)
	}
	s.reply(r, struct {
		status
		History [][3]any `json:"history"`
	}{statusOK, rows})
}

// pick returns the entries asked for, oldest first.
func (q *historyRequest) pick(all []entry) []entry {
	var wanted func(entry) bool
	limit := len(all)
	if q.N != nil && q.Access != "range" {
		limit = *q.N
	}
	switch q.Access {
	case "tail":
		wanted = func(entry) bool { return true }
	case "range":
		wanted = func(e entry) bool {
			return (q.Session == 0 || q.Session == historySession) && e.number >= q.Start && (q.Stop == 0 || e.number < q.Stop)
		}
	case "search":
		pattern := compileGlob(q.Pattern)
		wanted = func(e entry) bool { return pattern.MatchString(e.code) }
	default:
		return nil
	}

	var picked []entry
	seen := map[string]bool{}
	for _, e := range slices.Backward(all) {
		if len(picked) < limit && wanted(e) && (!q.Unique || !seen[e.code]) {
			seen[e.code] = true
			picked = append(picked, e)
		}
	}
	slices.Reverse(picked)
	return picked
}

// compileGlob differs from path.Match in that * and ? also match a slash.
func compileGlob(glob string) *regexp.Regexp {
	if glob == "" {
		glob = "*"
	}
	expr := strings.NewReplacer(`\*`, ".*", `\?`, ".", `\\`, `\\`).Replace(regexp.QuoteMeta(glob))
	return regexp.MustCompile("(?s)^" + expr + "$")
}
