package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine/study"
)

// A taskRange is the numbers of a Slurm array's tasks, from first to last.
type taskRange struct{ first, last int }

// arrayFile is the name of the empty file by which a folder of shards remembers its array. A name appears
// whole or not at all, however many tasks write it at once.
const arrayFile = "slurm-array-%d-%d"

func (r taskRange) count() int { return r.last - r.first + 1 }

// An arrayTask is one task of a Slurm array, which may be only some of the tasks of an earlier one.
type arrayTask struct {
	id int
	taskRange
	mayBeWhole bool // the tasks are numbered from 0 or 1 without gaps
}

func inSlurmArray() bool { return os.Getenv("SLURM_ARRAY_TASK_ID") != "" }

func readArrayTask() (task arrayTask, err error) {
	variable := func(name string, otherwise int) int {
		name = "SLURM_ARRAY_TASK_" + name
		n, fault := strconv.Atoi(cmp.Or(os.Getenv(name), strconv.Itoa(otherwise)))
		if fault != nil {
			err = fmt.Errorf("%s is %q, which is not a number", name, os.Getenv(name))
		}
		return n
	}
	task.id, task.first = variable("ID", 0), variable("MIN", 0)
	count := variable("COUNT", variable("MAX", task.first-1)-task.first+1)
	task.last = variable("MAX", task.first+count-1)
	task.mayBeWhole = count >= 1 && task.first <= 1 && task.count() == count
	return task, err
}

// shard returns the task's shard. For a task that runs again, the folder tells how the study is divided.
func (t arrayTask) shard(folder shardFolder) (study.Shard, error) {
	shards := folder.count()
	if isNew := shards == 0 || shards == t.count(); !t.mayBeWhole || !isNew {
		if array, known := folder.array(); known && array.first <= t.id && max(t.id, t.last) <= array.last {
			return study.Shard{Index: t.id - array.first, Count: array.count()}, nil
		}
		// The folder does not say how its array was numbered, but only one of the two shards may be left to run.
		missing := slices.DeleteFunc([]study.Shard{{Index: t.id - 1, Count: shards}, {Index: t.id, Count: shards}}, func(s study.Shard) bool {
			return s.Index < 0 || s.Index >= shards || slices.Contains(folder.shards, s)
		})
		if len(missing) == 1 && t.last <= shards {
			return missing[0], nil
		}
	}
	if t.mayBeWhole {
		return study.ParseShard(fmt.Sprintf("%d/%d", t.id-t.first, t.count()))
	}
	fromOne := ""
	if t.id > 0 {
		fromOne = fmt.Sprintf(" (or %d/N if the whole array was numbered from 1)", t.id-1)
	}
	return study.Shard{}, usageError("the Slurm array's tasks are not numbered from 0 or 1 without gaps, and --out does not tell which array they are part of: "+
		"give --shard %d/N%s, or submit the whole array again, which skips the finished shards", t.id, fromOne)
}

// A shardFolder is what the names in a folder say about its study.
type shardFolder struct {
	path   string
	shards []study.Shard
	arrays []taskRange
}

// readShardFolder gives an empty result, and the error, for what is no folder.
func readShardFolder(path string) (shardFolder, error) {
	folder := shardFolder{path: path}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		var shard study.Shard
		var array taskRange
		if _, err := fmt.Sscanf(entry.Name(), shardFile, &shard.Index, &shard.Count); err == nil {
			folder.shards = append(folder.shards, shard)
		} else if _, err := fmt.Sscanf(entry.Name(), arrayFile, &array.first, &array.last); err == nil {
			folder.arrays = append(folder.arrays, array)
		}
	}
	return folder, err
}

// count returns into how many shards the folder's study is divided, or 0 while it holds none.
func (f shardFolder) count() int {
	if len(f.shards) == 0 {
		return 0
	}
	return f.shards[0].Count
}

// array returns the Slurm array that has run in the folder, if just one has that fits its shards.
func (f shardFolder) array() (array taskRange, known bool) {
	fitting := slices.DeleteFunc(slices.Clone(f.arrays), func(a taskRange) bool { return f.count() != 0 && a.count() != f.count() })
	if len(fitting) != 1 {
		return array, false
	}
	return fitting[0], true
}

// rememberArray records the Slurm array, if it is a whole one of which this task runs its own shard.
func (f shardFolder) rememberArray(shard study.Shard) error {
	task, err := readArrayTask()
	isOwn := inSlurmArray() && err == nil && task.mayBeWhole && shard == study.Shard{Index: task.id - task.first, Count: task.count()}
	if !isOwn || slices.Contains(f.arrays, task.taskRange) {
		return nil
	}
	return os.WriteFile(filepath.Join(f.path, fmt.Sprintf(arrayFile, task.first, task.last)), nil, 0o666)
}
