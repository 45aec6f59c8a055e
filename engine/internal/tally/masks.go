package tally

import (
	"encoding/binary"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

const eachByte = 0x0101010101010101

// summarize takes up to 64 masks, and looks at the bits keep of each after flipping the bits flip.
// It returns a bit for each mask in which any is set, and how many are set in all.
func summarize(masks []uint8, keep, flip uint8) (nonzero uint64, ones int) {
	const low = 0x7F * eachByte
	n, keeps, flips := uint(len(masks)), uint64(keep)*eachByte, uint64(flip)*eachByte
	if cap(masks) < 64 {
		masks = append(make([]uint8, 0, 64), masks...)
	}
	all, inWord := (*[64]uint8)(masks[:64]), ^uint64(0)>>(-n%8*8) // the last word comes first
	for words := (n + 7) / 8; words > 0; words, inWord = words-1, keeps {
		x := (binary.LittleEndian.Uint64(all[(words-1)%8*8:]) ^ flips) & keeps & inWord
		// The top bit of each byte that is not 0, and then those eight bits side by side.
		nonzero = nonzero<<8 | (x&low+low|x)&^low*0x0002040810204081>>56
		ones += bits.OnesCount64(x)
	}
	return nonzero, ones
}

// summarizeWide does the same for all the bits of wide masks.
func summarizeWide(masks []uint64) (nonzero uint64, ones int) {
	for i, mask := range masks {
		nonzero |= arith.Bit(mask != 0) << (i & 63)
		ones += bits.OnesCount64(mask)
	}
	return nonzero, ones
}
