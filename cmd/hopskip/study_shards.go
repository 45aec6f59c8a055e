package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
)

// chooseShard returns the shard that --shard gave, or else that of the Slurm array task, or else the zero Shard.
func chooseShard(cmd *cobra.Command, given study.Shard, out string) (study.Shard, error) {
	if given.Count > 0 || os.Getenv("SLURM_ARRAY_TASK_ID") == "" {
		return given, nil
	}
	shard, err := arrayShard()
	if err != nil {
		return shard, err
	}
	notice(cmd, "this task of a Slurm array runs shard %v; --shard 0/1 would run the whole study", shard)
	if shard.Count > 1 && slices.Contains(tableFormats, formatOf(out)) {
		notice(cmd, "no other task may write to %s: if --out names a folder, each shard gets a file of its own", out)
	}
	return shard, nil
}

// arrayShard takes the tasks of a Slurm array as the shards. An array with gaps is likely
// to be the rest of a larger one, whose size it does not tell.
func arrayShard() (study.Shard, error) {
	var fault error
	variable := func(name string, otherwise int) int {
		name = "SLURM_ARRAY_TASK_" + name
		n, err := strconv.Atoi(cmp.Or(os.Getenv(name), strconv.Itoa(otherwise)))
		if err != nil {
			fault = fmt.Errorf("%s is %q, which is not a number", name, os.Getenv(name))
		}
		return n
	}
	id, first := variable("ID", 0), variable("MIN", 0)
	count := variable("COUNT", variable("MAX", first-1)-first+1)
	last := variable("MAX", first+count-1)
	switch {
	case fault != nil:
		return study.Shard{}, fault
	case count < 1 || first > 1 || last-first+1 != count:
		return study.Shard{}, usageError("the Slurm array's tasks are not numbered from 0 or 1 without gaps, so they do not tell how many shards there are: "+
			"give --shard %d/N, or submit the whole array again, which skips the finished shards", id)
	}
	return study.ParseShard(fmt.Sprintf("%d/%d", id-first, count))
}

// placeShard returns the file for a shard, given a file or a folder, and whether the shard is there already.
func placeShard(cmd *cobra.Command, out string, s engine.Scenario, o study.Options) (path string, finished bool, err error) {
	switch path = out; formatOf(out) {
	case "csv":
		notice(cmd, "a CSV file does not say which shard it holds, so \"hopskip summary\" cannot read it and it is always run again: Parquet does")
		return path, false, nil
	case "parquet":
	default:
		path = export.ShardPath(out, o.Shard)
		if err := prepareFolder(out, o.Shard); err != nil {
			return path, false, err
		}
	}
	finished, err = export.Finished(cmd.Context(), path, s, o)
	return path, finished, err
}

// prepareFolder makes a folder for shards, and refuses one whose shards divide a study in another way.
func prepareFolder(folder string, shard study.Shard) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		var other study.Shard
		if _, err := fmt.Sscanf(entry.Name(), "shard-%d-of-%d.parquet", &other.Index, &other.Count); err == nil && other.Count != shard.Count {
			return fmt.Errorf("%s holds %s, but this is one of %d shards: divide the study by %d again, or use another folder", folder, entry.Name(), shard.Count, other.Count)
		}
	}
	return err
}

// reportFinished stands in for running a shard again. The shard is read only for what asks for its figures.
func reportFinished(cmd *cobra.Command, files studyFiles, shard study.Shard, asJSON bool) error {
	notice(cmd, "shard %v is finished already, in %s", shard, files.trials)
	if !asJSON && files.summaries+files.html+files.chart+files.measure == "" {
		return nil
	}
	if err := files.check(); err != nil {
		return err
	}
	result, err := readStudy(cmd, files.trials)
	if err != nil {
		return err
	}
	return present(cmd, result, files, asJSON)
}
