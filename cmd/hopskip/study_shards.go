package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
)

// chooseShard returns the shard that --shard gave, or else that of the Slurm array task, or else the zero Shard.
func chooseShard(cmd *cobra.Command, given study.Shard, out string) (study.Shard, error) {
	if !inSlurmArray() {
		return given, nil
	}
	task, err := readArrayTask()
	folder, _ := readShardFolder(out) // it may be a file, or not be there yet
	if given.Count > 0 {
		if array, known := folder.array(); known && array.first == 1 && given == (study.Shard{Index: task.id, Count: array.count()}) {
			remark(cmd, "the array in %s was numbered from 1, so its task %d had shard %d/%d, not %v: leave --shard out to run that", out, task.id, task.id-1, given.Count, given)
		}
		return given, nil
	}
	if err != nil {
		return given, err
	}
	shard, err := task.shard(folder)
	if err != nil {
		return shard, err
	}
	remark(cmd, "this task of a Slurm array runs shard %v; --shard 0/1 would run the whole study", shard)
	if shard.Count > 1 && slices.Contains(tableFormats, formatOf(out)) {
		remark(cmd, "no other task may write to %s: if --out names a folder, each shard gets a file of its own", out)
	}
	return shard, nil
}

// placeShard returns the file for a shard, given a file or a folder, and whether the shard is there already.
func placeShard(cmd *cobra.Command, out string, s engine.Scenario, o study.Options) (path string, finished bool, err error) {
	switch path = out; formatOf(out) {
	case "csv":
		remark(cmd, "a CSV file does not say which shard it holds, so \"hopskip summary\" cannot read it and it is always run again: Parquet does")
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

const shardFile = "shard-%d-of-%d.parquet"

// prepareFolder makes a folder for shards, and refuses one whose shards divide a study in another way.
func prepareFolder(path string, shard study.Shard) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return err
	}
	folder, err := readShardFolder(path)
	if err != nil {
		return err
	}
	for _, other := range folder.shards {
		if other.Count != shard.Count {
			return fmt.Errorf("%s holds "+shardFile+", but this is one of %d shards: divide the study by %[3]d again, or use another folder", path, other.Index, other.Count, shard.Count)
		}
	}
	return folder.rememberArray(shard)
}

// reportFinished stands in for running a shard again. The shard is read only for what asks for its figures.
func reportFinished(cmd *cobra.Command, files studyFiles, shard study.Shard, asJSON bool) error {
	remark(cmd, "shard %v is finished already, in %s", shard, files.trials)
	if !asJSON && files.summaries+files.html+files.chart+files.measure == "" {
		return nil
	}
	if err := files.check(); err != nil {
		return err
	}
	files.keepWhatIsNeeded(cmd, asJSON)
	result, err := readStudy(cmd, files.trials)
	if err != nil {
		return err
	}
	return present(cmd, result, files, asJSON)
}
