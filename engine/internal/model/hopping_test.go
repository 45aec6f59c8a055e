package model

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The example is that of the Bluetooth specification, as Zephyr and NimBLE test it.
func TestAlgorithm2(t *testing.T) {
	const id = 0x8E89 ^ 0xBED6
	all := Hopping{Map: NewChannelMap(37, nil), Random: true, ID: id}
	nine := Hopping{Map: NewChannelMap(37, []uint8{9, 10, 21, 22, 23, 33, 34, 35, 36}), Random: true, ID: id}
	got := []uint8{all.Channel(0), all.Channel(1), all.Channel(2), all.Channel(3), nine.Channel(6), nine.Channel(7), nine.Channel(8)}
	if want := []uint8{25, 20, 6, 21, 23, 9, 34}; !slices.Equal(got, want) {
		t.Errorf("channels %v, want %v", got, want)
	}
}

// Every counter is tried, so the vector and the portable code both meet every pseudo-random number.
func TestBatchesEqualThePlainForm(t *testing.T) {
	const n = 1<<16 + 5
	for seed := range 40 {
		r := rand.New(rand.NewPCG(uint64(seed), 2))
		channels := 37
		if seed >= 37 {
			channels = 1 + r.IntN(255)
		}
		var used []uint8
		for _, c := range r.Perm(channels)[:min(seed+1, channels)] {
			used = append(used, uint8(c))
		}
		slices.Sort(used)
		h := Hopping{
			Map: NewChannelMap(channels, used), Random: seed < 37, ID: uint16(r.Uint32()), Counter: uint16(r.Uint32()),
			First: uint8(r.IntN(channels)), Step: uint8(r.IntN(channels)),
		}
		base := r.Int64N(1<<50) - 1<<49
		want, got := make([]uint8, n), make([]uint8, n, n+Batch)
		for i := range want {
			want[i] = h.Channel(base + int64(i))
		}
		if h.Sequence(got, base); !slices.Equal(got, want) {
			t.Errorf("seed %d: Sequence differs from Channel", seed)
		}
		if !h.Random {
			continue
		}
		steps := make([]uint16, n)
		for i := range steps {
			steps[i] = uint16(i)
		}
		clear(got)
		if portableRandomChannels(&h, got, h.Counter+uint16(base), steps); !slices.Equal(got, want) {
			t.Errorf("seed %d: the portable code differs from Channel", seed)
		}
	}
}

func TestEqual64(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 64))
	for range 1000 {
		var a, b [64]uint8
		var want uint64
		for i := range a {
			values := []uint8{0, 1, 0x7F, 0x80, 0xFF}
			if a[i], b[i] = values[random.IntN(5)], values[random.IntN(5)]; a[i] == b[i] {
				want |= 1 << i
			}
		}
		if fast, portable := Equal64(&a, &b), portableEqual64(&a, &b); fast != want || portable != want {
			t.Fatalf("got %x and %x, want %x", fast, portable, want)
		}
	}
}

// The vectors are those of the Bluetooth specification, as Zephyr tests them.
func TestSubeventChannels(t *testing.T) {
	all, nine := NewChannelMap(37, nil), NewChannelMap(37, []uint8{9, 10, 21, 22, 23, 33, 34, 35, 36})
	for counter, want := range map[int64][4]uint8{
		0: {25, 1, 16, 36}, 1: {20, 36, 12, 34}, 2: {6, 18, 32, 21}, 3: {21, 4, 22, 8},
		6: {23, 35, 21, 36}, 7: {9, 22, 36, 33}, 8: {34, 9, 33, 10},
	} {
		h := Hopping{Map: all, Random: true, ID: 0x305F}
		if counter >= 6 {
			h.Map = nine
		}
		var got [4]uint8
		for i, s := 0, h.Subevents(counter); i < len(got); i++ {
			got[i] = s.Channel
			s.Next()
		}
		if got != want {
			t.Errorf("counter %d: channels %v, want %v", counter, got, want)
		}
	}
}

func TestRampEqualsItsPortableTwin(t *testing.T) {
	for n := range 100 {
		got, want := make([]uint16, n, n+Batch), make([]uint16, n)
		Ramp(got, uint16(999*n), uint16(4321*n))
		if portableRamp(want, uint16(999*n), uint16(4321*n)); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
