package study

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// A Shard is one of Count shares of a study, numbered from 0. It holds a run of the trials
// of every point. The zero Shard is the whole study.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads a shard as [Shard.String] writes it.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, badIndex := strconv.Atoi(index)
	n, badCount := strconv.Atoi(count)
	if badIndex != nil || badCount != nil || n < 1 {
		return Shard{}, fmt.Errorf("%q is not a shard: write i/n, as in 0/4 for the first of four", text)
	}
	s := Shard{Index: i, Count: n}
	return s, s.check()
}

// String writes the shard as "0/4".
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, max(s.Count, 1)) }

func (s Shard) check() error {
	switch {
	case s.Count < 0 || s.Count > maxShards:
		return fmt.Errorf("a study can have 1 to 1,000,000 shards, not %d", s.Count)
	case s.Index < 0 || s.Index >= max(s.Count, 1):
		return fmt.Errorf("there is no shard %v: they are numbered from 0 to %d", s, max(s.Count, 1)-1)
	}
	return nil
}

// span returns the shard's trials as [from, to).
func (s Shard) span(trials int64) (from, to uint64) {
	edge := func(i int) uint64 {
		high, low := bits.Mul64(uint64(trials), uint64(i))
		quotient, _ := bits.Div64(high, low, uint64(max(s.Count, 1)))
		return quotient
	}
	return edge(s.Index), edge(s.Index + 1)
}

// listShards writes rising shards as Slurm's --array takes them: "1,4-7".
func listShards(shards []Shard) string {
	var parts []string
	for len(shards) > 0 {
		n := 1
		for n < len(shards) && shards[n].Index == shards[0].Index+n {
			n++
		}
		part := strconv.Itoa(shards[0].Index)
		if n > 1 {
			part += "-" + strconv.Itoa(shards[n-1].Index)
		}
		parts, shards = append(parts, part), shards[n:]
	}
	return strings.Join(parts, ",")
}
