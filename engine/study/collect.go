package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// A Collector makes the result of a study from its stored rows, whether they are in one piece or in shards.
// With all shards the result equals that of the whole study. The zero Collector is ready for [Collector.Begin].
type Collector struct {
	study   *manifest // of the first shard
	shards  map[int]bool
	ledger  *ledger
	methods map[engine.Method]bool
	notes   []string
	panel   *panel      // nil without requirements
	rows    []Row       // of the trial being read, for its judge
	meter   *work.Meter // counts trials

	shard    manifest // the one being read
	seen     []uint64 // its trials so far, by point
	tally    *tally
	point    int
	trial    uint64
	window   engine.Time
	groups   []group // of the trial being read
	networks []engine.NetworkResult
}

// Begin starts on a shard, or on a whole study, given its [Result.Manifest]. Shards may come in any order.
// It refuses one of another study and one that came before, and reports rows that the previous one lacked.
// The progress of all shards goes to the context of the first: see [engine.WithProgress].
func (c *Collector) Begin(ctx context.Context, manifest []byte) error {
	if err := c.endShard(); err != nil {
		return err
	}
	m, err := parseManifest(manifest)
	if err != nil {
		return err
	}
	if c.study == nil {
		c.study, c.shards, c.methods, c.ledger = &m, map[int]bool{}, map[engine.Method]bool{}, m.newLedger(ctx)
		c.tally = newTally(m.Resolution, lossLimit(m.Threshold), m.Built)
		c.panel = m.newPanel(c.ledger)
		c.meter = work.NewMeter(ctx, "stored trials", m.trialsInAll())
	}
	switch {
	case m.ID != c.study.ID || len(m.Points) != len(c.ledger.totals):
		return fmt.Errorf("it belongs to another study than those before it: %s", m.difference(c.study))
	case m.Shard.Count != c.study.Shard.Count:
		return fmt.Errorf("it is shard %v, but those before it divide the study by %d", m.Shard, c.study.Shard.Count)
	case c.shards[m.Shard.Index]:
		return fmt.Errorf("shard %v comes twice", m.Shard)
	}
	c.shard, c.shards[m.Shard.Index], c.seen, c.point = m, true, make([]uint64, len(m.Points)), 0
	for _, method := range m.Methods {
		c.methods[method] = true
	}
	for i, p := range m.Points {
		c.ledger.totals[i].drawn = c.ledger.totals[i].drawn || p.Drawn
	}
	if len(m.Notes) > 0 && !slices.Equal(m.Notes, c.notes) {
		if c.notes = append(c.notes, m.Notes...); len(c.notes) > len(m.Notes) {
			slices.Sort(c.notes)
			c.notes = slices.Compact(c.notes)
		}
	}
	return nil
}

// trialsInAll returns how many trials all shards hold, at all points.
func (m *manifest) trialsInAll() (trials int64) {
	if m.Shard.Count > 1 {
		return m.Trials * int64(len(m.Points))
	}
	for _, p := range m.Points { // with a precision, each has its own number
		trials += int64(p.Trials)
	}
	return trials
}

func (m *manifest) difference(other *manifest) string {
	switch {
	case m.Seed != other.Seed:
		return fmt.Sprintf("its seed is %d, not %d", m.Seed, other.Seed)
	case m.Trials != other.Trials:
		return fmt.Sprintf("it has %d trials, not %d", m.Trials, other.Trials)
	}
	return "the scenario, the sweep, an option or the version of hopskip differs"
}

// Add takes the next rows of the present shard, in the order in which they came and cut anywhere. Of a row it
// needs Point, Trial, Group, Name, the three rates and Exact; and for a window Events, EventsBlocked, Packets, PacketsUnsent,
// PacketsUndelivered, LongestOutage, Drops, FirstDrop and whether Timeout is set. The other measures are
// summarised where it has them. It needs Window only for a study with [Options.Build].
func (c *Collector) Add(rows []Row) error {
	if c.seen == nil {
		return errors.New("rows came before their manifest")
	}
	var ended int64
	for i := range rows {
		row := &rows[i]
		if len(c.networks) > 0 && (row.Point != c.point || row.Trial != c.trial) {
			if err := c.endTrial(); err != nil {
				return err
			}
			ended++
		}
		if len(c.networks) == 0 {
			if err := c.beginTrial(row); err != nil {
				return err
			}
		}
		if err := row.check(!c.window.IsZero()); err != nil {
			return err
		}
		if last := len(c.groups) - 1; last >= 0 && c.groups[last].name == row.Group {
			c.groups[last].copies++
		} else {
			c.groups = append(c.groups, group{name: row.Group, copies: 1})
		}
		if c.networks = append(c.networks, row.NetworkResult); c.panel != nil {
			c.rows = append(c.rows, *row)
			c.rows[len(c.rows)-1].Window = c.window
		}
	}
	return c.meter.Add(ended)
}

