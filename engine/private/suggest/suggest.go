// Package suggest finds the word that a user probably meant.
package suggest

import "strings"

// Nearest returns the choice that is the fewest edits from word, ignoring case,
// and whether it is near enough to be taken for a slip of the keyboard: one edit, or two in
// a long word. A word with another first letter, such as rx_power for tx_power, is another word.
func Nearest(word string, choices []string) (nearest string, near bool) {
	typed := []rune(strings.ToLower(word))
	if len(typed) > 100 {
		return "", false
	}
	best := -1
	for _, choice := range choices {
		if d := distance(typed, []rune(strings.ToLower(choice))); best < 0 || d < best {
			nearest, best = choice, d
		}
	}
	if best < 0 || len(typed) < 2 {
		return nearest, best == 0
	}
	chosen := strings.ToLower(nearest)
	sameStart := strings.HasPrefix(chosen, string(typed[0])) || strings.HasPrefix(chosen, string([]rune{typed[1], typed[0]})) ||
		len(typed) > 3 && strings.HasSuffix(chosen, string(typed))
	return nearest, sameStart && best <= min(max(1, len(typed)/3), 2)
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
