// Package bisect searches the whole numbers for a limit.
package bisect

// Bracket finds where the good numbers from 1 to most end, given that they come first. It returns a good one or 0, and a bad
// one or most+1, which are neighbours or within a share slack of each other. It strides away from the guess in steps
// that double, and then halves the gap.
func Bracket(guess, most int, slack float64, good func(int) bool) (low, high int) {
	high = most + 1
	for n, stride := min(max(guess, 1), most), 1+guess/16; high-low > 1 && (high > most || float64(high-low) > slack*float64(low)); stride *= 2 {
		if good(n) {
			low = n
		} else {
			high = n
		}
		switch {
		case high > most:
			n = min(low+stride, most)
		case low == 0:
			n = max(high-stride, 1)
		default:
			n, stride = (low+high)/2, 0
		}
	}
	return low, high
}