// check refuses figures that no trial gives, since they would corrupt the sums.
func (r *Row) check(windowed bool) error {
	withoutRates := math.IsNaN(r.EventRate) && math.IsNaN(r.PacketRate) && math.IsNaN(r.LossRate) // as a scanner is
	for _, rate := range [...]float64{r.EventRate, r.PacketRate, r.LossRate} {
		if rate > 1 || math.Signbit(rate) && !math.IsNaN(rate) || math.IsNaN(rate) && !windowed && !withoutRates {
			return fmt.Errorf("trial %d has a rate of %v for %q", r.Trial, rate, r.Name)
		}
	}
	if min(r.EventsBlocked, r.Packets, r.PacketsUnsent, r.PacketsUndelivered) < 0 || r.EventsBlocked > r.Events || r.PacketsUndelivered > r.Packets+r.PacketsUnsent {
		return fmt.Errorf("trial %d has counts that do not add up for %q", r.Trial, r.Name)
	}
	if !r.LongestOutage.InRange() || r.LongestOutage.Ticks() < 0 || !r.FirstDrop.InRange() {
		return fmt.Errorf("trial %d has a time that is out of range for %q", r.Trial, r.Name)
	}
	return nil
}

func (c *Collector) beginTrial(row *Row) error {
	if row.Point < c.point || row.Point >= len(c.ledger.totals) {
		return fmt.Errorf("point %d is out of order, or not one of the study's", row.Point)
	}
	if row.Point != c.point {
		c.endPoint()
	}
	from, _ := c.shard.Shard.span(c.shard.Trials)
	if due := from + c.seen[row.Point]; row.Trial != due {
		return fmt.Errorf("trial %d of point %d comes where trial %d is due: rows are missing or out of order", row.Trial, row.Point, due)
	}
	if c.point, c.trial, c.window = row.Point, row.Trial, c.shard.Points[row.Point].Window; c.study.Built {
		c.window = row.Window
	}
	return nil
}

func (c *Collector) endTrial() error {
	if !c.study.Built && !slices.EqualFunc(c.groups, c.study.Points[c.point].Groups, func(a group, b manifestGroup) bool {
		return a.name == b.Name && a.copies == b.Copies
	}) {
		return fmt.Errorf("trial %d of point %d does not hold the study's networks: rows are missing or out of order", c.trial, c.point)
	}
	c.tally.add(c.trial, c.window, c.groups, c.networks)
	if c.seen[c.point]++; c.panel != nil {
		c.panel.judge(c.point).add(c.rows)
		c.rows = c.rows[:0]
	}
	c.groups, c.networks = c.groups[:0], c.networks[:0]
	return nil
}

func (c *Collector) endPoint() {
	if c.ledger.add(c.point, c.tally.close()); len(c.shards) < c.study.Shard.Count {
		c.ledger.setAside(c.point)
	} else {
		c.ledger.finishEarly(c.point)
	}
}

func (c *Collector) endShard() error {
	if c.seen == nil {
		return nil
	}
	if len(c.networks) > 0 {
		if err := c.endTrial(); err != nil {
			return err
		}
	}
	for i, p := range c.shard.Points {
		if c.seen[i] != p.Trials {
			return fmt.Errorf("shard %v holds %d trials of point %d, but should hold %d", c.shard.Shard, c.seen[i], i, p.Trials)
		}
	}
	c.endPoint()
	c.seen = nil
	return nil
}

// Result returns the result of the rows that were added, and leaves the collector empty.
// Shards that did not come are named in [Result.MissingShards] and in a note.
func (c *Collector) Result() (*Result, error) {
	if err := c.endShard(); err != nil {
		return nil, err
	}
	m := c.study
	if m == nil {
		return nil, errors.New("there are no trials to summarise")
	}
	if err := c.meter.Finish(); err != nil {
		return nil, err
	}
	r := &Result{Sweep: m.Sweep, Seed: m.Seed, Trials: m.Trials, Threshold: m.Threshold, Precision: m.Precision, Method: methodOf(c.methods), stored: m}
	for i := range m.Shard.Count {
		if !c.shards[i] {
			r.MissingShards = append(r.MissingShards, Shard{i, m.Shard.Count})
		}
	}
	r.complete(c.ledger, c.panel, c.notes, m.Radios)
	if len(r.MissingShards) == 0 {
		whole, totals := *m, c.ledger.totals
		whole.Shard, whole.Methods, whole.Notes, whole.Points = Shard{0, 1}, slices.Sorted(maps.Keys(c.methods)), c.notes, slices.Clone(m.Points)
		for i := range whole.Points {
			p := &whole.Points[i]
			p.Trials, p.Window, p.Drawn = totals[i].trials, totals[i].window, totals[i].drawn
		}
		r.manifest = func() (manifest, error) { return whole, nil }
	}
	*c = Collector{}
	return r, nil
}
