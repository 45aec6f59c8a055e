package study

import (
	"bytes"
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestMissingShardsAreNamed(t *testing.T) {
	t.Parallel()
	r := collect(t, crowd(2, 2, 7.5, 10), Options{Trials: 80}, 8, []int{5, 0, 7, 4}, 100)
	if !slices.Equal(r.MissingShards, []Shard{{1, 8}, {2, 8}, {3, 8}, {6, 8}}) || !strings.HasSuffix(r.Notes[0], "are missing: 1-3,6.") || r.Summaries[0].Trials != 40 {
		t.Errorf("%v are missing:\n%v", r.MissingShards, r)
	}
	_, err := r.Manifest()
	wantError(t, err, "missing shards")
}

func TestCollectorRefusesWhatDoesNotBelong(t *testing.T) {
	t.Parallel()
	type stored struct {
		manifest []byte
		rows     []Row
	}
	shard := func(change func(*engine.Scenario, *Options)) stored {
		s, o := crowd(2, 2, 7.5, 10), Options{Trials: 6, Shard: Shard{1, 2}}
		change(&s, &o)
		r, rows := runKeepingRows(t, s, o)
		manifest, err := r.Manifest()
		if err != nil {
			t.Fatal(err)
		}
		return stored{manifest, rows}
	}
	first, good := shard(func(_ *engine.Scenario, o *Options) { o.Shard.Index = 0 }), shard(func(*engine.Scenario, *Options) {})
	negative := slices.Clone(good.rows)
	negative[1].EventRate = -1
	for want, second := range map[string]stored{
		"shard 0/2 comes twice":         first,
		"its seed is 2, not 1":          shard(func(s *engine.Scenario, _ *Options) { s.Seed = 2 }),
		"it has 8 trials, not 6":        shard(func(_ *engine.Scenario, o *Options) { o.Trials = 8 }),
		"the scenario, the sweep":       shard(func(s *engine.Scenario, _ *Options) { s.Networks[0].Drift = engine.PPM(0) }),
		"an option":                     shard(func(_ *engine.Scenario, o *Options) { o.Threshold = 0.5 }),
		"divide the study by 2":         shard(func(_ *engine.Scenario, o *Options) { o.Shard.Count = 3 }),
		"holds 2 trials of point 0":     {good.manifest, good.rows[:4]},
		"where trial 3 is due":          {good.manifest, good.rows[2:]},
		"not hold the study's networks": {good.manifest, good.rows[1:]},
		"has a rate of -1":              {good.manifest, negative},
		"manifest is damaged":           {good.manifest[:50], nil},
		"its parts do not agree":        {[]byte("{}"), nil},
		"needs a newer hopskip":         {bytes.Replace(good.manifest, []byte(`"format":1`), []byte(`"format":2`), 1), nil},
	} {
		var c Collector
		err := cmp.Or(c.Begin(t.Context(), first.manifest), c.Add(first.rows), c.Begin(t.Context(), second.manifest), c.Add(second.rows))
		if err == nil {
			_, err = c.Result()
		}
		wantError(t, err, want)
	}
}

func TestCollectorReportsItsProgress(t *testing.T) {
	t.Parallel()
	r, rows := runKeepingRows(t, crowd(2, 2, 7.5, 10), Options{Trials: 10})
	manifest, err := r.Manifest()
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		var c Collector
		var got [][2]int64
		err := c.Begin(engine.WithProgress(t.Context(), func(p engine.Progress) { got = append(got, [2]int64{p.Done, p.Total}) }), manifest)
		time.Sleep(time.Second)
		if err = cmp.Or(err, c.Add(rows[:9]), c.Add(rows[9:])); err == nil {
			_, err = c.Result()
		}
		if err != nil || !slices.Equal(got, [][2]int64{{4, 10}, {10, 10}}) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}

func TestShardsDivideTheTrials(t *testing.T) {
	t.Parallel()
	var next uint64
	for i := range 1000 {
		from, to := Shard{i, 1000}.span(maxTrials - 1)
		if from != next || to-from < maxTrials/1000-1 {
			t.Fatalf("shard %d runs from %d to %d", i, from, to)
		}
		next = to
	}
	if next != maxTrials-1 {
		t.Errorf("the shards end at %d", next)
	}
	for _, text := range []string{"", "1", "1/0", "-1/2", "2/2", "1/2/3", "0/1000001"} {
		if s, err := ParseShard(text); err == nil {
			t.Errorf("%q reads as %v", text, s)
		}
	}
}

func TestStoredStudyIsReplayedOnlyFromItsOwnScenario(t *testing.T) {
	t.Parallel()
	s, o := crowd(2, 2, 7.5, 10), Options{Trials: 3, Sweep: []Axis{Count("", 2, 4)}}
	want, _ := Replay(s, o, 1, 2)
	r := collect(t, s, o, 1, []int{0}, 10)
	r.Scenario = s
	_, err := r.Replay(1, 2)
	wantError(t, err, "count has no Set function")

	r.Sweep[0].Set = Channels("").Set
	_, err = r.Replay(1, 2)
	wantError(t, err, "do not give its scenarios")

	r.Sweep[0].Set = Count("").Set
	if got, err := r.Replay(1, 2); err != nil || len(got.Networks) != 4 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err = r.Replay(2, 0)
	wantError(t, err, "there is no point 2")

	r = collect(t, s, Options{Trials: 3, Build: func(*engine.Scenario, Trial) error { return nil }}, 1, []int{0}, 10)
	r.Scenario = s
	_, err = r.Replay(0, 0)
	wantError(t, err, "a Go function built")
}
