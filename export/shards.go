package export

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// ShardPath returns the usual path of a shard in a folder. The names sort in the order of the shards.
func ShardPath(folder string, shard study.Shard) string {
	count := fmt.Sprint(max(shard.Count, 1))
	return filepath.Join(folder, fmt.Sprintf("shard-%0*d-of-%s.parquet", len(count), shard.Index, count))
}

// Finished reports whether the path holds what [Trials] would write there, so that it need not run again.
// Anything else at the path is an error, since running would replace it.
func Finished(ctx context.Context, path string, s engine.Scenario, o study.Options) (bool, error) {
	info, err := Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	id, err := study.ID(ctx, s, o)
	switch {
	case err != nil:
		return false, err
	case info.Kind != KindTrials:
		return false, fmt.Errorf("%s is a file of kind %.20q, not a shard", path, info.Kind)
	case info.StudyID != id:
		return false, fmt.Errorf("%s belongs to another study: the scenario, the seed, an option or the version of hopskip differs", path)
	case info.Shard.String() != o.Shard.String():
		return false, fmt.Errorf("%s holds shard %v, not %v", path, info.Shard, o.Shard)
	}
	return true, nil
}

// ReadStudy makes a study's result again from Parquet files of its trials, and from folders of them. With all shards
// it equals that of the whole study; shards that are missing are named in the result's MissingShards and Notes.
// In a folder, other kinds of file are passed over. Trials of two studies are an error.
func ReadStudy(ctx context.Context, paths ...string) (*study.Result, error) {
	files, err := trialFiles(paths)
	if err != nil {
		return nil, err
	}
	var c study.Collector
	var info Info
	for _, path := range files {
		if info, err = collect(ctx, &c, path); err != nil {
			return nil, err
		}
	}
	r, err := c.Result()
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", strings.Join(paths, ", "), err)
	}
	// A scenario that only Options.Build completes may be no valid file, and then stays empty.
	if f, err := scenario.Parse(keyScenario, []byte(info.Scenario), scenario.YAML); err == nil {
		r.Scenario = f.Scenario
	}
	return r, nil
}

// summarised names the columns that a [study.Collector] needs for the measures that have fields.
var summarised = []string{
	"point", "trial", "network", "network_group", "event_rate", "packet_rate", "loss_rate", "exact",
	"window_s", "events", "events_blocked", "packets", "packets_unsent", "packets_undelivered",
	"longest_outage_s", "drops", "first_drop_s", "supervision_timeout_ms",
}

func collect(ctx context.Context, c *study.Collector, path string) (Info, error) {
	file, err := open(path, KindTrials)
	if err != nil {
		return Info{}, err
	}
	defer file.Close()
	info, err := infoOf(file, path)
	if err != nil {
		return Info{}, err
	}
	named := func(err error) error {
		if err != nil {
			return fmt.Errorf("cannot read %s: %w", path, err)
		}
		return ctx.Err()
	}
	if err := named(c.Begin(ctx, []byte(file.Lookup(keyStudy)))); err != nil {
		return Info{}, err
	}
	columns := trialColumns()
	// Derived measures and requirements can need any column.
	if !slices.ContainsFunc(engine.Measures(), inner.Engine.IsDerived) && !strings.Contains(file.Lookup(keyStudy), `"require":`) {
		columns = slices.DeleteFunc(columns, func(c column) bool { return !slices.Contains(summarised, c.Name) })
	}
	return info, takeRows(file, path, columns, func(rows []row) error { return named(c.Add(rows)) })
}

// trialFiles replaces each folder by the files of trials in it.
func trialFiles(paths []string) (files []string, err error) {
	if len(paths) == 0 {
		return nil, errors.New("name a file of trials, or a folder of shards")
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path) // opening it gives the error
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, err
		}
		before := len(files)
		for _, entry := range entries {
			name := filepath.Join(path, entry.Name())
			// macOS leaves a hidden "._" twin of each file on some disks.
			if entry.IsDir() || strings.HasPrefix(entry.Name(), ".") || !strings.EqualFold(filepath.Ext(name), ".parquet") {
				continue
			}
			file, err := store.Open(name)
			if err != nil {
				return nil, err
			}
			if file.Lookup(keyKind) == string(KindTrials) {
				files = append(files, name)
			}
			file.Close()
		}
		if len(files) == before {
			return nil, fmt.Errorf("the folder %s holds no Parquet file of trials", path)
		}
	}
	return files, nil
}
