package bisect

import "testing"

func TestBracket(t *testing.T) {
	t.Parallel()
	for _, most := range []int{1, 2, 7, 200} {
		for want := range most + 1 {
			for guess := range most + 1 {
				calls := 0
				got, next := Bracket(guess, most, 0, func(n int) bool {
					if calls++; n < 1 || n > most {
						t.Fatalf("asked about %d of %d", n, most)
					}
					return n <= want
				})
				if got != want || next != want+1 || calls > 17 {
					t.Fatalf("from %d, found %d of %d in %d calls, want %d", guess, got, most, calls, want)
				}
				if low, high := Bracket(guess, most, 0.1, func(n int) bool { return n <= want }); low > want || high <= want || high-low > max(1, low/10) {
					t.Fatalf("from %d, found %d to %d of %d, want them close around %d", guess, low, high, most, want)
				}
			}
		}
	}
}
