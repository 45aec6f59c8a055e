package export_test

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

func TestShardsEqualTheWhole(t *testing.T) {
	ctx, folder, path := t.Context(), t.TempDir(), filepath.Join(t.TempDir(), "whole.parquet")
	s, o := wardStudy()
	whole := rig.Must(export.Trials(ctx, path, s, o))
	same(t, asJSON(rig.Must(export.ReadStudy(ctx, path))), asJSON(whole))

	var rows []study.Row
	const count = 4 // one more than there are trials, so that a shard is empty
	for i := range count {
		o.Shard = study.Shard{Index: i, Count: count}
		shard := export.ShardPath(folder, o.Shard)
		same(t, rig.Must(export.Finished(ctx, shard, s, o)), false)
		rig.Must(export.Trials(ctx, shard, s, o))
		same(t, rig.Must(export.Finished(ctx, shard, s, o)), true)
		rows = append(rows, readTrials(t, shard)...)
	}
	slices.SortStableFunc(rows, func(a, b study.Row) int { return cmp.Compare(a.Point, b.Point) })
	same(t, rows, readTrials(t, path))
	check(t, export.Summaries(filepath.Join(folder, "summaries.parquet"), whole)) // to be passed over
	joined := rig.Must(export.ReadStudy(ctx, folder))
	same(t, asJSON(joined), asJSON(whole))
	same(t, joined.String(), whole.String())

	second, last := export.ShardPath(folder, study.Shard{Index: 1, Count: count}), export.ShardPath(folder, o.Shard)
	_, err := export.Finished(ctx, second, s, o)
	rig.Refused(t, err, "holds shard 1/4, not 3/4")
	_, err = export.ReadStudy(ctx, folder, last)
	rig.Refused(t, err, last, "3/4")

	check(t, os.Remove(second))
	partial := rig.Must(export.ReadStudy(ctx, folder))
	same(t, partial.MissingShards, []study.Shard{{Index: 1, Count: count}})
	if !strings.Contains(partial.String(), "missing") {
		t.Errorf("the table does not say what is missing:\n%v", partial)
	}

	s.Seed = 1
	_, err = export.Finished(ctx, last, s, o)
	rig.Refused(t, err, "another study")
	rig.Must(export.Trials(ctx, last, s, o))
	_, err = export.ReadStudy(ctx, folder)
	rig.Refused(t, err, last, "another study")
	_, err = export.ReadStudy(ctx, t.TempDir())
	rig.Refused(t, err, "no Parquet file of trials")
}

func TestFileIsTheSameForAnyJobs(t *testing.T) {
	var files [][]byte
	for _, jobs := range []int{1, 3} {
		path := filepath.Join(t.TempDir(), "x.parquet")
		rig.Must(export.Trials(t.Context(), path, rig.Paper(), study.Options{Trials: 3000, Jobs: jobs}))
		files = append(files, rig.Must(os.ReadFile(path)))
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("the files differ")
	}
}
