package table

import (
	"math"
	"strconv"
	"strings"
)

// Percent writes a share between 0 and 1 with three significant digits, as in
// "18.8%". Only 0 reads as "0%" and only 1 as "100%". NaN reads as "n/a".
func Percent(share float64) string {
	p := share * 100
	switch {
	case math.IsNaN(p):
		return "n/a"
	case p == 0:
		return "0%"
	case share == 1:
		return "100%"
	case p >= 99.95 && share < 1:
		return ">99.9%"
	case math.Abs(p) < 1e-4:
		return strconv.FormatFloat(p, 'e', 2, 64) + "%"
	}
	// The nudge moves 9.996 into the decade that it will be rounded to.
	decade := int(math.Floor(math.Log10(math.Abs(p) * 1.0005)))
	return strconv.FormatFloat(p, 'f', max(0, 2-decade), 64) + "%"
}

// Count writes a whole number with its thousands set off, as in "96,002".
func Count(n int64) string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(n, 10), "-")
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if negative {
		return "-" + digits
	}
	return digits
}
